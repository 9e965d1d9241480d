"""Two points from which the fit of a uniform gas may start. Both are within the bounds."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...physics.gas import Gas, LawGradient
from ...physics.gaussian import Gaussian
from ...physics.parameter import Range
from ...support.names import TEMPERATURES
from ..observations.moments import Observation
from ..unknowns import Limits, Unknown, Values, confined
from .time_steps import typical_rate

COLLISION_RANGE = (0.3, 5)
"""Collisions of a particle by the median time. With fewer or more, the data hardly depend on the rate."""
MOST_COLLISIONS_A_STEP = 0.2


def typical_temperature(observations: Sequence[Observation], gas: Gas) -> float:
    """Return the mean of the temperatures that the observations would imply in equilibrium."""
    implied = [
        row.value if row.observable in TEMPERATURES else math.sqrt(row.value / 3) / gas.variance_per_temperature
        for row in observations
    ]
    return float(np.mean(implied))


class Guesses:
    def __init__(
        self, start: Gaussian, gas: Gas, free: Mapping[str, Unknown], rows: Sequence[Observation], dt: float | None
    ) -> None:
        """`dt` is the user's time step, if there is one."""
        self._gas = gas
        self._free = free
        self._rows = rows
        self._dt = dt
        given = dict(zip(TEMPERATURES, start.temperature, strict=True)) | gas.parameters
        self._guess = given | {name: unknown.guess for name, unknown in free.items()}
        self._rate_powers = {name: _rate_power(gas, name) for name in gas.parameters if name in free}

    def from_user(self) -> Values:
        """Return the guess, moved if need be to where the data can guide an optimiser."""
        return self._with_collisions(self._guess, COLLISION_RANGE)

    def from_data(self) -> Values:
        """Return the earliest temperatures, and a usual gas whose particles collide once by the median time."""
        values = dict(self._guess)
        for name, unknown in self._free.items():
            if name in TEMPERATURES:
                values[name] = confined(self._earliest_temperature(name), unknown.limits)
            elif not self._rate_powers[name]:
                values[name] = confined(values[name], _usual(self._gas.described()[name].range), unknown.limits)
        return self._with_collisions(values, (1, 1))

    def _earliest_temperature(self, name: str) -> float:
        axis = name[-1]
        on_axis = sorted((row for row in self._rows if row.observable[-1] == axis), key=lambda row: row.time)
        return typical_temperature(on_axis[:1] or self._rows, self._gas)

    def _with_collisions(self, values: Values, collisions: Limits) -> Values:
        values = dict(values)
        times = [row.time for row in self._rows if row.time > 0]
        if not times:
            return values
        fastest = MOST_COLLISIONS_A_STEP / self._dt if self._dt else np.inf
        rates = np.minimum(np.divide(collisions, np.median(times)), fastest)
        for name, power in self._rate_powers.items():
            if power:
                unit_gas = self._gas.varied({key: values[key] for key in self._gas.parameters} | {name: 1.0})
                unit_rate = typical_rate(unit_gas, [values[key] for key in TEMPERATURES])
                least, most = (rates / unit_rate) ** (1 / power)
                values[name] = confined(values[name], (least, most), self._free[name].limits)
        return values


def _rate_power(gas: Gas, name: str) -> float:
    """Return the power of a parameter to which the rate of collisions is proportional; 0 if it changes their law."""
    if not gas.parameters[name]:
        gas = gas.varied({name: 1.0})
    in_exponent = gas.chain(name, LawGradient(log_rate=0, exponent=1, alpha=0))
    in_alpha = gas.chain(name, LawGradient(log_rate=0, exponent=0, alpha=1))
    if in_exponent or in_alpha:
        return 0.0
    return round(gas.parameters[name] * gas.chain(name, LawGradient(log_rate=1, exponent=0, alpha=0)), 9)


def _usual(allowed: Range) -> Limits:
    """A real gas's exponent lies in the upper half of its range, or between 1 and 2 if that has no end."""
    return (allowed.high / 2, allowed.high) if math.isfinite(allowed.high) else (1, 2)
