"""The cells, steps and particles of a run: the user's where given, and else those that the accuracy needs."""

import dataclasses
import functools
import math
from dataclasses import dataclass

import numpy as np

from ...support.checks import InputError
from ...support.memory import require_memory
from ...support.steps import MOST_STEPS, fitting_step, rounded_down, step_count
from ..request import Request
from ..run_options import GROUPS, MOST_CELLS
from ..units import Units
from ..work import MOST_WORK
from .dimensionless import Scaled
from .resolution import CELL_BIAS, CROWD_BIAS, LAYER_BIAS, STEP_BIAS, Scales, scales_in_time, steady_scales

INTERVALS = 20
FEWEST_CELLS = 50
SMALL_CHAIN = 2**12
LARGE_CHAIN = 2**17
"""Below the first, each step's fixed cost counts. Above the second, a chain no longer fits the processor's cache."""
BYTES_A_PARTICLE = 72
FEWEST_IN_A_MIXTURE = 256
"""In a chain, so that it has some of every species."""


@dataclass(frozen=True)
class Plan:
    """In the solver's units. Each group has `chains` chains to begin with, of `particles` molecules each."""

    request: Request
    units: Units
    scales: Scales
    accuracy: float
    """The relative standard error that the biases are held against."""
    cells: int
    dt: float
    particles: int
    chains: int
    warm_up: int
    stretches: list[int]
    """The steps of each interval. A steady flow has an early and a late one, which are compared and then joined."""

    @functools.cached_property
    def scaled(self) -> Scaled:
        return self.request.case.in_units(self.units)

    @property
    def steady(self) -> bool:
        return self.request.start is None

    @property
    def work(self) -> int:
        return GROUPS * self.chains * self.particles * (self.warm_up + sum(self.stretches))

    @property
    def exposure(self) -> float:
        """Return the particles times the time that they are sampled for, in the case's units."""
        return GROUPS * self.chains * self.particles * self.duration * self.units.time

    def shortened(self, share: float) -> "Plan":
        """Return it with this share of its steps, or in time of its chains."""
        if not self.steady:
            return dataclasses.replace(self, chains=math.ceil(share * self.chains - 1e-9))
        return dataclasses.replace(self, stretches=[math.ceil(share * steps) for steps in self.stretches])

    def least_work(self, tolerance: float) -> float:
        """Return a tenth of the particle-steps that thermal noise asks for, if the walls drive the gas strongly."""
        if not self.scaled.accommodation.any():
            return 0.0
        steps = 2 / (self.scales.shear_response * self.dt) if self.steady else 9 * sum(self.stretches)
        return 0.1 * steps / tolerance**2

    @property
    def biases(self) -> dict[str, float]:
        return self.scales.biases(self.cells, self.dt, self.particles)

    @property
    def duration(self) -> float:
        return sum(self.stretches) * self.dt

    @property
    def longest_flight(self) -> float:
        """Return about how long a molecule that grazes the walls keeps its velocity."""
        return self.scales.relaxation_time if self.steady else min(self.scales.relaxation_time, self.duration)

    @property
    def reach(self) -> float:
        """Return the temperature of the hottest molecules that collisions can make."""
        return float(self.scales.hottest + self.scaled.gas.mass.max() * np.ptp(self.scales.velocities) ** 2 / 6)

    def snapshots(self, steps: int) -> int:
        """Return how many there are in so many steps: two in the time in which a molecule forgets its velocity.

        In time, that is the quickest species'. A steady mixture needs only that of the gas as a whole.
        """
        memory = self.scales.relaxation_time / (self.scaled.gas.shortest_time if self.steady else 1)
        return min(steps, math.ceil(2 * steps * self.dt / min(memory, 1)))


