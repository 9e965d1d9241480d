"""A gas in the solver's units, where k, the mean mass and the mean density are 1."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..physics.gas import Gas
from ..support.checks import Array
from .units import Units

LONGEST_TIME = 1e6
"""Stands for the collision time of a gas without collisions."""
TRACE = 1 / 64
"""A rarer species still gets this share of the simulated molecules, and each of them stands for fewer."""


@dataclass(frozen=True)
class ScaledGas:
    """Arrays have an entry for each species, or for each pair."""

    gas: Gas
    units: Units

    def __len__(self) -> int:
        return len(self.names)

    @functools.cached_property
    def names(self) -> list[str]:
        return [component.name for component in self.gas.components]

    @functools.cached_property
    def fraction(self) -> Array:
        return np.array([component.fraction for component in self.gas.components])

    @functools.cached_property
    def mass(self) -> Array:
        return np.array([component.mass for component in self.gas.components])

    @functools.cached_property
    def modes(self) -> Array:
        return np.array([component.rotational_modes for component in self.gas.components], np.int64)

    @functools.cached_property
    def relaxation(self) -> Array:
        return np.array([component.relaxation for component in self.gas.components])

    @functools.cached_property
    def rate(self) -> Array:
        """At density n of the second, a molecule meets partners of relative speed u at the rate n·rate·u^exponent."""
        return self._by_pair(lambda law: float(law.rate_at(self.units.speed)) * self.units.time)

    @functools.cached_property
    def exponent(self) -> Array:
        return self._by_pair(lambda law: float(law.exponent))

    @functools.cached_property
    def alpha(self) -> Array:
        return self._by_pair(lambda law: float(law.alpha))

    @property
    def collides(self) -> bool:
        return bool(self.rate[0, 0])

    @property
    def rotates(self) -> bool:
        return bool(self.modes.any())

    @property
    def is_one_atom(self) -> bool:
        return len(self) == 1 and not self.rotates

    @property
    def reduced_mass(self) -> Array:
        return np.outer(self.mass, self.mass) / np.add.outer(self.mass, self.mass)

    @functools.cached_property
    def weight(self) -> Array:
        """For how many molecules a simulated one stands, beside the mean. All but the traces have the very same."""
        is_trace = self.fraction < TRACE
        usual = self.fraction[~is_trace].sum() / (1 - TRACE * is_trace.sum())
        return np.where(is_trace, self.fraction / TRACE, usual)

    @property
    def simulated_share(self) -> Array:
        return self.fraction / self.weight

    def relaxation_rate(self, temperature: Any) -> Any:
        """Return the pressure over the viscosity at unit density, in Chapman and Enskog's first approximation.

        A mixture's is from Hirschfelder, Curtiss and Bird, Molecular Theory of Gases and Liquids (1954), section 8.2.
        """
        of_pairs = self._pair_relaxation(temperature)
        if len(self) == 1:
            return of_pairs[..., 0, 0]
        diffusion_ratio = 5 / 3 * (self.alpha + 2) / (self.alpha * (2.5 + self.exponent / 2))
        total_mass = np.add.outer(self.mass, self.mass)
        coupling = 2 * np.outer(self.fraction, self.fraction) * of_pairs * self.reduced_mass / total_mass
        on_itself = (coupling * (diffusion_ratio + self.mass / self.mass[:, None])).sum(axis=-1)
        matrix = coupling * (1 - diffusion_ratio) + on_itself[..., None] * np.eye(len(self))
        return 1 / (np.linalg.inv(matrix) @ self.fraction @ self.fraction)

    def viscosity(self, temperature: Any) -> Any:
        """It stays finite without collisions."""
        return temperature / (self.relaxation_rate(temperature) + 1 / LONGEST_TIME)

    @functools.cached_property
    def quickness(self) -> Array:
        """How many times faster each species forgets its velocity than the gas's stress relaxes."""
        if len(self) == 1:
            return np.ones(1)
        persistence = 2 * self.reduced_mass / self.mass[:, None]
        return (self._pair_relaxation(1.0) * persistence) @ self.fraction / self.relaxation_rate(1.0)

    @property
    def shortest_time(self) -> float:
        """The time in which the quickest species forgets its velocity, over that in which the gas's stress relaxes."""
        return float(min(1 / self.quickness.max(), 1))

    @property
    def shortest_path(self) -> float:
        """The same for the distance, and the species that gets least far."""
        return float(min((1 / (self.quickness * np.sqrt(self.mass))).min(), 1))

    def _pair_relaxation(self, temperature: Any) -> Array:
        variance = np.multiply.outer(temperature, 2 / self.reduced_mass)
        speeds = variance ** (self.exponent / 2) * self._speed_moments
        deflection = 6 * self.alpha / ((self.alpha + 1) * (self.alpha + 2))
        return 0.5 * self.rate * speeds * deflection

    @functools.cached_property
    def _speed_moments(self) -> Array:
        return self._by_pair(lambda law: math.gamma(3.5 + law.exponent / 2) / math.gamma(3.5))

    def _by_pair(self, number: Any) -> Array:
        pairs = itertools.product(range(len(self)), repeat=2)
        return np.reshape([number(self.gas.pair_law(*pair)) for pair in pairs], (len(self), len(self)))
