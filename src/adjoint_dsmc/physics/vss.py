"""Variable soft spheres (Koura and Matsumoto, Phys. Fluids A 3, 2459, 1991), in SI units."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Self

from ..support.checks import InputError, real, suggestion
from ..support.files import PathLike
from .gas import CollisionLaw, Gas, LawGradient
from .sparta import read_sparta

BOLTZMANN = 1.380649e-23

# Mass, diameter, ω and α at 0 °C: G. A. Bird, Molecular Gas Dynamics and the Direct Simulation of Gas Flows (1994),
# Appendix A. The tests check each row against the gas's measured viscosity.
NAMED_GASES = {
    "helium": (6.65e-27, 2.30e-10, 0.66, 1.26),
    "neon": (3.35e-26, 2.72e-10, 0.66, 1.31),
    "argon": (6.63e-26, 4.11e-10, 0.81, 1.40),
    "krypton": (1.391e-25, 4.70e-10, 0.80, 1.32),
    "xenon": (2.18e-25, 5.65e-10, 0.85, 1.44),
}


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
        return doubts

    @classmethod
    def named(cls, name: str, *, number_density: float) -> Self:
        """Return helium, neon, argon, krypton or xenon."""
        if (key := str(name).strip().lower()) not in NAMED_GASES:
            raise InputError(f"there is no gas named '{name}'; {suggestion(key, NAMED_GASES)}")
        mass, diameter, omega, alpha = NAMED_GASES[key]
        return cls(mass=mass, diameter=diameter, omega=omega, alpha=alpha, number_density=number_density)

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
    def units(self) -> tuple[str, str]:
        return "m s-1", "s"
