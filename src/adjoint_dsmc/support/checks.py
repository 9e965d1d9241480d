"""Checks of users' arguments. Each returns the clean value or raises an InputError that names the cause."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
LARGEST_SPEED = 1e100  # squares stay finite
NETCDF_FILL = 9.969209968386869e36
"""What an unwritten row of a netCDF variable holds. xarray hands it over without a mask."""


class InputError(ValueError):
    """A request that cannot be served. Its message is meant for the user."""


def _is_masked(value: Any) -> bool:
    """Look inside lists too: NumPy drops their items' masks when it joins them."""
    if isinstance(value, list | tuple):
        return any(_is_masked(item) for item in value if not isinstance(item, float | int))
    return isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value)


def plain_array(name: str, value: Any) -> Array:
    """Return a NumPy array. Every array that a user gives comes in through here, so that no hidden value is used."""
    if _is_masked(value):
        raise InputError(f"{name} has masked entries, whose hidden values mean nothing; leave them out or fill them in")
    if hasattr(value, "m_as"):
        raise InputError(f"{name} is a pint quantity, whose unit would be lost; give its magnitude in SI units")
    try:
        return np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def _unwrapped(name: str, value: Any) -> Any:
    """Return the number in an array without dimensions, be it NumPy's, xarray's or another library's."""
    return plain_array(name, value).item() if getattr(value, "shape", None) == () else value


def _float(value: Any) -> float:
    """Python's integers can exceed every float."""
    try:
        return float(value)
    except OverflowError:
        return math.inf


def real(name: str, value: Any, *, above: float | None = None, at_least: float | None = None) -> float:
    value = _unwrapped(name, value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(_float(value)):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if above is not None and not float(value) > above:
        raise InputError(f"{name} must be greater than {above:g}, not {float(value):g}")
    if at_least is not None and float(value) < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {float(value):g}")
    return float(value)


def whole(name: str, value: Any, at_least: int, at_most: int | None = None) -> int:
    """Accept integers, and floats such as 1e6 that are whole."""
    value = _unwrapped(name, value)
    if isinstance(value, bool) or not (isinstance(value, numbers.Integral) or real(name, value).is_integer()):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if int(value) < at_least:
        raise InputError(f"{name} must be at least {at_least}, not {int(value)}")
    if at_most is not None and int(value) > at_most:
        raise InputError(f"{name} must be at most {at_most}, not {int(value)}")
    return int(value)


def finite_array(name: str, value: ArrayLike, shape: tuple[int, ...] | None = None) -> Array:
    """Return the value as doubles, without a copy if it already is."""
    array = plain_array(name, value)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    least = float(array.min(initial=0))
    most = float(array.max(initial=0))
    if not (math.isfinite(least) and math.isfinite(most)):
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    if most == NETCDF_FILL:
        raise InputError(f"{name} holds {most:.3g}, which is netCDF's mark for an entry that was never written")
    return array.astype(float, copy=False)


def velocity_array(name: str, value: ArrayLike) -> Array:
    """Return a checked copy of some velocities."""
    array = finite_array(name, value)
    if array.ndim != 2 or array.shape[1] != 3:
        raise InputError(f"{name} must have shape (N, 3), not {array.shape}")
    if array.size and max(array.max(), -array.min()) > LARGEST_SPEED:
        raise InputError(f"{name} must be smaller than {LARGEST_SPEED:g} in magnitude; choose other units")
    return np.array(array, order="C")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Finish an error message about an unknown name."""
    names = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.75)  # lower, and a gap becomes a gas
    return f"did you mean '{names[close[0]]}'?" if close else f"choose from {', '.join(names.values())}"
