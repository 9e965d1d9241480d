"""Tells when a double does not fit the shorter floating-point type of another library."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class PrecisionWarning(UserWarning):
    """A number has become 0 or infinite in a type that cannot hold it."""


def warn_if_beyond(what: str, numbers: ArrayLike, limits: Any, remedy: str) -> None:
    """`limits` is the type's `finfo`. An entry that is mere round-off beside the largest may vanish unremarked."""
    sizes = np.abs(np.asarray(numbers, float))
    largest = sizes.max(initial=0)
    vanishing = sizes[(sizes < float(limits.tiny)) & (sizes > float(limits.eps) * largest)]
    if largest > float(limits.max):
        fate = f"reaches {largest:.3g}, which is too large for {limits.dtype} and becomes infinite"
    elif vanishing.size:
        fate = f"has the size {vanishing.max():.3g}, which is too small for {limits.dtype} and may become 0"
    else:
        return
    warnings.warn(f"{what} {fate}; {remedy}.", PrecisionWarning, stacklevel=2)
