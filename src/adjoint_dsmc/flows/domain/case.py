"""The physics of a flow in a domain, and the same in the solver's units.

Those have k, the mean mass and the gas's `number_density` as 1, and the domain's size as their length.
"""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ...physics.gas import BOLTZMANN, Gas
from ...physics.walls import WallLaw
from ...support.checks import Array, InputError
from ...support.problems import naming
from ..gas_checks import checked_gas, doubts_about_units, warn_of_units
from ..scaled_gas import ScaledGas
from ..units import Units
from .boundaries import Mirror, Opening, Vacuum
from .features import Body, Features, bodies_of, features_of
from .geometry import Domain
from .outline import Outline

KNUDSEN = (
    "Kn = λ/length, with the hard-sphere mean free path λ = (16/5) μ √(kT/2πm)/p in the stream or the densest "
    "reservoir, and the length of the body or the width of the narrowest passage"
)
FARTHEST = 300
"""The greatest ratio of two speeds in one domain."""
LEAST_INFLOW = 2e-3
"""Through all openings, over what their reservoirs would send the other way."""


class Reservoir(NamedTuple):
    density: float
    temperature: float
    velocity: tuple[float, float] = (0.0, 0.0)

    @property
    def speed(self) -> float:
        return math.hypot(*self.velocity)

    @property
    def pressure(self) -> float:
        return self.density * self.temperature

    def flux(self, normal_velocity: Any, mass: Any = 1.0) -> Any:
        return maxwellian_flux(self.density, self.temperature / mass, normal_velocity)


def maxwellian_flux(density: Any, variance: Any, normal_velocity: Any) -> Any:
    """Return the molecules that cross unit area in unit time, if the gas's velocity has this part along their way."""
    from scipy.special import ndtr

    spread = np.sqrt(variance)
    drift = normal_velocity / spread
    return density * spread * np.maximum(np.exp(-(drift**2) / 2) / math.sqrt(2 * math.pi) + drift * ndtr(drift), 0)


class Passage(NamedTuple):
    """Between reservoirs at rest."""

    upstream: Reservoir
    pressure_drop: float
    downstream: tuple[int, ...]
    """The boundaries with the lower pressure."""


class DomainDrives(NamedTuple):
    """How hard each cause drives the flow, on a scale where 1 is strong."""

    stream: float
    sliding: float
    heat: float
    pressure: float


