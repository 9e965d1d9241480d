"""Times as whole numbers of steps."""

import math
from collections.abc import Iterable
from fractions import Fraction

from .checks import InputError, real

MOST_STEPS = 10**8
SINGLE_PRECISION = 2e-7
"""How far a time may be from the one that was meant, if it was stored or multiplied in single precision."""


def as_meant(time: float) -> float:
    """Return 0.1 for 0.10000000149, which is what single precision makes of it. Other numbers stay as they are."""
    short = float(f"{time:.6g}")
    return short if math.isclose(short, time, rel_tol=SINGLE_PRECISION) else time


def divides(dt: float, time: float, tolerance: float = 3 * SINGLE_PRECISION) -> bool:
    ratio = time / dt
    return math.isfinite(ratio) and abs(ratio - round(ratio)) <= tolerance * ratio


def time_step(dt: float, t_final: float) -> float:
    """Return a checked step: as given if it divides the final time in double precision, and else as it was meant."""
    dt = real("dt", dt, above=0)
    return dt if divides(dt, real("t_final", t_final, at_least=0), 1e-9) else as_meant(dt)


def rounded_down(value: float) -> str:
    """Print an upper limit with four digits, so that the printed number is itself allowed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return f"{math.floor(value / unit * (1 + 1e-14)) * unit:.4g}"


def fitting_step(times: Iterable[float], largest: float) -> float:
    """Return the largest step, up to `largest`, of which every time is a whole multiple."""
    fractions = [Fraction(f"{as_meant(time):.12g}") for time in times if time > 0]
    if not fractions:
        return largest
    common = Fraction(math.gcd(*(f.numerator for f in fractions)), math.lcm(*(f.denominator for f in fractions)))
    return float(common / math.ceil(common / Fraction(f"{largest:.12g}")))


def step_count(name: str, time: float, dt: float) -> int:
    """Return time/dt, which must be whole up to round-off."""
    time = real(name, time, at_least=0)
    ratio = time / dt
    if ratio > MOST_STEPS:
        raise InputError(f"{name} = {time:g} needs {ratio:.3g} steps of dt = {dt:g}; the limit is {MOST_STEPS:.0e}")
    if not divides(dt, time):
        raise InputError(
            f"{name} = {time:.12g} is not a whole number of steps of dt = {dt:.12g}. The nearest valid times are "
            f"{math.floor(ratio) * dt:.12g} and {math.ceil(ratio) * dt:.12g}; dt = {fitting_step([time], dt):.12g} fits"
        )
    return round(ratio if divides(dt, time, 1e-9) else as_meant(time) / dt)
