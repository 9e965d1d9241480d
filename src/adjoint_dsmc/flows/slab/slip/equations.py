"""Steady flows by the equations of Navier, Stokes and Fourier, with slip and jump at the walls.

The coordinate ξ runs from 0 to 1 with dx ∝ μ dξ. Without a force, the velocity is then linear and the temperature
quadratic, however the viscosity μ varies. Several flows are solved at once, since their differences are wanted.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ....support.checks import Array, InputError
from ..continuum import CONDUCTIVITY_PER_VISCOSITY
from ..dimensionless import Scaled
from .coefficients import sonine_factors, wall_grips

NODES = 49
MOST_SWEEPS = 200
SETTLED = 1e-12
ENDS = [0, -1]
OUTWARD = np.array([1, -1])
"""The direction in which each wall faces."""


class Medium(NamedTuple):
    """The numbers in the equations, in the solver's units. Arrays have the lower wall's number, then the upper's."""

    viscosity: float
    """At unit temperature, as is the conductivity. Both go as the temperature to the power `omega`."""
    conductivity: float
    omega: float
    force: float
    wall_velocity: Array
    wall_temperature: Array
    momentum_grip: Array
    energy_grip: Array

    @classmethod
    def of(cls, scaled: Scaled) -> "Medium":
        omega = 1 - float(scaled.gas.exponent[0, 0]) / 2
        alpha = float(scaled.gas.alpha[0, 0])
        first_viscosity = 1 / float(scaled.gas.relaxation_rate(1.0))
        of_viscosity, of_conductivity = sonine_factors(omega, alpha)
        grips = np.array([wall_grips(share, omega, alpha) for share in scaled.accommodation])
        return cls(
            viscosity=first_viscosity * of_viscosity,
            conductivity=CONDUCTIVITY_PER_VISCOSITY * first_viscosity * of_conductivity,
            omega=omega,
            force=scaled.force,
            wall_velocity=scaled.velocity,
            wall_temperature=scaled.temperature,
            momentum_grip=grips[:, 0],
            energy_grip=grips[:, 1],
        )


class SlipFlow(NamedTuple):
    """In the solver's units. Profiles are at the nodes `x`."""

    x: Array
    velocity: Array
    temperature: Array
    viscosity: Array
    stress: Array
    heat_flux: Array
    pressure: Array
    mean_velocity: Array
    """This and the pressure are single numbers."""
    wall_heat: Array

    @property
    def free_path(self) -> Array:
        """Return ℓ, the distance at thermal speed √(kT/m) in which stress relaxes."""
        return self.viscosity * np.sqrt(self.temperature) / self.pressure


def slip_flows(media: Sequence[Medium]) -> list[SlipFlow]:
    """All take the same sweeps, so that their differences are smooth."""
    every = Medium._make(np.reshape(field, (len(media), -1)) for field in zip(*media, strict=True))
    temperature = np.ones((len(media), NODES))
    for _ in range(MOST_SWEEPS):
        flows = _sweep(every, temperature)
        if np.abs(flows.temperature / temperature - 1).max() < SETTLED:
            return [SlipFlow._make(fields) for fields in zip(*flows, strict=True)]
        # A hotter gas is stiffer, and so a force heats it less. Whole steps would overshoot.
        temperature = np.sqrt(temperature * flows.temperature) if np.any(every.force) else flows.temperature
    raise InputError("the slip and jump laws find no steady flow; check the units of the force and the velocities")


def _sweep(medium: Medium, temperature: Array) -> SlipFlow:
    """Solve for momentum and then energy, with the properties at these temperatures. Arrays begin with the flows."""
    viscosity = medium.viscosity * temperature**medium.omega
    distance = _integral(viscosity)
    resistance = 1 / distance[:, -1:]
    mass = _integral(viscosity / temperature)
    pressure = distance[:, -1:] / mass[:, -1:]
    arrivals = pressure / np.sqrt(2 * math.pi * temperature[:, ENDS])

    stress, velocity = _diffusion(
        medium.force * mass / mass[:, -1:], resistance, medium.momentum_grip * arrivals, medium.wall_velocity
    )
    slip = velocity[:, ENDS] - medium.wall_velocity
    friction = OUTWARD * stress[:, ENDS] * slip
    # A wall takes 2kΔT and the slip's kinetic energy from each arrival. Friction supplies a part, conduction the rest.
    conductance = 2 * medium.energy_grip * arrivals
    conduction, heated = _diffusion(
        _integral(resistance * stress**2),
        resistance * medium.viscosity / medium.conductivity,
        conductance,
        medium.wall_temperature,
        friction - conductance * slip**2 / 4,
    )
    return SlipFlow(
        x=distance * resistance,
        velocity=velocity,
        temperature=heated,
        viscosity=viscosity,
        stress=stress,
        heat_flux=-conduction,
        pressure=pressure[:, 0],
        mean_velocity=_integral(velocity * viscosity / temperature)[:, -1] / mass[:, -1],
        wall_heat=OUTWARD * conduction[:, ENDS] + friction,
    )


def _diffusion(
    supplied: Array, resistance: Array, conductance: Array, of_walls: Array, at_walls: Array | None = None
) -> tuple[Array, Array]:
    """Return the flux toward the lower wall and its potential, whose slope in ξ is `resistance` times that flux.

    `supplied` is the integral of the source from the lower wall, and `at_walls` is a further source beside each. A wall
    takes its `conductance` times the potential's excess over its own.
    """
    lower, upper = np.hsplit(conductance, 2)
    at_lower, at_upper = np.hsplit(np.zeros_like(conductance) if at_walls is None else at_walls, 2)
    drop = resistance * _integral(supplied)
    drive = supplied[:, -1:] + at_upper + upper * (np.diff(of_walls) + drop[:, -1:])
    excess = (drive + at_lower * (1 + upper * resistance)) / (lower + upper + lower * upper * resistance)
    flux = lower * excess - at_lower
    return flux - supplied, of_walls[:, :1] + excess + resistance * flux * _nodes()[0] - drop


def _integral(values: Array) -> Array:
    return values @ _nodes()[1]


@functools.cache
def _nodes() -> tuple[Array, Array]:
    """Return Chebyshev's nodes in ξ, and the matrix that integrates from 0 to each."""
    points = chebyshev.chebpts2(NODES)
    coefficients = np.linalg.inv(chebyshev.chebvander(points, NODES - 1))
    return (points + 1) / 2, chebyshev.chebval(points, chebyshev.chebint(coefficients, lbnd=-1)) / 2
