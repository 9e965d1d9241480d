"""What the solvers ask of a gas, and the paper's gas."""

import copy
import dataclasses
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

from ..support.checks import InputError
from .parameter import Parameter, Rate, Typical, check_fields, describe

BOLTZMANN = 1.380649e-23


class ConventionWarning(UserWarning):
    """A number is probably meant in another convention than ours."""


class CollisionLaw(NamedTuple):
    """A particle meets partners of relative speed |u| at the rate `rate`·(|u|/`reference_speed`)^`exponent`.

    It is then turned by an angle with cos χ = 2 R^(1/`alpha`) − 1, for uniform R.
    """

    rate: float
    exponent: float = 0.0
    reference_speed: float = 1.0
    alpha: float = 1.0

    @property
    def is_maxwell(self) -> bool:
        return self.exponent == 0 and self.alpha == 1

    def rate_at(self, speed: Any) -> Any:
        return self.rate * (speed / self.reference_speed) ** self.exponent


class LawGradient(NamedTuple):
    """An objective's derivatives in a collision law."""

    log_rate: float
    exponent: float
    alpha: float


class InternalEnergyWarning(UserWarning):
    """A molecule rotates or vibrates, and is treated as if it did not."""


class Component(NamedTuple):
    """A species, as a flow's solver sees it."""

    name: str
    """Empty in a pure gas."""
    fraction: float = 1.0
    """Of the molecules."""
    mass: float = 1.0
    """Over the mean mass."""
    rotational_modes: int = 0
    relaxation: float = 0.0
    """The probability that a collision relaxes its rotation."""


@dataclass(frozen=True)
class Gas(ABC):
    """A gas is a frozen dataclass of numbers that maps them to a collision law."""

    differentiable: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        self._check()
        for doubt in self.doubts():
            warnings.warn(doubt, ConventionWarning, stacklevel=3)

    def _check(self) -> None:
        """Turn the fields into floats, or refuse them."""
        check_fields(self)

    def doubts(self) -> list[str]:
        """Say which numbers are allowed, but look as if they follow another code's convention."""
        return []

    @property
    @abstractmethod
    def law(self) -> CollisionLaw: ...

    @abstractmethod
    def chain(self, name: str, gradient: LawGradient) -> float:
        """Return the derivative in one of the `differentiable` fields."""

    @property
    def components(self) -> tuple[Component, ...]:
        return (Component(""),)

    def pair_law(self, first: int, second: int) -> CollisionLaw:
        """Return how two `components` would collide if all the gas were of the second."""
        return self.law

    def doubts_at(self, coldest: float, hottest: float) -> list[str]:
        """Say what the model leaves out, and would matter between these temperatures."""
        return []

    def in_uniform_runs(self) -> "Gas":
        """Return the gas that `simulate` and `estimate` run, or refuse it."""
        return self

    @property
    def numbers(self) -> dict[str, Any]:
        """The arguments that make this gas, but for those that mean nothing in it."""
        return dataclasses.asdict(self)

    @property
    def variance_per_temperature(self) -> float:
        """Return k/m."""
        return 1.0

    @property
    def units(self) -> tuple[str, str]:
        """Return the units of velocity and of time."""
        return "1", "1"

    @property
    def in_si(self) -> bool:
        return self.units[1] == "s"

    @property
    def molecular_mass(self) -> float:
        return BOLTZMANN / self.variance_per_temperature if self.in_si else 1.0

    @property
    def parameters(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self.differentiable}

    def described(self) -> dict[str, Parameter]:
        """Return the `parameters` with their units, scales and ranges."""
        return describe(self, self.parameters, Typical())

    def with_parameters(self, **values: Any) -> Self:
        return dataclasses.replace(self, **values)

    def varied(self, values: Mapping[str, float]) -> Self:
        """Return the gas at an optimiser's trial or a difference's step. Nobody typed these, so they raise no doubt."""
        gas = copy.copy(self)
        vars(gas).update(values)
        gas._check()
        return gas


@dataclass(frozen=True)
class MaxwellGas(Gas):
    """Maxwell molecules with isotropic scattering, in units where k/m = 1."""

    collision_rate: Rate = 1.0
    differentiable = ("collision_rate",)

    @property
    def law(self) -> CollisionLaw:
        return CollisionLaw(self.collision_rate)

    def chain(self, name: str, gradient: LawGradient) -> float:
        if self.collision_rate == 0:
            raise InputError("the gradient in collision_rate needs collisions, but collision_rate is 0")
        return gradient.log_rate / self.collision_rate
