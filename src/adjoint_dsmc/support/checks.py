"""Checks of users' arguments. Each returns the clean value or raises an InputError that names the cause."""

import difflib
import functools
import math
import numbers
import os
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
LARGEST_SPEED = 1e100  # squares stay finite
MOST_STEPS = 10**8


class InputError(ValueError):
    """A request that cannot be served. Its message is meant for the user."""


def real(name: str, value: Any, *, above: float | None = None, at_least: float | None = None) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if above is not None and not float(value) > above:
        raise InputError(f"{name} must be greater than {above:g}, not {float(value):g}")
    if at_least is not None and float(value) < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {float(value):g}")
    return float(value)


def whole(name: str, value: Any, at_least: int, at_most: int | None = None) -> int:
    """Accept integers, and floats such as 1e6 that are whole."""
    if isinstance(value, bool) or not (isinstance(value, numbers.Integral) or real(name, value).is_integer()):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if int(value) < at_least:
        raise InputError(f"{name} must be at least {at_least}, not {int(value)}")
    if at_most is not None and int(value) > at_most:
        raise InputError(f"{name} must be at most {at_most}, not {int(value)}")
    return int(value)


def finite_array(name: str, value: ArrayLike, shape: tuple[int, ...] | None = None) -> Array:
    """Return the value as doubles, without a copy if it already is."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if array.size and not (np.isfinite(array.min()) and np.isfinite(array.max())):
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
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
    close = difflib.get_close_matches(word.lower(), names, n=1)
    return f"did you mean '{names[close[0]]}'?" if close else f"choose from {', '.join(names.values())}"


def rounded_down(value: float) -> str:
    """Print an upper limit with four digits, so that the printed number is itself allowed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return f"{math.floor(value / unit * (1 + 1e-14)) * unit:.4g}"


def fitting_step(times: Iterable[float], largest: float) -> float:
    """Return the largest step, up to `largest`, of which every time is a whole multiple."""
    fractions = [Fraction(f"{time:.12g}") for time in times if time > 0]
    if not fractions:
        return largest
    common = Fraction(math.gcd(*(f.numerator for f in fractions)), math.lcm(*(f.denominator for f in fractions)))
    return float(common / math.ceil(common / Fraction(f"{largest:.12g}")))


def step_count(name: str, time: float, dt: float) -> int:
    """Return time/dt, which must be whole up to round-off."""
    ratio = real(name, time, at_least=0) / dt
    if ratio > MOST_STEPS:
        raise InputError(f"{name} = {time:g} needs {ratio:.3g} steps of dt = {dt:g}; the limit is {MOST_STEPS:.0e}")
    if abs(ratio - round(ratio)) > 1e-9 * ratio:
        raise InputError(
            f"{name} = {time:.12g} is not a whole number of steps of dt = {dt:.12g}. The nearest valid times are "
            f"{math.floor(ratio) * dt:.12g} and {math.ceil(ratio) * dt:.12g}; dt = {fitting_step([time], dt):.12g} fits"
        )
    return round(ratio)


@functools.cache
def machine_memory() -> int:
    """Return the bytes of memory that this machine, or this container, has."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    container = Path("/sys/fs/cgroup/memory.max")
    if os.access(container, os.R_OK) and (text := container.read_text().strip()).isdigit():
        limits.append(int(text))
    return min(limits)


def require_memory(what: str, needed: float, advice: str = "") -> None:
    if needed > machine_memory():
        raise InputError(
            f"{what} needs {needed:.0f} bytes ({needed / 1e9:.3g} GB) of memory, "
            f"but this machine has {machine_memory() / 1e9:.3g} GB{advice}"
        )
