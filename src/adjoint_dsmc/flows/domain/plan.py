"""How a domain will be run, as far as a survey tells: its chains, their resolution, and for how long."""

import math
from dataclasses import dataclass

import numpy as np

from ...support.checks import InputError
from ...support.memory import require_memory
from ..run_options import DEFAULT_TOLERANCE, GROUPS
from ..work import MOST_WORK
from .diffusion import E_FOLDINGS
from .layout import Layout
from .request import DomainRequest
from .resolution import Resolution, Resolver
from .survey import guessed_survey

SLICES = 2 * GROUPS
"""Into which the sampling of all chains together is divided."""
FEWEST_CHAINS = 2
COARSEST = 0.08
"""The accuracy beyond which the estimate of the bias cannot be trusted."""
CHEAP = 3e8
AFFORDABLE = 3e10
"""In particle-steps, at the default tolerance: what is spent without need, and the most for settling and resolving."""
UNIFORM_TIME = 1.5
"""A flow that is one Maxwellian starts as it will stay, and gets this time in place of the one to settle."""
AT_WALLS = 1 / 45
FINEST_AT_WALLS = 1 / 60
"""The cells' width on a wall, over the flow's length: at the default tolerance up to Kn = 0.5, and at least."""
DEARER_FOR_GRADIENTS = 2
MOST_CELLS = 4e6
MOST_STEPS = 1e9
BYTES_A_PARTICLE = 75
BYTES_A_CELL = 700


@dataclass(frozen=True)
class DomainPlan:
    """Times are in the solver's units, and for each chain."""

    request: DomainRequest
    resolver: Resolver
    accuracy: float
    """For which the resolution is chosen. It is above the tolerance if that would cost too much."""
    resolution: Resolution
    chains: int
    particles: int
    """In a chain."""
    warm_up: float
    first_duration: float

    @property
    def settling_time(self) -> float:
        return self.resolver.survey.settling_time

    def steps(self, time: float) -> int:
        return math.ceil(time / self.resolution.dt - 1e-6)

    def work_in(self, time: float) -> float:
        return self.chains * self.particles * time / self.resolution.dt

    @property
    def whole_duration(self) -> float | None:
        """That which the user has given."""
        request = self.request
        return request.duration and request.duration / request.case.units.time

    @property
    def least_work(self) -> float:
        return self.work_in(self.warm_up + (self.whole_duration or self.first_duration))

    @property
    def expected_work(self) -> float:
        """With the growth to the tolerance, which is known only roughly beforehand."""
        request = self.request
        if not request.tolerance or (request.particles and request.duration):
            return self.least_work
        sampling = _needed_exposure(self) * self.resolver.survey.amount / self.resolution.dt
        if self.whole_duration:  # every further chain warms up too
            return max(self.least_work, sampling * (1 + self.warm_up / self.whole_duration))
        return max(self.least_work, self.work_in(self.warm_up) + sampling)

    @property
    def memory_bytes(self) -> float:
        return self.chains * self.particles * BYTES_A_PARTICLE + self.resolution.cells * BYTES_A_CELL


def aim_of(request: DomainRequest) -> float:
    return min(request.tolerance or DEFAULT_TOLERANCE, COARSEST)


def start_mismatch(request: DomainRequest) -> float:
    """By how much a chain's first results may be off. It starts with Maxwellians, which suit a dense gas."""
    return 0.0 if request.case.is_uniform else 0.5 - 0.4 / (1 + 10 * request.case.knudsen)


def plan_for(request: DomainRequest, here: bool = True) -> DomainPlan:
    """Return the plan for a guess of the flow. One that will not run `here` is not held against this memory."""
    plan = plan_from(request, Resolver(guessed_survey(Layout(request.case))))
    refuse_oversized(plan, here)
    return plan


def plan_from(request: DomainRequest, resolver: Resolver) -> DomainPlan:
    aim = aim_of(request)
    affordable = AFFORDABLE * (DEFAULT_TOLERANCE / aim) ** 2
    plan = _for_gradients(_planned(request, resolver, aim))
    is_free = not (request.particles and request.cell_size and request.dt)
    while is_free and plan.accuracy < COARSEST and plan.work_in(plan.warm_up + plan.first_duration) > affordable:
        plan = _planned(request, resolver, min(1.2 * plan.accuracy, COARSEST))
    return plan


