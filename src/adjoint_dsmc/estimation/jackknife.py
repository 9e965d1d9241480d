"""The jackknife. Its *samples* are a number from all groups together, and then from all but each one."""

import math
from typing import NamedTuple

import numpy as np

from ..support.checks import Array


class Margin(NamedTuple):
    """How noise is taken off a gap: so many standard errors, directly or in quadrature."""

    errors: float
    in_quadrature: bool


def samples_from(groups: Array) -> Array:
    """Return the samples of the mean along the first axis."""
    mean = groups.mean(axis=0, dtype=float)
    return np.concatenate([mean[None], mean + (mean - groups) / (len(groups) - 1)])


def without_each(sums: Array) -> Array:
    """Return the samples of the sum along the first axis."""
    whole = sums.sum(axis=0, keepdims=True)
    return np.concatenate([whole, whole - sums])


def without(mean: Array, groups: Array, left_out: int | None) -> Array:
    """Return one sample, where all together would be too large."""
    return mean if left_out is None else mean + (mean - groups[left_out]) / (len(groups) - 1)


def as_groups(samples: Array) -> Array:
    """Return groups from which `samples_from` gives these samples back, but for a common shift of all but the first."""
    partial = samples[1:]
    return samples[0] + (partial.mean(axis=0) - partial) * (len(partial) - 1)


def standard_error(samples: Array) -> Array:
    count = len(samples) - 1
    # Few groups give Student's t, whose variance is (count − 1)/(count − 3). This makes it 1.
    return samples[1:].std(axis=0) * (count - 1) / math.sqrt(max(count - 3, 1))


def independent_errors(samples: Array) -> Array:
    """Return parts of the error that add in quadrature, also for any weighted sum over the other axes."""
    count = len(samples) - 1
    return (samples[1:] - samples[1:].mean(axis=0)) * (count - 1) / math.sqrt(count * max(count - 3, 1))


def pseudo_values(samples: Array) -> Array:
    """Turn samples into runs, whose mean has the same standard error."""
    partial = samples[1:]
    freedom = len(partial) - 1
    spread = (partial.mean(axis=0) - partial) * freedom * math.sqrt(freedom / max(freedom - 2, 1))
    return samples[0] + spread


def beyond_noise(gap: Array, margin: Margin) -> Array:
    """Return how far the samples of a gap stand out from their own noise."""
    noise = margin.errors * standard_error(gap)
    if margin.in_quadrature:
        return np.sqrt(np.maximum(gap[0] ** 2 - noise**2, 0))
    return np.maximum(np.abs(gap[0]) - noise, 0)


def share_missed(parts: Array, margin: Margin) -> float:
    """Return how far the worst identity is missed, as a share of the largest part of any.

    `parts` is (sample, identity, part), and each identity's should add up to zero.
    """
    largest = np.abs(parts[0]).max()
    return float(beyond_noise(parts.sum(axis=-1), margin).max() / largest) if largest else 0.0
