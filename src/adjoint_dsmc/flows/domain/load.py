"""A load at a place along a wall, as something to observe."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...physics.point_observable import PointObservable
from ...support.checks import InputError, finite_array

LOADS = ("pressure", "shear", "heat_flux")


@dataclass(frozen=True)
class Load(PointObservable):
    """The "pressure", "shear" or "heat_flux" on a part of a wall, by a name such as "body.heat_flux".

    `place` is a share of the wall's length, from 0 at its first point to 1 at its last, and gives the panel there. A
    pair gives the mean over the panels between two places. When the wall's points move, those panels move with them.
    """

    name: str
    place: float | tuple[float, float]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or "." not in self.name or self.name.rpartition(".")[2] not in LOADS:
            raise InputError(f"a load is a wall's {', '.join(LOADS)}, as in 'body.pressure'; not {self.name!r}")
        places: Any = finite_array("place", self.place)
        if (
            places.shape not in ((), (2,))
            or places.min() < 0
            or places.max() > 1
            or np.any(np.diff([*places.flat]) <= 0)
        ):
            raise InputError(
                f"place must be a share of the wall's length from 0 to 1, or a rising pair of them, not {self.place!r}"
            )
        object.__setattr__(self, "place", tuple(places.tolist()) if places.ndim else float(places))
