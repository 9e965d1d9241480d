"""What the solvers ask of a wall. It knows nothing of where the wall is."""

import copy
import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from ...support.checks import Array, InputError
from ...support.frozen import Frozen
from ..parameter import SHARE, Parameter, Temperature, Typical, Velocity, kinds_of

Accommodation = Annotated[Any, SHARE]
"""One number, or in a mixture a dictionary with one for each species."""


class Hit(Protocol):
    """A molecule at a wall, in the wall's frame and in units with k = m = 1, and the random numbers of its fate."""

    normal: float
    """Its speed toward the wall as it arrives, and away from it as it leaves."""
    along: float
    sideways: float
    rotation: float
    """The energy of its rotation. That of an atom is ignored."""
    uniform: float
    exponential: float
    gaussian_along: float
    gaussian_sideways: float
    gaussian_rotation: float
    other_rotations: float
    """The sum of the squares of a normal number for each further mode."""


class Reflections(Protocol):
    """Matrices that turn what arrives at a wall into what leaves it, both as the fluxes of an adjoint's basis."""

    @property
    def mirrored(self) -> Array: ...

    def diffuse(self, temperature: float, velocity: float) -> Array: ...

    def blended(
        self, temperature: float, velocity: float, normal: float, tangential: float, rotational: float
    ) -> Array:
        """Cercignani, Lampis and Lord's kernel."""


class Forgotten(NamedTuple):
    """The shares that hits take away: of the normal energy, of the slip, and of the rotation's energy."""

    normal: Any
    tangential: Any
    rotational: Any


@dataclass(frozen=True)
class WallLaw(ABC):
    """A law's further fields are pure numbers. It must leave a gas of the wall's temperature and velocity as it is.

    Each of those may be given by species. The abstract members see the law `for_species`, with one number in each.
    """

    temperature: Temperature
    velocity: Velocity = 0.0
    blends: ClassVar[bool] = False
    """Whether a hit takes a part of what a molecule has. If not, it takes all or nothing."""

    def __post_init__(self) -> None:
        optional = {field.name for field in dataclasses.fields(self) if field.default is None}
        for field, kind in kinds_of(type(self)).items():
            value = getattr(self, field)
            if isinstance(value, Mapping) and value and not kind.drives:
                value = Frozen({str(name): kind.range.checked(f"{name}.{field}", value[name]) for name in value})
            elif value is not None or field not in optional:
                value = kind.range.checked(field, value)
            object.__setattr__(self, field, value)

    @staticmethod
    @abstractmethod
    def scatter(wall: Any, hit: Hit) -> None:
        """Change the hit; left alone, the molecule is mirrored. `wall` has the fields. numba compiles it."""

    @abstractmethod
    def reflection(self, reflections: Reflections) -> Array:
        """Return the same law as a matrix. The fields may be complex, which gives its derivatives."""

    @property
    @abstractmethod
    def momentum_accommodation(self) -> float:
        """About the share of a molecule's slip that a hit takes away. Only a run's plan and its start depend on it."""

    @property
    def mean_forgotten(self) -> Forgotten:
        return Forgotten(*[self.momentum_accommodation] * 3)

    def forgotten(self, generator: np.random.Generator, count: int) -> Forgotten:
        """Draw them for some hits, from which a thin gas's start follows."""
        if self.blends:
            return Forgotten(*(np.full(count, share) for share in self.mean_forgotten))
        return Forgotten(*[generator.random(count) < self.momentum_accommodation] * 3)

    @property
    def arguments(self) -> dict[str, Any]:
        """The fields that are given, as plain numbers and dictionaries."""
        values = {field: getattr(self, field) for field in kinds_of(type(self))}
        given = {field: value for field, value in values.items() if value is not None}
        return {field: dict(value) if isinstance(value, Mapping) else value for field, value in given.items()}

    @property
    def numbers(self) -> dict[str, float]:
        """The parameters, by names such as "temperature" and "He.accommodation"."""
        found: dict[str, float] = {}
        for field, value in self.arguments.items():
            found |= {f"{name}.{field}": value[name] for name in value} if isinstance(value, dict) else {field: value}
        return found

    def with_numbers(self, numbers: Mapping[str, Any], *, checked: bool = True) -> Self:
        arguments = self.arguments
        for key, value in numbers.items():
            species, _, field = key.rpartition(".")
            arguments[field] = arguments[field] | {species: value} if species else value
        if checked:
            return dataclasses.replace(self, **arguments)
        wall = copy.copy(self)
        vars(wall).update(arguments)
        return wall

    def for_species(self, name: str) -> Self:
        chosen = {field: value[name] for field, value in self.arguments.items() if isinstance(value, dict)}
        return self.with_numbers(chosen, checked=False)

    def require_species(self, names: list[str]) -> None:
        """`names` are those of a mixture; a pure gas has one, which is empty."""
        for field, value in self.arguments.items():
            if isinstance(value, dict) and set(value) != set(names):
                gas = f"the mixture has {', '.join(names)}" if any(names) else "the gas is no mixture"
                raise InputError(f"{field} is given for {', '.join(value)}, but {gas}")

    def described(self, typical: Typical, prefix: str) -> dict[str, Parameter]:
        kinds = kinds_of(type(self))
        return {
            prefix + key: kinds[key.rpartition(".")[2]].parameter(prefix + key, value, typical)
            for key, value in self.numbers.items()
        }
