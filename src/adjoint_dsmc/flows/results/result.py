"""A result is a formula in a few means over the molecules. It takes complex numbers too, which gives its gradient."""

import enum
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...physics.gas import Component
from ..case import Case
from ..slab.geometry import SIDES
from ..units import Units


class Powers(NamedTuple):
    """Of v_x, of v_y, of v_y² + v_z², and of the rotation's energy.

    A flow keeps all products of the first three up to degree 4, and the last times 1, v_x or v_y.
    """

    across: int = 0
    along: int = 0
    tangential: int = 0
    rotation: int = 0


class Gain(enum.IntEnum):
    """What a wall takes from the molecules."""

    ACROSS_MOMENTUM = 0
    ALONG_MOMENTUM = 1
    ENERGY = 2


@dataclass(frozen=True)
class Frame:
    """What turns the solver's pure numbers into results. Its units stay fixed when a parameter moves."""

    case: Case
    units: Units
    parameters: Mapping[str, Any]

    @property
    def number_density(self) -> Any:
        return self.parameters.get("number_density", self.case.number_density)

    @property
    def mass_density(self) -> Any:
        return self.case.molecular_mass * self.number_density

    @property
    def pressure(self) -> Any:
        return self.mass_density * self.units.speed**2

    @property
    def temperature(self) -> float:
        return self.case.temperature_unit(self.units)

    def growth(self, component: Component) -> Any:
        """Return how many times denser a species of a mixture is than in the run."""
        if not component.name:
            return 1.0
        return self.parameters[f"{component.name}.number_density"] / (component.fraction * self.case.number_density)

    def unit(self, si_units: str) -> Any:
        """Return the size of the solver's unit for a quantity that has these SI units."""
        return {
            "m-3": self.number_density,
            "m s-1": self.units.speed,
            "K": self.temperature,
            "Pa": self.pressure,
            "W m-2": self.pressure * self.units.speed,
            "kg m-1 s-1": self.mass_density * self.units.speed * self.parameters["width"],
        }[si_units]


@dataclass(frozen=True)
class Seen:
    """What a formula is given. Velocities are in the frame's units, and v_y is measured from their drift."""

    frame: Frame
    species_moment: Callable[[Powers, int], Any]
    species_gain: Callable[[Gain, int], Any]
    side: str = ""
    species: str = ""
    """If it is given, the formula sees this one alone."""

    def count(self, powers: Powers) -> Any:
        """Return the integral over the molecules, whose mean density is 1: at a profile's point, or over the gap."""
        return self._sum(lambda place, component: self.species_moment(powers, place))

    def moment(self, powers: Powers) -> Any:
        """Return the same with each molecule's mass, of which the mean is 1."""
        return self._sum(lambda place, component: component.mass * self.species_moment(powers, place))

    def rotation(self, powers: Powers) -> Any:
        """Return the same with the energy of its rotation."""
        turning = powers._replace(rotation=1)
        return self._sum(lambda place, each: self.species_moment(turning, place) if each.rotational_modes else 0)

    def gain(self, gain: Gain) -> Any:
        """Return what the wall at `side` takes in unit time, for each molecule of the gas."""
        return self._sum(lambda place, component: self.species_gain(gain, place))

    @property
    def modes(self) -> Any:
        """The density of rotational modes."""
        return self._sum(lambda place, component: component.rotational_modes * self.species_moment(Powers(), place))

    @property
    def whole_count(self) -> Any:
        """In the whole gap. No sample is needed for this, or for the next."""
        return self._sum(lambda place, component: component.fraction)

    @property
    def whole_mass(self) -> Any:
        return self._sum(lambda place, component: component.fraction * component.mass)

    @functools.cached_property
    def _chosen(self) -> list[tuple[int, Component]]:
        return [pair for pair in enumerate(self.frame.case.gas.components) if self.species in ("", pair[1].name)]

    def _sum(self, of_species: Callable[[int, Component], Any]) -> Any:
        return sum(self.frame.growth(component) * of_species(place, component) for place, component in self._chosen)


Formula = Callable[[Seen], Any]


class Where(enum.Enum):
    WALL = enum.auto()
    GAP = enum.auto()
    POINT = enum.auto()
    CHANNEL = enum.auto()
    """In the whole gap, for a steady flow between like walls. The formula gives the result times the force."""


@dataclass(frozen=True)
class Result:
    name: str
    long_name: str
    units: str
    """In SI."""
    where: Where
    formula: Formula
    needs_rotation: bool = False

    @property
    def names(self) -> list[str]:
        return self.names_for("")

    def names_for(self, species: str) -> list[str]:
        """Return such names as "lower.heat", "lower.He.heat" and "He.flow_rate"."""
        name = f"{species}.{self.name}" if species else self.name
        return [f"{side}.{name}" for side in SIDES] if self.where is Where.WALL else [name]
