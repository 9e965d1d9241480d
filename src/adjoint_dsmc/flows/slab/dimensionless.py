"""A slab's physics as pure numbers."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...physics.parameter import kinds_of
from ...physics.walls import WallLaw
from ...support.checks import Array
from .. import gas_effects
from ..scaled_gas import ScaledGas
from .geometry import SIDES


@dataclass(frozen=True)
class Scaled:
    """Here the gap is 1, as well. Arrays have the lower wall's number, then the upper's."""

    walls: tuple[WallLaw, ...]
    force: float
    gas: ScaledGas

    @property
    def temperature(self) -> Array:
        return np.array([wall.temperature for wall in self.walls])

    @property
    def velocity(self) -> Array:
        return np.array([wall.velocity for wall in self.walls])

    @functools.cached_property
    def laws(self) -> list[list[WallLaw]]:
        """By wall and species."""
        return [[wall.for_species(name) for name in self.gas.names] for wall in self.walls]

    @functools.cached_property
    def forgotten(self) -> Array:
        """(wall, species, part of the motion), as the laws' `mean_forgotten` has them."""
        return np.array([[law.mean_forgotten for law in of_wall] for of_wall in self.laws])

    @functools.cached_property
    def accommodation(self) -> Array:
        """Of momentum, as a mean over the gas."""
        return np.array([[law.momentum_accommodation for law in of_wall] for of_wall in self.laws]) @ self.gas.fraction

    @functools.cached_property
    def names(self) -> list[str]:
        """The parameters in the order of all slopes. Those of a start follow them."""
        of_walls = [f"{side}.{field}" for side, wall in zip(SIDES, self.walls, strict=True) for field in wall.numbers]
        return [*of_walls, *self.in_the_gas]

    @functools.cached_property
    def in_the_gas(self) -> list[str]:
        """Those that act between the walls. "streaming" is the logarithm of a factor on v_x ∂/∂x."""
        return [*gas_effects.direction_names(self.gas), "force", "streaming"]

    @functools.cached_property
    def gas_directions(self) -> Array:
        return gas_effects.directions(self.gas)

    @functools.cached_property
    def passive(self) -> list[str]:
        """The parameters that do nothing to a gas at rest."""
        drives = {"force", *(f"{side}.{field}" for side in SIDES for field in kinds_of(WallLaw))}
        return [name for name in self.names if name not in drives]

    def direction(self, moves: Mapping[str, float]) -> Array:
        """Return how far each parameter moves, in the order of the slopes."""
        return np.array([moves.get(name, 0.0) for name in self.names])