def _for_gradients(plan: DomainPlan) -> DomainPlan:
    """A shape's gradient is taken on the wall itself, so its bias is of first order in the cells there.

    They are made finer, as far as the particles that the user has given, or a moderate cost, allow.
    """
    request = plan.request
    survey = plan.resolver.survey
    at_walls = max(AT_WALLS * math.sqrt(plan.accuracy / DEFAULT_TOLERANCE), FINEST_AT_WALLS)
    at_walls *= max(2 * request.case.knudsen, 1)
    while request.gradients and not request.cell_size and at_walls < 1 / 8:
        finer = _planned(request, Resolver(survey, at_walls), plan.accuracy)
        needed = survey.amount / finer.resolver.resolution(plan.accuracy, None, finer.resolution.dt).weight
        has_particles = needed <= finer.particles + 1 or not request.particles
        if has_particles and finer.least_work <= DEARER_FOR_GRADIENTS * plan.least_work:
            return finer
        at_walls *= 1.3
    return plan


def _planned(request: DomainRequest, resolver: Resolver, accuracy: float) -> DomainPlan:
    units = request.case.units
    survey = resolver.survey
    aim = aim_of(request)
    cell_size = request.cell_size and request.cell_size / units.length
    resolution = resolver.resolution(accuracy, cell_size, request.dt and request.dt / units.time)
    settling = min(survey.settling_time, UNIFORM_TIME) if request.case.is_uniform else survey.settling_time
    warm_up = settling * math.log(max(start_mismatch(request) / aim, math.e)) / E_FOLDINGS
    if request.warm_up is not None:
        warm_up = request.warm_up / units.time

    particles = math.ceil(max(survey.amount / resolution.weight, 2 * resolution.cells))
    cheap = CHEAP * (DEFAULT_TOLERANCE / aim) ** 1.5
    if request.particles:
        chains = _chain_count(request.particles / max(particles, 4 * resolution.cells))
        particles = round(request.particles / chains)
    else:
        chains = _chain_count(cheap * resolution.dt / (particles * (warm_up + settling)))
    cheap_duration = cheap * resolution.dt / (chains * particles)
    first_duration = float(np.clip(cheap_duration, settling / 3, settling * max(8 / chains, 1)))
    first_duration = max(first_duration, 4 * SLICES / chains * resolution.dt)
    if request.duration:
        first_duration = min(first_duration, request.duration / units.time)
    resolution = resolution._replace(weight=survey.amount / particles)
    return DomainPlan(request, resolver, accuracy, resolution, chains, particles, warm_up, first_duration)


def _chain_count(room: float) -> int:
    """Each must warm up by itself, but the more there are, the surer the error bars and the more threads can help."""
    return int(2 ** math.floor(math.log2(np.clip(room, FEWEST_CHAINS, GROUPS))))


def _needed_exposure(plan: DomainPlan) -> float:
    """Return a time over a weight. A result's noise is that of the molecules which it counts, over its drive."""
    case = plan.request.case
    survey = plan.resolver.survey
    drives = case.drives
    response = 1 / (1 + 0.3 / case.knudsen)
    variances = [
        3 / max(response * drive, 0.03) ** 2 + 3 for drive in (drives.stream, drives.sliding, drives.heat) if drive
    ]
    exposures = [max(variances, default=3) / survey.arrivals if case.walls else 0.0]
    if drives.pressure:
        exposures.append(2 / max(drives.pressure, 0.03) ** 2 / survey.diffusion.through_flux)
    return max(exposures) / (plan.request.tolerance or 1) ** 2


def refuse_oversized(plan: DomainPlan, here: bool = True) -> None:
    request = plan.request
    work = plan.expected_work
    steps = work / (plan.chains * plan.particles)
    cells = plan.resolution.cells
    if plan.resolution.cell_size:  # they fill the box around the gas
        cells = float(request.case.outline.widths.prod()) / plan.resolution.cell_size**2
    if work > MOST_WORK or cells > MOST_CELLS or steps > MOST_STEPS:
        raise InputError(
            f"with {request.given}, this flow would need about {work:.1g} particle-steps, or {work / 1e8 / 86400:.2g} "
            f"days on one core: {plan.chains * plan.particles:.1g} particles in {cells:.1g} cells for {steps:.1g} "
            f"steps. The limits are {MOST_WORK:.0e} particle-steps, {MOST_CELLS:.0e} cells and {MOST_STEPS:.0e} steps. "
            f"It has Kn = {request.case.knudsen:.2g}; a thinner gas, a smaller domain or a looser tolerance costs less"
        )
    if here:
        needed = plan.memory_bytes + request.gradients * request.budget / 2
        require_memory(f"this flow, with {plan.chains * plan.particles:.2g} particles,", needed)
