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


def without(mean: Array, groups: Array, left_out: int | None) -> Array:
    """Return one sample, where all together would be too large."""
    return mean if left_out is None else mean + (mean - groups[left_out]) / (len(groups) - 1)


def as_groups(samples: Array) -> Array:
    """Return groups from which `samples_from` gives these samples back, but for a common shift of all but the first."""
    without_each = samples[1:]
    return samples[0] + (without_each.mean(axis=0) - without_each) * (len(without_each) - 1)


def standard_error(samples: Array) -> Array:
    count = len(samples) - 1
    # Few groups give Student's t, whose variance is (count − 1)/(count − 3). This makes it 1.
    return samples[1:].std(axis=0) * (count - 1) / math.sqrt(max(count - 3, 1))


def pseudo_values(samples: Array) -> Array:
    """Turn samples into runs, whose mean has the same standard error."""
    without_each = samples[1:]
    freedom = len(without_each) - 1
    spread = (without_each.mean(axis=0) - without_each) * freedom * math.sqrt(freedom / max(freedom - 2, 1))
    return samples[0] + spread


def beyond_noise(gap: Array, margin: Margin) -> Array:
    """Return how far the samples of a gap stand out from their own noise."""
    noise = margin.errors * standard_error(gap)
    if margin.in_quadrature:
        return np.sqrt(np.maximum(gap[0] ** 2 - noise**2, 0))
    return np.maximum(np.abs(gap[0]) - noise, 0)
