"""The steady flow as Navier, Stokes and Fourier have it, with slip and jump at the walls.

No result comes from here. It gives the molecules a start close to the steady state, and the solver its scales.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from ...support.checks import Array, InputError
from .dimensionless import Scaled

LAYERS = 64
NORMAL, TANGENTIAL, ROTATIONAL = range(3)
CONDUCTIVITY_PER_VISCOSITY = 15 / 4
HOTTEST = 1e4
"""In units of the walls' mean temperature."""


@dataclass(frozen=True)
class Continuum:
    """Profiles in equal layers of the gap."""

    scaled: Scaled
    density: Array
    velocity: Array
    temperature: Array

    def mean(self, profile: Array) -> float:
        return float(np.mean(self.density * profile))

    @property
    def relaxation_time(self) -> Array:
        return self.scaled.gas.viscosity(self.temperature) / (self.density * self.temperature)

    @property
    def free_path(self) -> Array:
        """Return ℓ, the distance at thermal speed √(kT/m) in which stress relaxes."""
        return self.relaxation_time * np.sqrt(self.temperature)

    @property
    def grip(self) -> Array:
        """Return each wall's shear for a unit slip."""
        gas = self.scaled.gas
        return self._exchange(self.scaled.forgotten[..., TANGENTIAL]) @ (gas.fraction * np.sqrt(gas.mass))

    @property
    def heat_grip(self) -> Array:
        """Return each wall's heat for a unit jump in temperature."""
        gas = self.scaled.gas
        accommodation = self.scaled.forgotten[..., [NORMAL, TANGENTIAL]].mean(axis=-1)
        return self._exchange(accommodation) @ (gas.fraction * (2 + gas.modes / 2) / np.sqrt(gas.mass))

    def _exchange(self, accommodation: Array) -> Array:
        """Return (wall, ...): the rate at which a wall renews a gas of unit mass."""
        ends = [0, -1]
        arrivals = self.density[ends] * np.sqrt(self.temperature[ends] / (2 * math.pi))
        return (arrivals * 2 * accommodation.T / (2 - accommodation.T)).T

    @property
    def conductivity_per_viscosity(self) -> float:
        """Eucken's rule as it is modified for rotation, and a rough one for unlike masses."""
        gas = self.scaled.gas
        return float(gas.fraction @ ((CONDUCTIVITY_PER_VISCOSITY + 0.66 * gas.modes) / np.sqrt(gas.mass)))

    @property
    def bulk_resistance(self) -> float:
        return float(np.mean(1 / self.scaled.gas.viscosity(self.temperature)))

    @property
    def wall_resistance(self) -> float:
        """Return that of both walls in series. A specular wall counts like the other one, so that this is a scale."""
        return _in_series(self.grip, math.sqrt(2 * math.pi))

    def shear_response(self, depth: float = 1.0) -> float:
        """Return the shear for a unit difference in velocity, across this share of the gap."""
        return 1 / (depth * self.bulk_resistance + self.wall_resistance)

    def heat_response(self, depth: float = 1.0) -> float:
        at_the_walls = _in_series(self.heat_grip, math.sqrt(math.pi / 2))
        return 1 / (depth * self.bulk_resistance / self.conductivity_per_viscosity + at_the_walls)

    def lower_share(self, x: Array) -> Array:
        """Return the share of a molecule's momentum at x that ends up in the lower wall."""
        lower, upper = self.grip * self.bulk_resistance
        return lower * (1 + upper * (1 - x)) / (lower + upper + lower * upper)

    @property
    def unevenness(self) -> float:
        """Return how far the flow is from equilibrium, from 0 to 1."""
        temperatures = np.r_[self.temperature, self.scaled.temperature]
        return min(1.0, max(np.ptp(np.log(temperatures)), np.ptp(np.r_[self.velocity, self.scaled.velocity]) / 2))

    @property
    def settling_time(self) -> float:
        """Return about the slowest time of decay: diffusion, exchange with the walls, and the slowest molecules."""
        lower, upper = self.grip
        if lower + upper == 0:
            return math.inf
        lopsided = (lower - upper) / (lower + upper)
        diffusion = self.bulk_resistance * (1 + 3 * lopsided**2) / math.pi**2
        stragglers = self.mean(self.relaxation_time)
        if not self.scaled.force:  # without one, molecules that graze the walls carry little of any flux
            stragglers = min(stragglers, 30 / self.scaled.accommodation.max())
        return float(diffusion + 1.25 / (lower + upper) + stragglers + self._lag)

    @property
    def _lag(self) -> float:
        """Return what a mixture's separation adds to that, and the species or the motion that is the last to forget."""
        gas = self.scaled.gas
        forgotten = self.scaled.forgotten
        if gas.is_one_atom and not np.ptp(forgotten, axis=-1).any():
            return 0.0
        relaxation_time = self.mean(self.relaxation_time) / gas.quickness
        by_walls = self._exchange(forgotten).sum(axis=0) / np.sqrt(gas.mass)[:, None] / 1.25
        by_collisions = (
            np.column_stack([np.ones(len(gas)), np.ones(len(gas)), gas.relaxation]) / relaxation_time[:, None]
        )
        rates = by_walls + by_collisions
        rates[gas.modes == 0, ROTATIONAL] = math.inf
        diffusion = gas.mass / (relaxation_time * self.mean(self.temperature) * math.pi**2)
        return float(1 / rates.min() + (diffusion.max() if len(gas) > 1 else 0))


