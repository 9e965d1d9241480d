"""The units in which a flow's solver works, so that it is the same in SI and in any others."""

import math
from typing import NamedTuple


class Units(NamedTuple):
    """The solver measures v_y from `drift`."""

    length: float
    speed: float
    drift: float

    @property
    def time(self) -> float:
        return self.length / self.speed

    def adapted(self, velocity: float, temperature: float) -> "Units":
        """Return the units in which a gas that has these numbers now is at rest, with unit temperature."""
        return Units(self.length, self.speed * math.sqrt(temperature), self.drift + self.speed * velocity)
