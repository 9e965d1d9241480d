"""Which parameters a fit moves, within which bounds, and from where."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..physics.gas import Gas
from ..support.checks import InputError, suggestion
from ..support.names import TEMPERATURES
from .observations import Observation
from .time_steps import typical_rate

Values = dict[str, float]
"""T_x, T_y, T_z and the gas's parameters."""

TEMPERATURE_RANGE = 10
"""The factor by which a guess may miss the temperature that the data imply."""
COLLISION_RANGE = (0.3, 5)
"""Collisions of a particle by the median time. With fewer or more, the data hardly depend on the rate."""
MOST_COLLISIONS_A_STEP = 0.2
SHAPE_RANGES = {"omega": (0.3, 1), "alpha": (0.3, 10)}
USUAL_SHAPES = {"omega": (0.5, 1), "alpha": (1, 2)}
RATE_POWERS = {"collision_rate": 1, "diameter": 2}
"""The rate of collisions is proportional to this power of a parameter."""


def typical_temperature(observations: Sequence[Observation], gas: Gas) -> float:
    """Return the mean of the temperatures that the observations would imply in equilibrium."""
    values, fourth = np.transpose([(row.value, row.observable.startswith("m4")) for row in observations])
    return float(np.mean(np.where(fourth, np.sqrt(values / 3) / gas.variance_per_temperature, values)))


def free_bounds(gas: Gas, free: Sequence[str], bounds: Mapping[str, Sequence[float]]) -> dict[str, tuple[float, float]]:
    """Return each free parameter's bounds, in our order and spelling. "temperature" stands for all three."""
    known = {name.lower(): name for name in (*TEMPERATURES, *gas.parameters)}

    def expanded(name: str) -> Sequence[str]:
        if name.lower() not in (*known, "temperature"):
            raise InputError(
                f"this fit has no parameter '{name}'; {suggestion(name, [*known.values(), 'temperature'])}"
            )
        return [known[name.lower()]] if name.lower() in known else TEMPERATURES

    chosen = {single for name in free for single in expanded(name)}
    limits = {single: (lower, upper) for name, (lower, upper) in bounds.items() for single in expanded(name)}
    if held := set(limits) - chosen - (set(TEMPERATURES) if "temperature" in bounds else set()):
        raise InputError(f"{held.pop()} has bounds, but is not free")
    for name, (lower, upper) in limits.items():
        if not lower < upper:
            raise InputError(f"the lower bound of {name} must be below the upper one")
        if upper <= 0 or (name == "omega" and lower >= 1):
            raise InputError(f"the bounds of {name} leave it no value that it can take")
    return {name: limits.get(name, (0, math.inf)) for name in known.values() if name in chosen}


def starting_points(
    guess: Values, gas: Gas, free: Mapping[str, tuple[float, float]], observations: Sequence[Observation], dt: float
) -> tuple[Values, Values]:
    """Return the guess, moved if need be to where the data can guide an optimiser, and a start from the data alone.

    Both are within their bounds. `dt` is the user's time step, or 0 if that is still to be chosen.
    """
    typical, times = typical_temperature(observations, gas), [row.time for row in observations if row.time > 0]

    def confined(ranges: Mapping[str, tuple[float, float]], collisions: tuple[float, float]) -> Values:
        values = dict(guess)
        for name in free.keys() & ranges.keys():
            values[name] = np.clip(np.clip(values[name], *ranges[name]), *free[name]).item()
        for name in free.keys() & RATE_POWERS.keys():
            if times:
                rates = np.minimum(
                    np.divide(collisions, np.median(times)), MOST_COLLISIONS_A_STEP / dt if dt else np.inf
                )
                unit_gas = gas.varied({key: values[key] for key in gas.parameters} | {name: 1.0})
                unit_rate = typical_rate(unit_gas, [values[key] for key in TEMPERATURES])
                values[name] = np.clip(values[name], *(rates / unit_rate) ** (1 / RATE_POWERS[name]))
            values[name] = np.clip(values[name], *free[name]).item()
        return values

    wide = dict.fromkeys(TEMPERATURES, (typical / TEMPERATURE_RANGE, typical * TEMPERATURE_RANGE))
    narrow = {}
    for name in TEMPERATURES:
        on_axis = sorted((row for row in observations if row.observable[-1] == name[-1]), key=lambda row: row.time)
        earliest = typical_temperature(on_axis[:1] or observations, gas)
        narrow[name] = earliest, earliest
    return confined(wide | SHAPE_RANGES, COLLISION_RANGE), confined(narrow | USUAL_SHAPES, (1, 1))