def plan_for(request: Request, here: bool = True) -> Plan:
    """A flow that will not run `here` is not held against this machine's memory."""
    try:
        with np.errstate(all="raise", under="ignore"):
            plan = _steady(request) if request.start is None else _in_time(request)
            _refuse_if_too_small(plan)
            _refuse_if_oversized(plan)
    except ArithmeticError:
        numbers = [f"{name} = {value:g}" for name, value in request.case.parameters.items()] + _given(request)
        raise InputError(f"this flow is too large, or a number too extreme; check {', '.join(numbers)}") from None
    if here:
        held = GROUPS if plan.steady else request.threads
        require_memory(f"particles = {request.particles}", held * plan.particles * BYTES_A_PARTICLE)
    return plan


def _accuracy(request: Request, relative_variance: float) -> float:
    if request.tolerance:
        return min(request.tolerance, 0.03)
    return float(np.clip(math.sqrt(relative_variance), 5e-4, 0.01))


def _resolution(request: Request, scales: Scales, accuracy: float) -> tuple[int, float]:
    """Return cells and a step that each cause at most a sixth of the error. Profiles get more cells, if they fill."""
    allowed = accuracy / 6 / scales.bulk_share
    width = min(scales.free_path * math.sqrt(allowed / CELL_BIAS), scales.shortest_path / 2)
    for_profiles = min(FEWEST_CELLS, (request.particles or 10**9) // (16 * GROUPS))
    dt = min(scales.relaxation_time * math.sqrt(allowed / STEP_BIAS), 0.4 * scales.shortest_time, scales.longest_step)
    dt = min(dt, scales.layer_time * math.sqrt(accuracy / 3 / LAYER_BIAS))
    return max(math.ceil(1 / width), for_profiles), float(dt)


def _crowd(scales: Scales, accuracy: float, cells: int, dt: float) -> int:
    """Return the molecules of a chain that keep its bias as small."""
    allowed = accuracy / 6 / scales.bulk_share
    in_a_cell = max(4, math.sqrt(2 * dt / scales.relaxation_time / allowed))
    return math.ceil(max(CROWD_BIAS / allowed / min(scales.free_path, 1), in_a_cell * cells))


def _guess_error(scales: Scales) -> float:
    """Return about how far the continuum's fluxes, from which a steady run starts, are from the true ones."""
    return min(1, 0.03 + 3 * scales.free_path)


def _warm_up(scales: Scales, accuracy: float) -> float:
    return scales.settling_time * math.log(4 * _guess_error(scales) / accuracy)


def _steady(request: Request) -> Plan:
    units = request.case.steady_units
    scales = steady_scales(request.case.steady_guess)
    duration = request.duration / units.time if request.duration else 2 * scales.settling_time
    accuracy = _accuracy(request, 2 / (scales.shear_response * (request.particles or 1) * duration))
    cells, dt = _resolution(request, scales, accuracy)
    cells = request.cells or cells
    dt = request.dt / units.time if request.dt else dt
    crowd = max(SMALL_CHAIN, _crowd(scales, accuracy, cells, dt))
    particles = math.ceil(request.particles / GROUPS) if request.particles else crowd
    warm_up = _warm_up(scales, accuracy) if request.warm_up is None else request.warm_up / units.time
    steps = max(2, round(duration / dt))
    early = max(1, min(steps // 2, round(scales.settling_time / dt)))
    return Plan(request, units, scales, accuracy, cells, dt, particles, 1, round(warm_up / dt), [early, steps - early])


def _in_time(request: Request) -> Plan:
    assert request.start is not None and request.t_final is not None
    units, scales = scales_in_time(request.case, request.start, request.t_final)
    accuracy = _accuracy(request, 9 / (request.particles or 1))
    cells, longest = _resolution(request, scales, accuracy)
    cells = request.cells or cells
    interval = request.t_final / INTERVALS
    if request.times:
        dt = request.dt or fitting_step([interval, *request.times], longest * units.time)
    else:
        dt = request.dt or interval / math.ceil(interval / (longest * units.time))
    if request.times and not request.dt and dt < min(interval, longest * units.time) / 100:
        raise InputError(
            f"times have no common step above {dt:.3g}; round them, as to multiples of {interval / 10:.3g}"
        )
    steps = step_count("t_final", request.t_final, dt)
    ends = {round(steps * k / INTERVALS) for k in range(INTERVALS + 1)} | {round(time / dt) for time in request.times}
    crowd = _crowd(scales, accuracy, cells, dt / units.time)
    in_a_group = math.ceil(request.particles / GROUPS) if request.particles else max(2 * SMALL_CHAIN, crowd)
    chains = math.ceil(in_a_group / max(LARGE_CHAIN, 2 * crowd))
    particles = math.ceil(in_a_group / chains)
    stretches = np.diff(sorted(ends)).tolist()
    return Plan(request, units, scales, accuracy, cells, dt / units.time, particles, chains, 0, stretches)


def _given(request: Request) -> list[str]:
    keys = ("tolerance", "particles", "cells", "dt", "warm_up", "duration", "t_final")
    return [f"{key} = {getattr(request, key):g}" for key in keys if getattr(request, key)]


def _refuse_if_too_small(plan: Plan) -> None:
    if plan.request.case.is_mixture and plan.particles < FEWEST_IN_A_MIXTURE:
        raise InputError(f"a mixture needs at least {GROUPS * FEWEST_IN_A_MIXTURE} particles")


def _refuse_if_oversized(plan: Plan) -> None:
    request = plan.request
    steps = plan.warm_up + sum(plan.stretches)
    if plan.work > MOST_WORK or plan.cells > MOST_CELLS or steps > MOST_STEPS:
        density = "number_density" if "number_density" in request.case.names else "collision_rate"
        strongest = plan.scaled.accommodation.max()
        raise InputError(
            f"this flow is too large: with {', '.join(_given(request))}, it needs {float(steps):.2g} steps of "
            f"{float(GROUPS * plan.chains * plan.particles):.2g} particles in {float(plan.cells):.2g} cells. The "
            f"limits are {MOST_WORK:.0e} particle-steps, {MOST_STEPS:.0e} steps and {MOST_CELLS:.0e} cells. Its width "
            f"and {density} give Kn = {request.case.knudsen:.2g}, and its accommodation is at most {strongest:g}"
        )


def left_out_physics(plan: Plan) -> list[str]:
    """In time, friction has yet to heat the gas by about a twentieth of the square of the spread of its velocities."""
    case = plan.request.case
    scales = plan.scales
    unit = case.temperature_unit(plan.units)
    hottest = scales.hottest + (0 if plan.steady else np.ptp(scales.velocities) ** 2 / 20)
    return case.gas.doubts_at(unit * float(plan.scaled.temperature.min()), unit * float(hottest))


def doubts_about(plan: Plan) -> list[str]:
    """Say which of the user's own settings would bias the fluxes by more than about their standard error."""
    request = plan.request
    scales = plan.scales
    time = plan.units.time
    cells, dt = _resolution(request, scales, plan.accuracy)
    crowd = _crowd(scales, plan.accuracy, plan.cells, plan.dt)
    coarse = {"cells": plan.cells * scales.shortest_path < 1, "dt": plan.dt > scales.shortest_time, "particles": False}
    advice = {
        "cells": f"The cells are {1 / (plan.cells * scales.shortest_path):.2g} free paths wide; take cells = {cells}",
        "dt": f"A step lasts {plan.dt / scales.shortest_time:.2g} collision times; take dt = {rounded_down(dt * time)}",
        "particles": f"Few particles lie in a cell or a free path; take particles = {GROUPS * crowd}",
    }
    doubts = [
        f"{advice[key]}, or leave it out. As it is, the fluxes are biased by about {bias:.2%}."
        for key, bias in plan.biases.items()
        if getattr(request, key) and (coarse[key] or bias > max(plan.accuracy, 0.002))
    ]
    if request.warm_up is not None:
        share = min(1, scales.settling_time / plan.duration) if request.duration else 1
        left = share * _guess_error(scales) * math.exp(-plan.warm_up * plan.dt / scales.settling_time)
        if request.case.steady_guess.unevenness * left > 3 * plan.accuracy:
            doubts.append(
                f"The flow may not be steady after warm_up = {request.warm_up:g}; take "
                f"{_warm_up(scales, plan.accuracy) * time:.2g}, or leave it out."
            )
    return doubts
