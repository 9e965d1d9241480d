"""Means over independent runs, and the seeds of those runs."""

import hashlib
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


def derived_seed(seed: int, *labels: object) -> int:
    """Return a seed that is unrelated to that of any other seed or labels."""
    text = "/".join(str(part) for part in (seed, *labels))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1
