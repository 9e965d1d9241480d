"""Variable soft spheres (Koura and Matsumoto, Phys. Fluids A 3, 2459, 1991), in SI units."""

import dataclasses
import math
import warnings
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from ..support.checks import InputError, whole
from ..support.files import PathLike
from .gas import BOLTZMANN as BOLTZMANN
from .gas import CollisionLaw, Component, Gas, InternalEnergyWarning, LawGradient
from .named_gases import NAMED_GASES, TRIPLE_POINTS, named_numbers
from .parameter import Density, Kind, Length, Mass, Positive, Range
from .sparta import ATOMIC_MASS, read_sparta

HEAVIEST_MOLECULE = 1000 * ATOMIC_MASS
OMEGA_RANGE = Range(0, 1, excludes_low=True, beyond_high="slow pairs would collide without bound")
OF_ROTATION = ("rotational_modes", "rotational_collision_number", "vibrational_temperature")
FROZEN_VIBRATION = 5.5
"""Below its temperature over this, one vibration adds under 5% to a diatomic gas's heat capacity."""
CLASSICAL_HYDROGEN = 250.0
"""In K. Below it, hydrogen's rotation holds markedly less than kT."""


def checked_modes(modes: Any) -> int:
    count = whole("rotational_modes", modes, 0, 3)
    if count == 1:
        raise InputError("rotational_modes must be 0 for an atom, 2 for a linear molecule or 3 for any other, not 1")
    return count


