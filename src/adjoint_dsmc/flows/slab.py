"""Two walls, and the gap between them."""

import dataclasses
from dataclasses import dataclass

from ..support.checks import InputError, real

SIDES = ("lower", "upper")


@dataclass(frozen=True)
class Wall:
    """A wall that moves along y. It emits the share `accommodation` of the molecules anew, and mirrors the rest."""

    temperature: float
    velocity: float = 0.0
    accommodation: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "temperature", real("temperature", self.temperature, above=0))
        object.__setattr__(self, "velocity", real("velocity", self.velocity))
        object.__setattr__(self, "accommodation", real("accommodation", self.accommodation, at_least=0))
        if self.accommodation > 1:
            raise InputError(f"accommodation must be at most 1, not {self.accommodation:g}")


WALL_PARAMETERS = tuple(field.name for field in dataclasses.fields(Wall))


@dataclass(frozen=True)
class Slab:
    """The gap from x = 0 at the lower wall to x = `width`. `force` drives the gas along y, and is per unit mass."""

    width: float
    lower: Wall
    upper: Wall
    force: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", real("width", self.width, above=0))
        object.__setattr__(self, "force", real("force", self.force))
        for side, wall in zip(SIDES, self.walls, strict=True):
            if not isinstance(wall, Wall):
                raise InputError(f"{side} must be a Wall, not {wall!r}")

    @property
    def walls(self) -> tuple[Wall, Wall]:
        return self.lower, self.upper
