"""The time and the memory that a plan will need, with its growth to the tolerance.

docs/reference/performance.md has a comparison.
"""

import math
from typing import NamedTuple

import numpy as np

from ..run_options import GROUPS
from ..work import FlowCost
from .plan import BYTES_A_PARTICLE, Plan
from .small_signal import FASTEST, WARMEST

SECONDS_A_PARTICLE_STEP = 4e-8
BYTES_A_CELL = 3500
"""In each interval, for all groups."""
COPIES_OF_CELLS = 8
LEAST_BYTES = 3e7


class _GradientCost(NamedTuple):
    """With the usual basis."""

    degree: int
    seconds_a_probe: float
    seconds_to_solve: float
    memory_bytes: float
    bytes_an_interval: float


STEADY = _GradientCost(5, 6e-7, 1.5, 1e8, 1.2e6)
IN_TIME = _GradientCost(4, 1.1e-6, 5, 2.5e8, 8e5)


class _Drives(NamedTuple):
    """The fluxes, each over its response to a unit difference between the walls."""

    shear: float
    heat: float
    shear_is_small: bool
    all_are_small: bool
    """A small signal comes from the gradients, so its size does not matter."""


def cost_of(plan: Plan) -> FlowCost:
    drives = _drives(plan)
    gas = plan.scaled.gas
    is_signal = (drives.shear_is_small and drives.shear > 0) or (drives.all_are_small and drives.heat > 0)
    twins = 2 if drives.all_are_small and drives.heat > plan.accuracy else 1
    work = twins * _work(plan, drives)
    intervals = 1 if plan.steady else len(plan.stretches)
    seconds = 0.5 + SECONDS_A_PARTICLE_STEP * work
    tape_bytes = float(BYTES_A_CELL * len(gas) * plan.cells * intervals)
    memory_bytes = LEAST_BYTES + twins * GROUPS * plan.particles * BYTES_A_PARTICLE + COPIES_OF_CELLS * tape_bytes
    if plan.request.gradients or is_signal:
        usual = STEADY if plan.steady else IN_TIME
        scoring = (2 if gas.is_one_atom else 5) if is_signal and drives.all_are_small else 1
        effort = _basis_effort(plan, usual.degree) * scoring * len(gas) ** 2 * (2 if gas.rotates else 1)
        seconds += effort * (usual.seconds_a_probe * _probes_a_step(plan) * work + usual.seconds_to_solve)
        memory_bytes += effort * usual.memory_bytes
        tape_bytes += usual.bytes_an_interval * intervals * len(gas) ** 2
    return FlowCost(float(seconds), float(memory_bytes), tape_bytes)


def _drives(plan: Plan) -> _Drives:
    shear = float(np.ptp(plan.scales.velocities))
    shear *= shear > 1e-9  # the round-off of a gas at rest
    warmth = float(np.ptp(np.log([temperature for _, temperature in plan.scales.sources])))
    shear_is_small = shear * math.sqrt(plan.scaled.gas.mass.max()) <= FASTEST * math.sqrt(plan.accuracy)
    all_are_small = shear_is_small and warmth <= WARMEST * math.sqrt(plan.accuracy)
    return _Drives(shear, max(warmth, 0.2 * shear**2), shear_is_small, all_are_small)


def _work(plan: Plan, drives: _Drives) -> float:
    """Return the particle-steps. A flux's relative variance goes as 1/(particles × time × response × drive²)."""
    request = plan.request
    can_grow = request.particles is None or (plan.steady and request.duration is None)
    if not (request.tolerance and can_grow):
        return plan.work

    # A flux that is much weaker than the other is held against its response, as `relative_error` has it.
    least = np.clip(0.3 * max(drives.shear, drives.heat), 0.03, 0.3)
    noise = 8.0
    if not drives.shear_is_small and drives.shear >= least:
        noise += 2.5 / drives.shear**2
    if not drives.all_are_small and drives.heat >= least:
        noise += 1.2 / drives.heat**2
    steps = sum(plan.stretches)
    sampling = noise / (plan.scales.shear_response * plan.dt * request.tolerance**2)
    if not plan.steady:  # a flux is the mean over the last interval alone
        return max(plan.work, 1.5 * sampling * steps / plan.stretches[-1])
    if request.duration:  # every further chain warms up too
        return max(plan.work, sampling * (1 + plan.warm_up / steps))
    return max(plan.work, sampling + GROUPS * plan.particles * plan.warm_up)


def _basis_effort(plan: Plan, usual_degree: int) -> float:
    """Return the square of the basis's size, over that of the usual one."""
    has_beams = plan.reach > 10 * min(temperature for _, temperature in plan.scales.sources)
    return 2.2 ** ((plan.request.degree or usual_degree) - usual_degree) * (4 if has_beams else 1)


def _probes_a_step(plan: Plan) -> float:
    usual = 0.25 * plan.dt / min(plan.scales.relaxation_time, 2)
    return usual if plan.steady else max(usual, 10 / sum(plan.stretches))
