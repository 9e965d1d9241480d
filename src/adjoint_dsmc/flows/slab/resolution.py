"""The lengths and times that a run must resolve, and the bias of resolving them only so far."""

import math
from typing import NamedTuple

import numpy as np

from ...physics.gaussian import Gaussian
from ...physics.start import Draw, Start
from ...support.checks import Array
from ..case import Case
from ..scaled_gas import ScaledGas
from ..units import Units
from .continuum import Continuum, uniform
from .dimensionless import Scaled

# DSMC's viscosity and conductivity are too large by about CELL_BIAS·(Δx/ℓ)² + STEP_BIAS·(Δt/τ)² + CROWD_BIAS/(molecules
# within ℓ) + (Δt/τ)/(molecules in a cell)². The first is from Alexander, Garcia and Alder (Phys. Fluids 10, 1540,
# 1998). The others are measured on hard spheres at Kn = 0.05 and 0.4, with each setting in turn made far too coarse.
CELL_BIAS = 0.069
STEP_BIAS = 0.12
CROWD_BIAS = 0.1
LAYER_BIAS = 0.003
"""For each `layer_time` that a step lasts, once it lasts longer than one. It is measured at Mach 14 and 24."""
DENSE_LAYER = 3
TRIAL_PARTICLES = 2**14
LONGEST_STEP = 0.2
COLDEST_BEAM = 1e-3


class Scales(NamedTuple):
    """In the solver's units."""

    free_path: float
    relaxation_time: float
    shortest_path: float
    shortest_time: float
    bulk_share: float
    """The part of the resistance to momentum that lies in the gas. The rest lies at the walls, and has no bias."""
    settling_time: float
    fastest_pair: Array
    """(species, species)."""
    shear_response: float
    heat_response: float
    """The fluxes for a unit difference between the walls' velocities, or their temperatures."""
    sources: tuple[tuple[float, float], ...]
    """The velocity and the temperature of each Maxwellian that molecules come from: the walls', and a start's."""
    velocities: tuple[float, float]
    """The least and the greatest mean velocity."""
    hottest: float
    longest_step: float
    layer_time: float
    """The collision time in the dense layer on a wall that is far colder than the gas; infinite if there is none."""

    def biases(self, cells: int, dt: float, particles: int) -> dict[str, float]:
        """Return the fluxes' relative bias, by the setting that causes it. `particles` are those of one chain."""
        repeats = dt / self.relaxation_time * (cells / particles) ** 2
        layers = dt / self.layer_time
        return {
            "cells": self.bulk_share * CELL_BIAS / (cells * self.free_path) ** 2,
            "dt": self.bulk_share * STEP_BIAS * (dt / self.relaxation_time) ** 2
            + LAYER_BIAS * layers**2 / (1 + layers),
            "particles": self.bulk_share * (CROWD_BIAS / (particles * min(self.free_path, 1)) + repeats),
        }


def steady_scales(guess: Continuum) -> Scales:
    weights = 1 / guess.scaled.gas.viscosity(guess.temperature)
    scaled = guess.scaled
    hottest = max(guess.temperature.max(), scaled.temperature.max())
    velocities = np.r_[guess.velocity, scaled.velocity]
    scales = Scales(
        free_path=np.average(guess.free_path**-2, weights=weights) ** -0.5,
        relaxation_time=np.average(guess.relaxation_time**-2, weights=weights) ** -0.5,
        shortest_path=guess.free_path.min(),
        shortest_time=guess.relaxation_time.min(),
        bulk_share=guess.bulk_resistance / (guess.bulk_resistance + guess.wall_resistance),
        settling_time=guess.settling_time,
        fastest_pair=np.sqrt(30 * hottest / scaled.gas.reduced_mass) + np.ptp(velocities),
        shear_response=guess.shear_response(),
        heat_response=guess.heat_response(),
        sources=_beams(scaled),
        velocities=(velocities.min(), velocities.max()),
        hottest=hottest,
        layer_time=_layer_time(guess),
        longest_step=LONGEST_STEP,
    )
    return _for_every_species(scales, scaled.gas)


