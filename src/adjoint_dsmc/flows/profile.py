"""A point of a flow's profile, as something to observe."""

from dataclasses import dataclass

from ..physics.point_observable import PointObservable
from ..support.checks import InputError, real, suggestion
from .results import PROFILES, named
from .results.result import Where


@dataclass(frozen=True)
class Profile(PointObservable):
    """A profile's value at `place` = x/width, from 0 at the lower wall to 1 at the upper one.

    In a mixture, a name such as "He.density" gives that of one species.
    """

    name: str
    place: float

    def __post_init__(self) -> None:
        found = named(self.name) if isinstance(self.name, str) else None
        if found is None or found.result.where is not Where.POINT:
            raise InputError(f"there is no profile '{self.name}'; {suggestion(str(self.name), PROFILES)}")
        object.__setattr__(self, "place", real("place", self.place, at_least=0))
        if self.place > 1:
            raise InputError(f"place is x/width, so it must be at most 1, not {self.place:g}")
