"""Maxwell's wall."""

import math
from dataclasses import dataclass
from typing import Any

from ...support.checks import Array
from .law import Accommodation, Hit, Reflections, WallLaw


@dataclass(frozen=True)
class Wall(WallLaw):
    """It emits the share `accommodation` of the molecules anew, and mirrors the rest.

    Its `velocity` is along y in a slab. In a domain it slides along itself, in the order of its points.
    """

    accommodation: Accommodation = 1.0

    @staticmethod
    def scatter(wall: Any, hit: Hit) -> None:
        """A Maxwellian's flux favours fast molecules, so the normal speed has Rayleigh's law."""
        if hit.uniform < wall.accommodation:
            spread = math.sqrt(wall.temperature)
            hit.normal = spread * math.sqrt(2 * hit.exponential)
            hit.along = spread * hit.gaussian_along
            hit.sideways = spread * hit.gaussian_sideways
            hit.rotation = wall.temperature * (hit.gaussian_rotation**2 + hit.other_rotations) / 2

    def reflection(self, reflections: Reflections) -> Array:
        diffuse = reflections.diffuse(self.temperature, self.velocity)
        return (1 - self.accommodation) * reflections.mirrored + self.accommodation * diffuse

    @property
    def momentum_accommodation(self) -> float:
        return self.accommodation
