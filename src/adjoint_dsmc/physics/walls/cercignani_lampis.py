"""The wall of Cercignani and Lampis (Transport Theory Stat. Phys. 1, 101, 1971), with the rotation of Lord (Phys.
Fluids A 3, 706, 1991).

Each part of the motion is blended with the wall's own noise. The normal speed is the length of a vector in a plane, and
the rotation's energy is half the square of one with an entry for each mode.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

from ...support.checks import Array
from .law import Accommodation, Forgotten, Hit, Reflections, WallLaw


@dataclass(frozen=True)
class CercignaniLampisWall(WallLaw):
    """`normal_accommodation` is that of the normal motion's energy, and `tangential_accommodation` that of momentum.

    The rotation's energy has the normal one, unless `rotational_accommodation` is given.
    """

    normal_accommodation: Accommodation = 1.0
    tangential_accommodation: Accommodation = 1.0
    rotational_accommodation: Accommodation = None
    blends = True

    @staticmethod
    def scatter(wall: Any, hit: Hit) -> None:
        kept = math.sqrt(1 - wall.normal_accommodation) * hit.normal
        noise = math.sqrt(2 * wall.normal_accommodation * wall.temperature * hit.exponential)
        hit.normal = math.sqrt((kept - noise) ** 2 + 4 * kept * noise * math.cos(math.pi * hit.uniform) ** 2)

        slip_kept = 1 - wall.tangential_accommodation
        spread = math.sqrt((1 - slip_kept**2) * wall.temperature)
        hit.along = slip_kept * hit.along + spread * hit.gaussian_along
        hit.sideways = slip_kept * hit.sideways + spread * hit.gaussian_sideways

        variance = wall.rotational_accommodation * wall.temperature
        spin = math.sqrt(2 * (1 - wall.rotational_accommodation) * hit.rotation)
        spin += math.sqrt(variance) * hit.gaussian_rotation
        hit.rotation = (spin**2 + variance * hit.other_rotations) / 2

    def reflection(self, reflections: Reflections) -> Array:
        return reflections.blended(self.temperature, self.velocity, *self.mean_forgotten)

    def for_species(self, name: str) -> Self:
        wall = super().for_species(name)
        if wall.rotational_accommodation is not None:
            return wall
        return wall.with_numbers({"rotational_accommodation": wall.normal_accommodation}, checked=False)

    @property
    def momentum_accommodation(self) -> float:
        return self.tangential_accommodation

    @property
    def mean_forgotten(self) -> Forgotten:
        return Forgotten(self.normal_accommodation, self.tangential_accommodation, self.rotational_accommodation)
