"""A flow's physics as pure numbers, so that the solver is the same in SI units and in any others."""

import math
from typing import Any, NamedTuple

from ..support.checks import Array

LONGEST_TIME = 1e6
"""Stands for the collision time of a gas without collisions."""


class Units(NamedTuple):
    """The solver's unit of length is the gap, and it measures v_y from `drift`."""

    length: float
    speed: float
    drift: float

    @property
    def time(self) -> float:
        return self.length / self.speed

    def adapted(self, velocity: float, temperature: float) -> "Units":
        """Return the units in which a gas that has these numbers now is at rest, with unit temperature."""
        return Units(self.length, self.speed * math.sqrt(temperature), self.drift + self.speed * velocity)


class Scaled(NamedTuple):
    """Here k/m, the gap and the mean density are 1. Arrays have the lower wall's number, then the upper's."""

    temperature: Array
    velocity: Array
    accommodation: Array
    force: float
    rate: float
    """At density n, a molecule meets partners of relative speed u at the rate n·rate·u^exponent."""
    exponent: float
    alpha: float

    def relaxation_rate(self, temperature: Any) -> Any:
        """Return the pressure over the viscosity at unit density, in Chapman and Enskog's first approximation."""
        speeds = (4 * temperature) ** (self.exponent / 2) * math.gamma(3.5 + self.exponent / 2) / math.gamma(3.5)
        deflection = 6 * self.alpha / ((self.alpha + 1) * (self.alpha + 2))
        return 0.5 * self.rate * speeds * deflection

    def viscosity(self, temperature: Any) -> Any:
        """It stays finite without collisions."""
        return temperature / (self.relaxation_rate(temperature) + 1 / LONGEST_TIME)