def _in_series(grip: Array, without_any: float) -> float:
    gripping = grip[grip > 0]
    return 2 * float(np.mean(1 / gripping)) if len(gripping) else without_any


def uniform(scaled: Scaled, temperature: float = 1.0) -> Continuum:
    return Continuum(scaled, np.ones(LAYERS), np.zeros(LAYERS), np.full(LAYERS, temperature))


def continuum(scaled: Scaled) -> Continuum:
    flow = uniform(scaled)
    for _ in range(60):
        viscosity = scaled.gas.viscosity(flow.temperature)
        grip = flow.grip
        friction = _conductances(viscosity, grip)
        velocity = _balance(friction, scaled.velocity, scaled.force * flow.density / LAYERS)
        work = friction * np.diff(np.r_[scaled.velocity[0], velocity, scaled.velocity[1]]) ** 2
        work[[0, -1]] *= 4 / 3  # two thirds of the work at a wall heat the gas, as in a free-molecular flow
        conduction = _conductances(flow.conductivity_per_viscosity * viscosity, flow.heat_grip)
        temperature = np.sqrt(flow.temperature * _balance(conduction, scaled.temperature, (work[1:] + work[:-1]) / 2))
        if not temperature.max() < HOTTEST:
            raise InputError(
                f"this force and these walls' velocities would heat the gas to over {HOTTEST:g} times the walls' "
                "temperature; check their units. The force is per unit mass"
            )
        settled = np.abs(temperature / flow.temperature - 1).max() < 1e-5
        flow = Continuum(scaled, 1 / temperature / np.mean(1 / temperature), velocity, temperature)
        if settled:
            break
    return flow


def _conductances(coefficient: Array, at_walls: Array) -> Array:
    """Return the flux for a unit difference across each face of the layers, the walls included."""
    half = 0.5 / LAYERS / coefficient
    lower, upper = at_walls / (1 + at_walls * half[[0, -1]])
    return np.r_[lower, 1 / (half[1:] + half[:-1]), upper]


def _balance(conductance: Array, at_walls: Array, source: Array) -> Array:
    bands = np.array([-conductance[:-1], conductance[:-1] + conductance[1:], -conductance[1:]])
    supply = source.copy()
    supply[[0, -1]] += conductance[[0, -1]] * at_walls
    return solve_banded((1, 1), bands, supply, check_finite=False)
