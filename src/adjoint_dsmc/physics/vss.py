"""Variable soft spheres (Koura and Matsumoto, Phys. Fluids A 3, 2459, 1991), in SI units."""

import dataclasses
import math
import unicodedata
from dataclasses import dataclass
from typing import Self

from ..support.checks import InputError, real, suggestion
from ..support.files import PathLike
from .gas import BOLTZMANN as BOLTZMANN
from .gas import CollisionLaw, Gas, LawGradient
from .sparta import ATOMIC_MASS, read_sparta

# Mass, diameter, ω and α at 0 °C: G. A. Bird, Molecular Gas Dynamics and the Direct Simulation of Gas Flows (1994),
# Appendix A. The tests check each row against the gas's measured viscosity.
NAMED_GASES = {
    "helium": (6.65e-27, 2.30e-10, 0.66, 1.26),
    "neon": (3.35e-26, 2.72e-10, 0.66, 1.31),
    "argon": (6.63e-26, 4.11e-10, 0.81, 1.40),
    "krypton": (1.391e-25, 4.70e-10, 0.80, 1.32),
    "xenon": (2.18e-25, 5.65e-10, 0.85, 1.44),
}
SYMBOLS = {"he": "helium", "ne": "neon", "ar": "argon", "kr": "krypton", "xe": "xenon"}
TRIPLE_POINTS = {"neon": 24.6, "argon": 83.8, "krypton": 115.8, "xenon": 161.4}
"""In K."""
HEAVIEST_MOLECULE = 1000 * ATOMIC_MASS


def full_name(gas: str) -> str:
    """Return "argon" for "Ar" or "ARGON", and any text that names no known gas as it is."""
    key = unicodedata.normalize("NFKC", str(gas)).strip().lower()
    return key if key in NAMED_GASES else SYMBOLS.get(key, str(gas).strip())


def named_numbers(name: str) -> dict[str, float]:
    """Return the mass, diameter, omega and alpha of a gas, by its name or its chemical symbol."""
    if (key := full_name(name)) not in NAMED_GASES:
        raise InputError(
            f"there is no gas named '{name}'; {suggestion(key, NAMED_GASES)} "
            "(any other gas needs its own numbers, or SPARTA's files)"
        )
    return dict(zip(("mass", "diameter", "omega", "alpha"), NAMED_GASES[key], strict=True))


@dataclass(frozen=True, kw_only=True)
class VSSGas(Gas):
    """A gas with σ_T = π d² (2 k T_ref / (m_r |u|²))^(ω − 1/2) / Γ(5/2 − ω), where m_r = m/2.

    α = 1 is variable hard spheres. With it, ω = 1/2 is hard spheres and ω = 1 is Maxwell molecules.
    """

    mass: float
    diameter: float
    omega: float
    alpha: float = 1.0
    reference_temperature: float = 273.15
    number_density: float
    differentiable = ("diameter", "omega", "alpha")

    def _check(self) -> None:
        for field in dataclasses.fields(self):
            object.__setattr__(self, field.name, real(field.name, getattr(self, field.name), above=0))
        if self.omega > 1:
            raise InputError(f"omega must be at most 1, not {self.omega:g}: slow pairs would collide without bound")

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
            own for name, own in TRIPLE_POINTS.items() if math.isclose(self.mass, NAMED_GASES[name][0], rel_tol=0.01)
        ]
        return known[0] if known else 0.0

    @classmethod
    def named(cls, name: str, *, number_density: float) -> Self:
        """Return helium, neon, argon, krypton or xenon. Their chemical symbols name them too."""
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
