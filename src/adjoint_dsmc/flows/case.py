"""The physics of a slab: its parameters by name, and the same in the units that the solver works in."""

import collections
import dataclasses
import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ..physics.gas import Gas
from ..physics.mixture import Mixture
from ..physics.parameter import DENSITY, Parameter, Typical, describe, kinds_of
from ..support.checks import InputError
from ..support.problems import naming
from .gas_checks import checked_gas, doubts_about_units, warn_of_units
from .scaled_gas import ScaledGas
from .slab.continuum import Continuum, continuum
from .slab.dimensionless import Scaled
from .slab.geometry import SIDES, Slab
from .units import Units

KNUDSEN = "Kn = λ/width, with the hard-sphere mean free path λ = (16/5) μ √(kT/2πm)/p at the walls' mean temperature"
RAREFACTION = "δ = p width/(μ √(2kT/m)) = 0.903/Kn"


@dataclass(frozen=True)
class Case:
    slab: Slab
    gas: Gas

    @classmethod
    def checked(cls, slab: Slab, gas: Gas | None) -> Self:
        if not isinstance(slab, Slab):
            raise InputError(f"a flow needs a Slab or a Domain, not {slab!r}")
        gas = checked_gas(gas)
        for side, wall in zip(SIDES, slab.walls, strict=True):
            with naming(side, "."):
                wall.require_species([component.name for component in gas.components])
        case = cls(slab, gas)
        warn_of_units(case.doubts())
        return case

    def doubts(self) -> list[str]:
        """Say which numbers are allowed, but are probably meant in other units."""
        temperatures = [wall.temperature for wall in self.slab.walls]
        return doubts_about_units(self.gas, temperatures, self.number_density, self.knudsen)

    @property
    def _by_owner(self) -> dict[str, Parameter]:
        units = self.wall_units
        typical = Typical(speed=units.speed, acceleration=min(self.knudsen, 0.2) * units.speed / units.time)
        found: dict[str, Parameter] = {}
        for side, wall in zip(SIDES, self.slab.walls, strict=True):
            found |= wall.described(typical, f"{side}.")
        found |= self.gas.described()
        if self.in_si and not self.is_mixture:
            found["number_density"] = DENSITY.parameter("number_density", self.number_density, typical)
        return found | describe(self.slab, kinds_of(Slab), typical)

    @property
    def described(self) -> dict[str, Parameter]:
        """Return each of the `names` with its units, scale and range. One that the walls share has their mean."""
        found = self._by_owner
        for name, parts in self.shared.items():
            mean = sum(found[part].value for part in parts) / len(parts)
            found[name] = dataclasses.replace(found[next(iter(parts))], name=name, value=mean)
        if self.is_mixture:
            found["number_density"] = DENSITY.parameter("number_density", self.number_density, Typical())
        return found

    @property
    def parameters(self) -> dict[str, float]:
        """Return the independent ones."""
        of_walls = {
            f"{side}.{field}": value
            for side, wall in zip(SIDES, self.slab.walls, strict=True)
            for field, value in wall.numbers.items()
        }
        density = {"number_density": self.number_density} if self.in_si and not self.is_mixture else {}
        of_slab = {field: getattr(self.slab, field) for field in kinds_of(Slab)}
        return of_walls | self.gas.parameters | density | of_slab

    @property
    def shared(self) -> dict[str, dict[str, float]]:
        """Return the names that move several `parameters`, each with how far it moves those.

        "accommodation" is that of both walls, and a mixture's "number_density" keeps its composition. If a wall has an
        accommodation for each species, "lower.accommodation" moves them all, and "He.accommodation" both walls' one.
        """
        found: dict[str, dict[str, float]] = collections.defaultdict(dict)
        for side, wall in zip(SIDES, self.slab.walls, strict=True):
            for key in wall.numbers:
                field = key.rpartition(".")[2]
                if not kinds_of(type(wall))[field].drives:
                    for name in dict.fromkeys((field, key, f"{side}.{field}")):
                        found[name][f"{side}.{key}"] = 1.0
        shared = {name: parts for name, parts in found.items() if _is_shared(name, list(parts))}
        if self.is_mixture:
            shared["number_density"] = {f"{each.name}.number_density": each.fraction for each in self.gas.components}
        return shared

    @property
    def names(self) -> list[str]:
        return [*self.parameters, *self.shared]

    def with_parameters(self, values: Mapping[str, Any]) -> Self:
        """Where two names move one parameter, the narrower one holds."""
        every = self.parameters
        of_walls = {name: parts for name, parts in self.shared.items() if name in values and name != "number_density"}
        for name in sorted(of_walls, key=lambda name: -len(of_walls[name])):
            every |= dict.fromkeys(of_walls[name], values[name])
        every |= values
        lower, upper = (
            wall.with_numbers({key: every[f"{side}.{key}"] for key in wall.numbers})
            for side, wall in zip(SIDES, self.slab.walls, strict=True)
        )
        of_gas = [*self.gas.parameters, "number_density"] if self.is_mixture else self.gas.numbers
        gas = self.gas.varied({name: values[name] for name in of_gas if name in values})
        return type(self)(Slab(every["width"], lower, upper, every["force"]), gas)

    @property
    def is_mixture(self) -> bool:
        return isinstance(self.gas, Mixture)

    @property
    def number_density(self) -> float:
        return self.gas.number_density if self.in_si else 1.0  # type: ignore[attr-defined]

    @property
    def driven_results(self) -> list[str]:
        """Return the results for which such a flow is usually run."""
        lower, upper = self.slab.walls
        driven = {
            "lower.shear": lower.velocity != upper.velocity,
            "lower.heat": lower.temperature != upper.temperature,
            "flow_rate": self.slab.force != 0,
        }
        return [name for name, applies in driven.items() if applies] or ["lower.shear", "lower.heat"]

    @property
    def in_si(self) -> bool:
        return self.gas.in_si

    @property
    def molecular_mass(self) -> float:
        return self.gas.molecular_mass

    @property
    def wall_units(self) -> Units:
        """Return the units of the walls' mean temperature and velocity."""
        temperature = (self.slab.lower.temperature + self.slab.upper.temperature) / 2
        drift = (self.slab.lower.velocity + self.slab.upper.velocity) / 2
        return Units(self.slab.width, math.sqrt(self.gas.variance_per_temperature * temperature), drift)

    @property
    def knudsen(self) -> float:
        """Return the number that KNUDSEN defines. For hard spheres it is 1/(√2 π d² n width)."""
        gas = ScaledGas(self.gas, self.wall_units)
        return 16 / 5 / math.sqrt(2 * math.pi) / float(gas.relaxation_rate(1.0)) if gas.collides else math.inf

    @property
    def rarefaction(self) -> float:
        """Return the number that RAREFACTION defines."""
        return float(ScaledGas(self.gas, self.wall_units).relaxation_rate(1.0)) / math.sqrt(2)

    def in_units(self, units: Units) -> Scaled:
        walls = [
            dataclasses.replace(
                wall,
                temperature=wall.temperature / self.temperature_unit(units),
                velocity=(wall.velocity - units.drift) / units.speed,
            )
            for wall in self.slab.walls
        ]
        return Scaled(tuple(walls), self.slab.force * units.time / units.speed, ScaledGas(self.gas, units))

    def temperature_unit(self, units: Units) -> float:
        return units.speed**2 / self.gas.variance_per_temperature

    @functools.cached_property
    def steady_units(self) -> Units:
        """Return units in which the steady gas has about unit temperature and no mean velocity."""
        rough = self.wall_units
        guess = continuum(self.in_units(rough))
        return rough.adapted(guess.mean(guess.velocity), guess.mean(guess.temperature))

    @functools.cached_property
    def steady_guess(self) -> Continuum:
        return continuum(self.in_units(self.steady_units))


def _is_shared(name: str, parts: list[str]) -> bool:
    """A name that begins with no side must move both walls."""
    sides = {part.partition(".")[0] for part in parts}
    return parts != [name] and (len(sides) == len(SIDES) or name.partition(".")[0] in SIDES)
