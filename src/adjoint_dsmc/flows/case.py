"""The physics of a flow: its parameters by name, and the same in the units that the solver works in."""

import dataclasses
import functools
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..physics.gas import BOLTZMANN, ConventionWarning, Gas, MaxwellGas
from ..physics.vss import HEAVIEST_MOLECULE, VSSGas
from ..support.checks import InputError
from .continuum import Continuum, continuum
from .scaled import Scaled, Units
from .slab import SIDES, WALL_PARAMETERS, Slab

BOTH_WALLS = "accommodation"
"""The parameter that moves both walls' accommodation together."""
KNUDSEN = "Kn = λ/width, with the hard-sphere mean free path λ = (16/5) μ √(kT/2πm)/p at the walls' mean temperature"
RAREFACTION = "δ = p width/(μ √(2kT/m)) = 0.903/Kn"
LEAST_DENSITY = 1e9
"""In m-3. It is 4e-12 Pa at room temperature."""
SI_UNITS = {
    "temperature": "K",
    "velocity": "m s-1",
    "diameter": "m",
    "width": "m",
    "number_density": "m-3",
    "pressure": "Pa",
    "force": "m s-2",
    "mass": "kg",
    "reference_temperature": "K",
    "collision_rate": "s-1",
    **dict.fromkeys(("dt", "warm_up", "duration", "t_final", "times"), "s"),
}


def si_units_of(setting: str) -> str:
    return SI_UNITS.get(setting.split(".")[-1], "1")


@dataclass(frozen=True)
class Case:
    slab: Slab
    gas: Gas

    @classmethod
    def checked(cls, slab: Slab, gas: Gas | None) -> Self:
        if not isinstance(slab, Slab):
            raise InputError(f"a flow needs a Slab, not {slab!r}")
        if not isinstance(gas := MaxwellGas() if gas is None else gas, Gas):
            raise InputError(f"gas must be a MaxwellGas or VSSGas, not {gas!r}")
        has_density = "number_density" in {field.name for field in dataclasses.fields(gas)}
        if gas.in_si and not has_density:
            raise InputError(
                f"a flow's fluxes need the gas's density; give {type(gas).__name__} a field number_density"
            )
        if not gas.in_si and (gas.units != ("1", "1") or (has_density and gas.variance_per_temperature != 1)):
            raise InputError(
                f"a flow's gas is in SI units, or has none; let the units of {type(gas).__name__} be ('m s-1', 's')"
            )
        case = cls(slab, gas)
        for doubt in case.doubts():
            warnings.warn(doubt, ConventionWarning, stacklevel=3)
        return case

    def doubts(self) -> list[str]:
        """Say which numbers are allowed, but are probably meant in other units."""
        gas = self.gas
        if not isinstance(gas, VSSGas) or gas.mass > HEAVIEST_MOLECULE:
            return []
        doubts = []
        colder, hotter = sorted(wall.temperature for wall in self.slab.walls)
        pressure = gas.number_density * BOLTZMANN * (colder + hotter) / 2
        frozen = gas.freezes(colder, pressure)
        if frozen or hotter < gas.triple_point:
            doubts.append(
                f"The walls are at {colder:g} and {hotter:g} K, and the gas's triple point is {gas.triple_point:g} K"
                f"{', so it would freeze onto a wall, which the model leaves out' if frozen else ''}. "
                f"If degrees Celsius are meant, add 273.15, or write '{colder:g} °C' in a file."
            )
        if gas.number_density < LEAST_DENSITY and self.knudsen > 1e9:
            doubts.append(
                f"number_density = {gas.number_density:g} m-3 is less than in any vacuum chamber. "
                "Is it a pressure, or in other units?"
            )
        return doubts

    @property
    def parameters(self) -> dict[str, float]:
        of_walls = {
            f"{side}.{name}": getattr(wall, name)
            for side, wall in zip(SIDES, self.slab.walls, strict=True)
            for name in WALL_PARAMETERS
        }
        density = {"number_density": self.gas.number_density} if self.in_si else {}  # type: ignore[attr-defined]
        return of_walls | self.gas.parameters | density | {"width": self.slab.width, "force": self.slab.force}

    @property
    def names(self) -> list[str]:
        return [*self.parameters, BOTH_WALLS]

    @property
    def scales(self) -> dict[str, float]:
        """Return what counts as a large change of each parameter: its own size, where zero is a natural origin."""
        units, sizes = self.wall_units, {name: abs(value) or 1.0 for name, value in self.parameters.items()}
        return sizes | {
            **{f"{side}.velocity": units.speed for side in SIDES},
            **{name: 1.0 for name in self.names if name.endswith(BOTH_WALLS)},
            "force": abs(self.slab.force) or min(self.knudsen, 0.2) * units.speed / units.time,
        }

    def with_parameters(self, values: Mapping[str, Any]) -> Self:
        both = {f"{side}.{BOTH_WALLS}": values[BOTH_WALLS] for side in SIDES if BOTH_WALLS in values}
        every = self.parameters | both | dict(values)
        lower, upper = (
            dataclasses.replace(wall, **{name: every[f"{side}.{name}"] for name in WALL_PARAMETERS})
            for side, wall in zip(SIDES, self.slab.walls, strict=True)
        )
        of_gas = {field.name: every[field.name] for field in dataclasses.fields(self.gas) if field.name in values}
        return type(self)(Slab(every["width"], lower, upper, every["force"]), self.gas.varied(of_gas))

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
        scaled = self.in_units(self.wall_units)
        return 16 / 5 / math.sqrt(2 * math.pi) / float(scaled.relaxation_rate(1.0)) if scaled.rate else math.inf

    @property
    def rarefaction(self) -> float:
        """Return the number that RAREFACTION defines."""
        return float(self.in_units(self.wall_units).relaxation_rate(1.0)) / math.sqrt(2)

    def in_units(self, units: Units) -> Scaled:
        law, walls = self.gas.law, self.slab.walls
        return Scaled(
            temperature=np.array([wall.temperature for wall in walls]) / self.temperature_unit(units),
            velocity=(np.array([wall.velocity for wall in walls]) - units.drift) / units.speed,
            accommodation=np.array([wall.accommodation for wall in walls]),
            force=self.slab.force * units.time / units.speed,
            rate=float(law.rate_at(units.speed)) * units.time,
            exponent=float(law.exponent),
            alpha=float(law.alpha),
        )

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