def _beams(scaled: Scaled) -> tuple[tuple[float, float], ...]:
    """A wall that blends sends out one beam, between its own state and the other wall's. Any other emits its own."""
    normal, tangential, _ = np.einsum("wsp,s->pw", scaled.forgotten, scaled.gas.fraction)

    def blended(shares: Array, states: Array) -> Array:
        weights = np.diag(shares) + np.diag(1 - shares) @ np.diag(shares)[::-1] + 1e-300
        return weights @ states / weights.sum(axis=1)

    velocity = blended(tangential, scaled.velocity)
    temperature = np.minimum(*(blended(shares, scaled.temperature) for shares in (normal, 1 - (1 - tangential) ** 2)))
    return tuple(
        (velocity[side], temperature[side]) if wall.blends else (wall.velocity, wall.temperature)
        for side, wall in enumerate(scaled.walls)
    )


def _layer_time(guess: Continuum) -> float:
    """What a wall emits is the denser, the slower it is. No continuum's profile shows that layer."""
    ends = [0, -1]
    packing = guess.scaled.accommodation * np.sqrt(guess.temperature[ends] / guess.scaled.temperature)
    is_dense = packing > DENSE_LAYER
    return float(np.min(guess.relaxation_time[ends][is_dense] / packing[is_dense], initial=math.inf))


def _for_every_species(scales: Scales, gas: ScaledGas) -> Scales:
    """The step follows the species that collides most often, and the cells the one that gets least far."""
    time = gas.shortest_time
    path = gas.shortest_path
    return scales._replace(
        free_path=path * scales.free_path,
        relaxation_time=time * scales.relaxation_time,
        shortest_path=path * scales.shortest_path,
        shortest_time=time * scales.shortest_time,
        layer_time=time * scales.layer_time,
        longest_step=math.sqrt(gas.mass.min()) * scales.longest_step,
    )


def scales_in_time(case: Case, start: Start, t_final: float) -> tuple[Units, Scales]:
    """Take the gas as uniform, as hot as its friction can make it, and packed against the colder wall."""
    rough = case.wall_units
    if isinstance(start, Gaussian):  # exactly, since a small signal is measured from these units
        velocity = -rough.drift / rough.speed
        temperature = np.mean(start.temperature) / case.temperature_unit(rough)
    else:
        trial = start.sample(Draw(TRIAL_PARTICLES, 0, case.gas.variance_per_temperature, 1))
        trial = (trial - [0, rough.drift, 0]) / rough.speed
        velocity = trial[:, 1].mean()
        temperature = trial.var(axis=0).mean()
    units = rough.adapted(velocity / 2, (1 + temperature) / 2)
    if isinstance(start, Gaussian) and abs(units.drift) < units.speed:
        units = units._replace(drift=0.0)
    scaled = case.in_units(units)
    time = t_final / units.time
    first_velocity = (rough.drift + velocity * rough.speed - units.drift) / units.speed
    first_temperature = 2 * temperature / (1 + temperature)
    driven = scaled.force * min(time, uniform(scaled).settling_time)
    slip = np.abs(scaled.velocity - first_velocity).max() + abs(driven)
    velocities = np.r_[scaled.velocity, first_velocity, first_velocity + driven]
    hottest = max(scaled.temperature.max(), first_temperature) + slip**2 / 3
    hot = uniform(scaled, hottest)
    mild = uniform(scaled)
    packing = min(3, math.sqrt(hottest / scaled.temperature.min()))
    reached = min(1, math.sqrt(math.pi * float(scaled.gas.viscosity(1.0)) * time))
    free_path = mild.free_path.min()
    relaxation_time = hot.relaxation_time.min()
    scales = Scales(
        free_path=free_path,
        relaxation_time=relaxation_time,
        shortest_path=free_path / packing,
        shortest_time=relaxation_time / packing,
        bulk_share=1.0,
        settling_time=mild.settling_time,
        fastest_pair=np.sqrt(30 * hottest / scaled.gas.reduced_mass) + 2 * slip,
        shear_response=mild.shear_response(reached),
        heat_response=mild.heat_response(reached),
        sources=(
            *zip(scaled.velocity, scaled.temperature, strict=True),
            (first_velocity, max(first_temperature, COLDEST_BEAM)),
        ),
        velocities=(velocities.min(), velocities.max()),
        hottest=max(scaled.temperature.max(), first_temperature),
        layer_time=math.inf,
        longest_step=LONGEST_STEP,
    )
    return units, _for_every_species(scales, scaled.gas)