@dataclass(frozen=True)
class DomainCase:
    domain: Domain
    gas: Gas

    @classmethod
    def checked(cls, domain: Domain, gas: Gas | None) -> Self:
        case = cls(domain, checked_gas(gas))
        species = [component.name for component in case.gas.components]
        for name, boundary in domain.boundaries.items():
            if name in species:
                raise InputError(f"{name} names both a boundary and a species; rename one")
            if isinstance(boundary.kind, WallLaw):
                with naming(name, "."):
                    boundary.kind.require_species(species)
        case._require_sane_states()
        case._require_steady_flow()
        warn_of_units(case.doubts())
        return case

    def _require_sane_states(self) -> None:
        """Numbers this far apart come from a slip in the units."""
        states = {self.names[number]: kind for number, kind in self._of_kind(Opening | WallLaw).items()}
        coldest = min(states, key=lambda name: states[name].temperature, default="")
        for name, kind in states.items():
            least = states[coldest].temperature
            if kind.temperature > FARTHEST**2 * least:
                raise InputError(f"{name} is over {FARTHEST**2:g} times as hot as {coldest}; check their units")
            if np.abs(kind.velocity).max() > FARTHEST * math.sqrt(self.gas.variance_per_temperature * least):
                raise InputError(
                    f"{name}.velocity is over {FARTHEST} times the molecules' at {coldest}; check its units"
                )

    def _require_steady_flow(self) -> None:
        if self.reservoirs:
            self._require_inflow()
            return
        if self.is_open.any():
            raise InputError("the gas can leave into a vacuum, but no opening lets any in; so nothing would stay")
        laws = [wall.for_species(name) for wall in self.walls.values() for name in self.scaled_gas.names]
        if not any(law.mean_forgotten.normal or (law.mean_forgotten.tangential and self.gas.law.rate) for law in laws):
            raise InputError(
                "this gas has no opening, and only mirrors or specular walls around it. It keeps whatever energy it "
                "has, so there is no single steady flow; add an opening, or a wall that accommodates"
            )

    def _require_inflow(self) -> None:
        faces = self.outline.faces
        areas = self.outline.areas(faces)
        crossing = np.zeros(2)
        for number, reservoir in self.reservoirs.items():
            rows = faces.boundary == number
            crossing += reservoir.flux(np.outer([1, -1], faces.normal[rows] @ reservoir.velocity)) @ areas[rows]
        if crossing[0] < LEAST_INFLOW * crossing[1]:
            names = " and ".join(self.names[number] for number, each in self.reservoirs.items() if each.speed)
            raise InputError(
                f"the velocity of {names} points out of the gas, so next to nothing enters; check its sign"
            )

    def doubts(self) -> list[str]:
        walls = self._of_kind(WallLaw).values() or self._of_kind(Opening).values()
        density = self.number_density * self.reference.density
        return doubts_about_units(self.gas, [wall.temperature for wall in walls], density, self.knudsen)

    def _of_kind(self, kind: Any) -> dict[int, Any]:
        boundaries = enumerate(self.domain.boundaries.values())
        return {number: boundary.kind for number, boundary in boundaries if isinstance(boundary.kind, kind)}

    def _flags(self, kind: Any) -> Array:
        return np.isin(np.arange(len(self.names)), list(self._of_kind(kind)))

    @property
    def names(self) -> list[str]:
        """Of the boundaries, which the solver knows by their places here."""
        return list(self.domain.boundaries)

    @functools.cached_property
    def is_wall(self) -> Array:
        return self._flags(WallLaw)

    @functools.cached_property
    def is_open(self) -> Array:
        return self._flags(Opening | Vacuum)

    @property
    def outline(self) -> Outline:
        return self.domain._outline

    @functools.cached_property
    def bodies(self) -> list[Body]:
        return bodies_of(self.outline, self.is_wall)

    @functools.cached_property
    def features(self) -> Features:
        return features_of(self.outline, self.bodies, self.is_wall, self._flags(Mirror))

    @property
    def in_si(self) -> bool:
        return self.gas.in_si

    @property
    def number_density(self) -> float:
        return self.gas.number_density if self.in_si else 1.0  # type: ignore[attr-defined]

    @functools.cached_property
    def temperature_unit(self) -> float:
        temperatures = [kind.temperature for kind in self._of_kind(Opening | WallLaw).values()]
        return math.sqrt(min(temperatures) * max(temperatures)) if temperatures else 1.0

    @functools.cached_property
    def units(self) -> Units:
        return Units(self.outline.size, math.sqrt(self.gas.variance_per_temperature * self.temperature_unit), 0.0)

    @functools.cached_property
    def scaled_gas(self) -> ScaledGas:
        return ScaledGas(self.gas, self.units)

    @functools.cached_property
    def walls(self) -> dict[int, WallLaw]:
        """By boundary, in the solver's units; as are the next."""
        return {
            number: dataclasses.replace(
                wall, temperature=wall.temperature / self.temperature_unit, velocity=wall.velocity / self.units.speed
            )
            for number, wall in self._of_kind(WallLaw).items()
        }

    @functools.cached_property
    def coldest(self) -> float:
        """The least temperature of a wall or a reservoir."""
        return min(each.temperature for each in self._of_kind(Opening | WallLaw).values()) / self.temperature_unit

    @functools.cached_property
    def accommodation(self) -> Array:
        """Of each boundary, roughly, for the species that it affects least. It is zero for all but the walls."""
        shares = np.zeros(len(self.names))
        for number, wall in self.walls.items():
            forgotten = [wall.for_species(name).mean_forgotten for name in self.scaled_gas.names]
            of_species = [(each.normal + each.tangential) / 2 for each in forgotten]
            shares[number] = min((share for share in of_species if share), default=0.0)
        return shares

    @functools.cached_property
    def reservoirs(self) -> dict[int, Reservoir]:
        return {number: self._reservoir(opening) for number, opening in self._of_kind(Opening).items()}

    def _reservoir(self, opening: Opening) -> Reservoir:
        density = opening.number_density or self.number_density
        if opening.pressure:
            density = opening.pressure / (opening.temperature * (BOLTZMANN if self.in_si else 1))
        along, across = (part / self.units.speed for part in opening.drift)
        return Reservoir(density / self.number_density, opening.temperature / self.temperature_unit, (along, across))

    @functools.cached_property
    def stream(self) -> Reservoir | None:
        """The moving reservoir that carries the most momentum."""
        moving = [reservoir for reservoir in self.reservoirs.values() if reservoir.speed]
        return max(moving, key=lambda reservoir: reservoir.density * reservoir.speed**2, default=None)

    @functools.cached_property
    def reference(self) -> Reservoir:
        """The stream, or the densest reservoir, or else the gas at the walls' mean temperature."""
        if self.reservoirs:
            return self.stream or max(self.reservoirs.values())
        return Reservoir(1.0, float(np.mean([wall.temperature for wall in self.walls.values()])))

    @property
    def _pressures(self) -> dict[int, float]:
        """Behind each open boundary."""
        reservoirs = self.reservoirs
        numbers = self._of_kind(Opening | Vacuum)
        return {number: reservoirs[number].pressure if number in reservoirs else 0.0 for number in numbers}

    @functools.cached_property
    def passage(self) -> Passage | None:
        if self.stream or not self.walls or not self.reservoirs:
            return None
        pressures = self._pressures
        upstream = max(self.reservoirs.values(), key=lambda reservoir: reservoir.pressure)
        lower = {number: each for number, each in pressures.items() if not math.isclose(each, upstream.pressure)}
        if not lower or not math.isclose(min(lower.values()), max(lower.values())):
            return None
        return Passage(upstream, upstream.pressure - max(lower.values()), tuple(lower))

    @functools.cached_property
    def drives(self) -> DomainDrives:
        """Friction heats a wall too. Reservoirs of two temperatures drive a flow even at one pressure."""
        spread = math.sqrt(self.reference.temperature)
        stream = self.reference.speed / spread if self.walls else 0.0
        sliding = max((abs(wall.velocity) for wall in self.walls.values()), default=0.0) / spread
        of_reservoirs = [reservoir.temperature for reservoir in self.reservoirs.values()]
        warmth = float(np.ptp(np.log([*of_reservoirs, *(wall.temperature for wall in self.walls.values())])))
        heat = max(warmth, max(stream, sliding) ** 2 / 5 * (max(stream, sliding) > 1)) if self.walls else 0.0
        pressure = 0.0
        if self.reservoirs and not self.stream:
            pressures = list(self._pressures.values())
            pressure = max(1 - min(pressures) / max(pressures), float(np.ptp(np.log(of_reservoirs))) / 4)
        return DomainDrives(*(drive * (drive > 1e-9) for drive in (stream, sliding, heat, pressure)))

    @property
    def is_uniform(self) -> bool:
        """Whether nothing disturbs the gas, so that its flow is one Maxwellian everywhere."""
        faces = self.outline.faces
        against_mirrors = faces.normal[~self.is_open[faces.boundary]] @ self.reference.velocity
        if np.any(np.abs(against_mirrors) > 1e-9):
            return False
        return not any(self.drives) and len(set(self.reservoirs.values())) <= 1 and all(self._pressures.values())

    def frontal_area(self, boundary: int) -> float:
        """Of the body that a wall belongs to, as the stream sees it. If it has none, the body's own area stands in."""
        faces = self.outline.faces
        own = [body for body in self.bodies if boundary in faces.boundary[body.faces]]
        along_x, along_y = self.reference.velocity
        across = np.vstack([body.corners for body in own]) @ [-along_y, along_x]
        across /= self.reference.speed
        if np.ptp(across) < 1e-9:
            return float(sum(self.outline.areas(faces.chosen(body.faces)).sum() for body in own))
        return float(np.pi * np.ptp(across**2) if self.domain.axisymmetric else np.ptp(across))

    def unit(self, si_units: str) -> float:
        """Return the size of the solver's unit for a quantity that has these units in SI."""
        length, speed, _ = self.units
        mass_flux = self.gas.molecular_mass * self.number_density * speed
        return {
            "1": 1.0,
            "m": length,
            "m2": length**2,
            "m3": length**3,
            "m-3": self.number_density,
            "m s-1": speed,
            "m2 s-1": speed * length,
            "m3 s-1": speed * length**2,
            "K": self.temperature_unit,
            "kg m-1 s-1": mass_flux * length,
            "kg s-1": mass_flux * length**2,
            "Pa": mass_flux * speed,
            "N m-1": mass_flux * speed * length,
            "N": mass_flux * speed * length**2,
            "W m-2": mass_flux * speed**2,
            "W m-1": mass_flux * speed**2 * length,
            "W": mass_flux * speed**2 * length**2,
        }[si_units]

    @functools.cached_property
    def length(self) -> float:
        """That of KNUDSEN, in the solver's units."""
        largest = max((body.size for body in self.bodies), default=1.0)
        return largest if self.stream else min(self.features.narrowest, largest)

    @property
    def knudsen(self) -> float:
        if not self.scaled_gas.collides:
            return math.inf
        density, temperature, _ = self.reference
        rate = density * float(self.scaled_gas.relaxation_rate(temperature))
        return 16 / 5 * math.sqrt(temperature / (2 * math.pi)) / rate / self.length

    @property
    def rarefaction(self) -> float:
        return 8 / (5 * math.sqrt(math.pi)) / self.knudsen

    @property
    def mach(self) -> float:
        """Of the stream."""
        gas = self.scaled_gas
        modes = 3 + gas.fraction @ gas.modes
        return self.reference.speed / math.sqrt((modes + 2) / modes * self.reference.temperature)

    @property
    def parameters(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name, boundary in self.domain.boundaries.items():
            found |= {f"{name}.{key}": value for key, value in boundary.numbers.items()}
        return found | self.gas.parameters | ({"number_density": self.number_density} if self.in_si else {})
