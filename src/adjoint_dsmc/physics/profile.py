"""A point of a flow's profile, as something to observe."""

from dataclasses import dataclass

from ..support.checks import InputError, real, suggestion
from ..support.names import PROFILES


@dataclass(frozen=True)
class Profile:
    """A profile's value at `place` = x/width, from 0 at the lower wall to 1 at the upper one."""

    name: str
    place: float

    def __post_init__(self) -> None:
        if self.name not in PROFILES:
            raise InputError(f"there is no profile '{self.name}'; {suggestion(str(self.name), PROFILES)}")
        object.__setattr__(self, "place", real("place", self.place, at_least=0))
        if self.place > 1:
            raise InputError(f"place is x/width, so it must be at most 1, not {self.place:g}")