@dataclass(frozen=True, kw_only=True, repr=False)
class VSSGas(Gas):
    """A gas with σ_T = π d² (2 k T_ref / (m_r |u|²))^(ω − 1/2) / Γ(5/2 − ω), where m_r = m/2.

    α = 1 is variable hard spheres. With it, ω = 1/2 is hard spheres and ω = 1 is Maxwell molecules.

    With 2 or 3 `rotational_modes`, a collision relaxes a molecule's rotation with the probability
    1/`rotational_collision_number`, by Larsen and Borgnakke's model. `vibrational_temperature` only decides a warning.
    """

    mass: Mass
    diameter: Length
    omega: Annotated[float, Kind(range=OMEGA_RANGE)]
    alpha: Positive = 1.0
    reference_temperature: Annotated[float, Kind("K")] = 273.15
    number_density: Density
    rotational_modes: int = 0
    rotational_collision_number: Annotated[float, Kind(range=Range(1))] = 5.0
    vibrational_temperature: Annotated[float, Kind("K")] = 3371.0
    _read_from_files: bool = field(default=False, repr=False, compare=False)
    """A uniform run treats such a molecule as an atom, as programs that were written before rotation expect."""
    differentiable = ("diameter", "omega", "alpha")

    def _check(self) -> None:
        super()._check()
        object.__setattr__(self, "rotational_modes", checked_modes(self.rotational_modes))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.numbers.items())})"

    @property
    def numbers(self) -> dict[str, Any]:
        left_out = ("_read_from_files", *(() if self.rotational_modes else OF_ROTATION))
        return {name: value for name, value in dataclasses.asdict(self).items() if name not in left_out}

    @property
    def parameters(self) -> dict[str, float]:
        of_rotation = {"rotational_collision_number": self.rotational_collision_number} if self.rotational_modes else {}
        return super().parameters | of_rotation

    @property
    def components(self) -> tuple[Component, ...]:
        relaxation = 1 / self.rotational_collision_number if self.rotational_modes else 0.0
        return (Component("", rotational_modes=self.rotational_modes, relaxation=relaxation),)

    def in_uniform_runs(self) -> Gas:
        if not self.rotational_modes:
            return self
        if not self._read_from_files:
            raise InputError(
                "a uniform gas is one monatomic species, but this one rotates. simulate_flow serves it, as does "
                "`adjoint-dsmc flow`; between two specular walls, a flow in time is a uniform gas"
            )
        message = (
            "This gas has internal energy, which is left out here: it is treated as a monatomic gas of the same "
            "viscosity. Its heat capacity and heat fluxes are too small; simulate_flow includes its rotation."
        )
        warnings.warn(message, InternalEnergyWarning, stacklevel=4)
        return self.varied(
            {"rotational_modes": 0, "rotational_collision_number": 5.0, "vibrational_temperature": 3371.0}
        )

    def doubts_at(self, coldest: float, hottest: float) -> list[str]:
        if not self.rotational_modes or self.mass > HEAVIEST_MOLECULE:
            return []
        doubts = []
        if hottest > (onset := self.vibrational_temperature / FROZEN_VIBRATION):
            chemistry = " So is chemistry, which begins near 2000 K." if hottest > 2000 else ""
            doubts.append(
                f"The gas reaches about {hottest:.0f} K. Above {onset:.0f} K its vibration adds over 5% to its heat "
                f"capacity, and is left out.{chemistry} Heat fluxes and temperatures are affected most."
            )
        if self.mass < 2.5 * ATOMIC_MASS and coldest < CLASSICAL_HYDROGEN:
            doubts.append(
                f"At {coldest:.0f} K hydrogen's rotation is partly frozen, and the model's is not, so it carries too "
                "much heat. Below about 80 K, rotational_modes = 0 is the better model."
            )
        return doubts

    def doubts(self) -> list[str]:
        doubts = []
        if self.omega < 0.5:
            doubts.append(
                f"omega = {self.omega:g} is below 0.5, which is harder than hard spheres. Here omega is Bird's, the "
                "exponent of the viscosity in the temperature. PICLas lists that exponent less 0.5; if yours is such a "
                f"value, use omega = {self.omega + 0.5:g}."
            )
        if self.alpha < 1:
            doubts.append(
                f"alpha = {self.alpha:g} is below 1, which favours backward scattering. "
                f"Here cos χ = 2 R^(1/alpha) − 1; if yours is the exponent of R, use alpha = {1 / self.alpha:.4g}."
            )
        if self.alpha > 10:
            doubts.append(
                f"alpha = {self.alpha:g} is far above the 1 to 2 of real gases, and reference_temperature is "
                f"{self.reference_temperature:g}. Are the two swapped?"
            )
        return doubts + self._doubts_about_units()

    def _doubts_about_units(self) -> list[str]:
        """Reduced units, in which neither the mass nor the diameter is a molecule's, are left alone."""
        doubts = []
        if self.mass > HEAVIEST_MOLECULE and (self.diameter < 1e-7 or 1.5 < self.mass < 1000):
            unit = "amu" if self.mass >= 1 else "kg/mol" if self.mass >= 1e-3 else "g"
            doubts.append(
                f"mass = {self.mass:g} kg is far more than a molecule weighs. If it is in {unit}, convert it to kg, "
                f"or write '{self.mass:g} {unit}' in a case file or a flag."
            )
        if self.mass <= HEAVIEST_MOLECULE and self.diameter > 1e-8:
            unit = "pm" if self.diameter > 50 else "Å" if self.diameter > 1 else "nm" if self.diameter > 0.1 else "cm"
            doubts.append(
                f"diameter = {self.diameter:g} m is far more than a molecule's. If it is in {unit}, convert it to m, "
                f"or write '{self.diameter:g} {unit}' in a case file or a flag."
            )
        return doubts

    def freezes(self, temperature: float, pressure: float) -> bool:
        """Tell whether a noble gas, known by its mass, is surely a solid here.

        Their vapour pressures all follow about 70 kPa · exp(11 (1 − T_triple/T)).
        """
        triple = self.triple_point
        return temperature < triple and pressure > 7e4 * math.exp(11 * (1 - triple / temperature))

    @property
    def triple_point(self) -> float:
        """Return it in K, or 0 if the mass is not that of a gas whose triple point is known."""
        known = [
            point
            for name, point in TRIPLE_POINTS.items()
            if math.isclose(self.mass, NAMED_GASES[name].mass, rel_tol=0.01)
        ]
        return known[0] if known else 0.0

    @classmethod
    def named(cls, name: str, *, number_density: float) -> Self:
        """Return a noble gas, nitrogen, oxygen, hydrogen, carbon dioxide, atomic oxygen or air; also by its symbol."""
        return cls(**named_numbers(name), number_density=number_density)

    @classmethod
    def from_sparta(
        cls, species_file: PathLike, vss_file: PathLike, species: str | None = None, *, number_density: float
    ) -> Self:
        """Read a species from SPARTA's two files, in SI units. If they list only one, it needs no name."""
        return cls(**read_sparta(species_file, vss_file, species), number_density=number_density)

    @property
    def law(self) -> CollisionLaw:
        speed = math.sqrt(4 * self.variance_per_temperature * self.reference_temperature)
        rate = self.number_density * math.pi * self.diameter**2 * speed / math.gamma(2.5 - self.omega)
        return CollisionLaw(rate, 2 - 2 * self.omega, speed, self.alpha)

    def chain(self, name: str, gradient: LawGradient) -> float:
        if name == "omega":
            from scipy.special import digamma

            return float(digamma(2.5 - self.omega)) * gradient.log_rate - 2 * gradient.exponent
        return gradient.alpha if name == "alpha" else 2 * gradient.log_rate / self.diameter

    @property
    def variance_per_temperature(self) -> float:
        return BOLTZMANN / self.mass

    @property
    def molecular_mass(self) -> float:
        return self.mass

    @property
    def units(self) -> tuple[str, str]:
        return "m s-1", "s"
