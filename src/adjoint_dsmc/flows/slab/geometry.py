"""Two walls, and the gap between them."""

from dataclasses import dataclass

from ...physics.parameter import Acceleration, Length, check_fields
from ...physics.walls import WallLaw
from ...support.checks import InputError

SIDES = ("lower", "upper")


@dataclass(frozen=True)
class Slab:
    """The gap from x = 0 at the lower wall to x = `width`. `force` drives the gas along y, and is per unit mass."""

    width: Length
    lower: WallLaw
    upper: WallLaw
    force: Acceleration = 0.0

    def __post_init__(self) -> None:
        check_fields(self)
        for side, wall in zip(SIDES, self.walls, strict=True):
            if not isinstance(wall, WallLaw):
                raise InputError(f"{side} must be a Wall, not {wall!r}")

    @property
    def walls(self) -> tuple[WallLaw, WallLaw]:
        return self.lower, self.upper
