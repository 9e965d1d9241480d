"""Means over independent runs, and the seeds of those runs."""

import hashlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array


class Estimate(NamedTuple):
    mean: Array
    standard_error: Array


def over_runs(values: ArrayLike) -> Estimate:
    """Average along the first axis. One run has no standard error: NaN."""
    array = np.asarray(values, float)
    spread = array.std(axis=0, ddof=1) if len(array) > 1 else np.full(array.shape[1:], np.nan)
    return Estimate(array.mean(axis=0), spread / np.sqrt(len(array)))


def all_then_without_each(groups: Array) -> Iterator[Array]:
    """Yield the mean along the first axis, and then the means that leave out one group each."""
    mean = groups.mean(axis=0, dtype=float)
    for left_out in (None, *range(len(groups))):
        yield without(mean, groups, left_out)


def without(mean: Array, groups: Array, left_out: int | None) -> Array:
    """Return the groups' mean with one of them left out, or none."""
    return mean if left_out is None else mean + (mean - groups[left_out]) / (len(groups) - 1)


def as_groups(samples: Array) -> Array:
    """Return groups from which `all_then_without_each` gives these samples back, but for a common shift of the last."""
    without_each = samples[1:]
    return samples[0] + (without_each.mean(axis=0) - without_each) * (len(without_each) - 1)


def jackknife_error(without_each: Array) -> Array:
    """Return the standard error of a function of means, from its values with each group left out."""
    count = len(without_each)
    # Few groups give Student's t, whose variance is (count − 1)/(count − 3). This makes it 1.
    return without_each.std(axis=0) * (count - 1) / math.sqrt(max(count - 3, 1))


def pseudo_values(samples: Array) -> Array:
    """Turn a function's values at `all_then_without_each` into runs, whose mean has the jackknife's error."""
    whole, without_each = samples[0], samples[1:]
    freedom = len(without_each) - 1
    return whole + (without_each.mean(axis=0) - without_each) * freedom * math.sqrt(freedom / max(freedom - 2, 1))


def derived_seed(seed: int, *labels: object) -> int:
    """Return a seed that is unrelated to that of any other seed or labels."""
    text = "/".join(str(part) for part in (seed, *labels))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1
