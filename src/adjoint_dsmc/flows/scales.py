"""The lengths and times that a run must resolve, and the bias of resolving them only so far."""

import math
from typing import NamedTuple

import numpy as np

from ..physics.gaussian import Gaussian
from ..physics.start import Draw, Start
from .case import Case
from .continuum import Continuum, uniform
from .scaled import Units

# DSMC's viscosity and conductivity are too large by about CELL_BIAS·(Δx/ℓ)² + STEP_BIAS·(Δt/τ)² + CROWD_BIAS/(molecules
# within ℓ) + (Δt/τ)/(molecules in a cell)². The first is from Alexander, Garcia and Alder (Phys. Fluids 10, 1540,
# 1998). The others are measured on hard spheres at Kn = 0.05 and 0.4, with each setting in turn made far too coarse.
CELL_BIAS, STEP_BIAS, CROWD_BIAS = 0.069, 0.12, 0.1
TRIAL_PARTICLES = 2**14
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
    fastest_pair: float
    shear_response: float
    heat_response: float
    """The fluxes for a unit difference between the walls' velocities, or their temperatures."""
    sources: tuple[tuple[float, float], ...]
    """The velocity and the temperature of each Maxwellian that molecules come from: the walls', and a start's."""
    velocities: tuple[float, float]
    """The least and the greatest mean velocity."""
    hottest: float

    def biases(self, cells: int, dt: float, particles: int) -> dict[str, float]:
        """Return the fluxes' relative bias, by the setting that causes it. `particles` are those of one chain."""
        repeats = dt / self.relaxation_time * (cells / particles) ** 2
        return {
            "cells": self.bulk_share * CELL_BIAS / (cells * self.free_path) ** 2,
            "dt": self.bulk_share * STEP_BIAS * (dt / self.relaxation_time) ** 2,
            "particles": self.bulk_share * (CROWD_BIAS / (particles * min(self.free_path, 1)) + repeats),
        }


def steady_scales(guess: Continuum) -> Scales:
    weights, scaled = 1 / guess.scaled.viscosity(guess.temperature), guess.scaled
    hottest = max(guess.temperature.max(), scaled.temperature.max())
    velocities = np.r_[guess.velocity, scaled.velocity]
    return Scales(
        free_path=np.average(guess.free_path**-2, weights=weights) ** -0.5,
        relaxation_time=np.average(guess.relaxation_time**-2, weights=weights) ** -0.5,
        shortest_path=guess.free_path.min(),
        shortest_time=guess.relaxation_time.min(),
        bulk_share=guess.bulk_resistance / (guess.bulk_resistance + guess.wall_resistance),
        settling_time=guess.settling_time,
        fastest_pair=math.sqrt(60 * hottest) + np.ptp(velocities),
        shear_response=guess.shear_response(),
        heat_response=guess.heat_response(),
        sources=tuple(zip(scaled.velocity, scaled.temperature, strict=True)),
        velocities=(velocities.min(), velocities.max()),
        hottest=hottest,
    )


def scales_in_time(case: Case, start: Start, t_final: float) -> tuple[Units, Scales]:
    """Take the gas as uniform, as hot as its friction can make it, and packed against the colder wall."""
    rough = case.wall_units
    trial = start.sample(Draw(TRIAL_PARTICLES, 0, case.gas.variance_per_temperature, 1))
    trial = (trial - [0, rough.drift, 0]) / rough.speed
    velocity = trial[:, 1].mean()
    temperature = trial.var(axis=0).mean()
    if isinstance(start, Gaussian):  # exactly, since a small signal is measured from these units
        velocity = -rough.drift / rough.speed
        temperature = np.mean(start.temperature) / case.temperature_unit(rough)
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
    hot, mild = uniform(scaled, hottest), uniform(scaled)
    packing = min(3, math.sqrt(hottest / scaled.temperature.min()))
    reached = min(1, math.sqrt(math.pi * float(scaled.viscosity(1.0)) * time))
    free_path, relaxation_time = mild.free_path.min(), hot.relaxation_time.min()
    return units, Scales(
        free_path=free_path,
        relaxation_time=relaxation_time,
        shortest_path=free_path / packing,
        shortest_time=relaxation_time / packing,
        bulk_share=1.0,
        settling_time=mild.settling_time,
        fastest_pair=math.sqrt(60 * hottest) + 2 * slip,
        shear_response=mild.shear_response(reached),
        heat_response=mild.heat_response(reached),
        sources=(
            *zip(scaled.velocity, scaled.temperature, strict=True),
            (first_velocity, max(first_temperature, COLDEST_BEAM)),
        ),
        velocities=(velocities.min(), velocities.max()),
        hottest=max(scaled.temperature.max(), first_temperature),
    )
