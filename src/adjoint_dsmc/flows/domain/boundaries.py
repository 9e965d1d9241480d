"""A domain's boundaries: where each lies, and what it does to the gas."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...physics.parameter import POSITIVE, SIGNED
from ...physics.walls import WallLaw
from ...support.checks import LARGEST_SPEED, Array, InputError, finite_array

MOST_POINTS = 10**6


@dataclass(frozen=True)
class Opening:
    """Behind it lies a reservoir of the gas, at the gas's own density unless it has a `number_density` or a `pressure`.

    `velocity` is along x, or a pair.
    """

    temperature: float
    velocity: float | tuple[float, float] = 0.0
    number_density: float | None = None
    pressure: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "temperature", POSITIVE.checked("temperature", self.temperature))
        velocity: Any = self.velocity
        is_pair = isinstance(velocity, list | tuple) or np.ndim(velocity) > 0
        if is_pair:
            velocity = tuple(finite_array("velocity", velocity, (2,)).tolist())
        object.__setattr__(self, "velocity", velocity if is_pair else SIGNED.checked("velocity", velocity))
        if max(map(abs, self.drift)) > LARGEST_SPEED:
            raise InputError(f"velocity must be smaller than {LARGEST_SPEED:g} in magnitude")
        if self.number_density is not None and self.pressure is not None:
            raise InputError("give an opening a number_density or a pressure, not both")
        for name in ("number_density", "pressure"):
            value = getattr(self, name)
            if isinstance(value, int | float) and value == 0:
                raise InputError(f"{name} must be greater than 0; an opening to nothing is a vacuum")
            object.__setattr__(self, name, None if value is None else POSITIVE.checked(name, value))

    @property
    def drift(self) -> tuple[float, float]:
        return self.velocity if isinstance(self.velocity, tuple) else (self.velocity, 0.0)


@dataclass(frozen=True)
class Vacuum:
    """Molecules leave through it, and none come back."""


@dataclass(frozen=True)
class Mirror:
    """A plane of symmetry: it reflects every molecule, and takes no heat and no momentum along itself."""


Surface = WallLaw | Opening | Vacuum | Mirror


@dataclass(frozen=True, eq=False, init=False)
class Boundary:
    """A polyline through `points`, which are pairs (x, y). If it is `closed`, the last is joined to the first.

    A wall with a `velocity` slides along itself, in the order of the points.
    """

    points: Array
    kind: Surface
    closed: bool

    def __init__(self, points: ArrayLike, kind: Surface, closed: bool = False) -> None:
        corners = np.array(finite_array("points", points))
        if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 2:
            raise InputError(f"points must be two or more pairs (x, y), not an array of shape {corners.shape}")
        if len(corners) > MOST_POINTS:
            raise InputError(f"a boundary may have {MOST_POINTS} points, not {len(corners)}")
        if not isinstance(kind, Surface):
            raise InputError(f"a boundary's kind must be a Wall(…), Opening(…), Vacuum() or Mirror(), not {kind!r}")
        if not isinstance(closed, bool | np.bool_):
            raise InputError(f"closed must be True or False, not {closed!r}")
        corners.flags.writeable = False
        object.__setattr__(self, "points", corners)
        object.__setattr__(self, "kind", kind)
        object.__setattr__(self, "closed", bool(closed))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Boundary):
            return NotImplemented
        return (self.kind, self.closed) == (other.kind, other.closed) and np.array_equal(self.points, other.points)

    def __hash__(self) -> int:
        return hash((self.kind, self.closed, len(self.points)))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy's points are read-only too."""
        return Boundary, (self.points, self.kind, self.closed)

    def __repr__(self) -> str:
        points = (
            [tuple(point) for point in self.points.tolist()] if len(self.points) < 9 else f"{len(self.points)} points"
        )
        return f"Boundary({points}, {self.kind!r}{', closed=True' if self.closed else ''})"

    @property
    def kind_name(self) -> str:
        """As a case file has it."""
        return "wall" if self.is_wall else type(self.kind).__name__.lower()

    @property
    def numbers(self) -> dict[str, Any]:
        """Those of its kind that are given, by names such as "temperature" and "He.accommodation"."""
        numbers = self.kind.numbers if isinstance(self.kind, WallLaw) else asdict(self.kind)
        return {name: value for name, value in numbers.items() if value is not None}

    @property
    def is_wall(self) -> bool:
        return isinstance(self.kind, WallLaw)

    @property
    def is_open(self) -> bool:
        return isinstance(self.kind, Opening | Vacuum)
