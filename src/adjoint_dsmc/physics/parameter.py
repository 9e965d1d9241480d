"""Parameters. A gas, a wall or a geometry declares each once, by the type of its field."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, get_type_hints

from ..support.checks import InputError, real


@dataclass(frozen=True)
class Range:
    """The values that the physics allows."""

    low: float = -math.inf
    high: float = math.inf
    excludes_low: bool = False
    beyond_high: str = ""
    """What would go wrong there, for the refusal."""

    @property
    def is_signed(self) -> bool:
        return self.low < 0

    def checked(self, name: str, value: Any) -> float:
        number = real(name, value, above=self.low if self.excludes_low else None, at_least=self.low)
        if number > self.high:
            reason = f": {self.beyond_high}" if self.beyond_high else ""
            raise InputError(f"{name} must be at most {self.high:g}, not {number:g}{reason}")
        return number


SIGNED = Range()
POSITIVE = Range(0, excludes_low=True)


class Typical(NamedTuple):
    """A flow's own sizes. They give a scale to what may well be zero."""

    speed: float = 1.0
    acceleration: float = 1.0


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    units: str
    """In SI. With a gas that is not, all parameters are pure numbers."""
    scale: float
    """What counts as a large change."""
    range: Range
    drives: bool
    """Whether a change of it can put a gas at rest out of equilibrium."""


def _its_size(value: float, typical: Typical) -> float:
    return abs(value) or 1.0


@dataclass(frozen=True)
class Kind:
    """All that is known of a parameter before it has a value."""

    units: str = "1"
    range: Range = POSITIVE
    scale: Callable[[float, Typical], float] = _its_size
    drives: bool = False

    def parameter(self, name: str, value: float, typical: Typical) -> Parameter:
        return Parameter(name, value, self.units, self.scale(value, typical), self.range, self.drives)


DENSITY = Kind("m-3")
SHARE = Kind("1", Range(0, 1), lambda value, typical: 1.0)

Positive = Annotated[float, Kind()]
Length = Annotated[float, Kind("m")]
Mass = Annotated[float, Kind("kg")]
Density = Annotated[float, DENSITY]
Rate = Annotated[float, Kind("s-1", Range(0))]
Temperature = Annotated[float, Kind("K", drives=True)]
Velocity = Annotated[float, Kind("m s-1", SIGNED, lambda value, typical: typical.speed, drives=True)]
Acceleration = Annotated[
    float, Kind("m s-2", SIGNED, lambda value, typical: abs(value) or typical.acceleration, drives=True)
]


def kinds_of(owner: type) -> Mapping[str, Kind]:
    """Return the fields of a dataclass that declare a kind, in their order."""
    return _kinds_of(owner)


@functools.cache
def _kinds_of(owner: Any) -> dict[str, Kind]:
    hints = get_type_hints(owner, include_extras=True)
    return {
        field.name: note
        for field in dataclasses.fields(owner)
        for note in getattr(hints[field.name], "__metadata__", ())
        if isinstance(note, Kind)
    }


def check_fields(owner: Any) -> None:
    """Turn a frozen dataclass's declared fields into floats, or refuse them."""
    for name, kind in kinds_of(type(owner)).items():
        object.__setattr__(owner, name, kind.range.checked(name, getattr(owner, name)))


def describe(owner: Any, fields: Iterable[str], typical: Typical, prefix: str = "") -> dict[str, Parameter]:
    """Return some fields as parameters. One that declares no kind is a positive pure number."""
    kinds = kinds_of(type(owner))
    return {
        prefix + field: kinds.get(field, Kind()).parameter(prefix + field, getattr(owner, field), typical)
        for field in fields
    }
