"""The time and the memory that a domain's plan will need, with its growth to the tolerance."""

from ..work import FlowCost
from .plan import SLICES, DomainPlan

SECONDS_A_PARTICLE_STEP = 2e-8
SECONDS_AN_EVENT = 1.2e-7
"""A collision, or a hit on a wall."""
SECONDS_TO_PREPARE = 3
SECONDS_A_CELL = 3e-5
LEAST_BYTES = 1e8
COPIES_OF_TAPE = 8
WITH_GRADIENTS = 2
SHARE_ON_TAPE = 0.5
"""Of the gradients' memory, at most."""


def cost_of(plan: DomainPlan) -> FlowCost:
    survey = plan.resolver.survey
    layout = survey.layout
    collisions = survey.amounts.sum(axis=1) @ (1 / plan.resolver.local.collision_time)
    events = float(collisions + survey.arrivals) / survey.amount * plan.resolution.dt
    each_step = SECONDS_A_PARTICLE_STEP + SECONDS_AN_EVENT * events
    places = len(layout.mesh) + len(layout.panels.area)
    tape_bytes = 40.0 * SLICES * places * len(layout.case.scaled_gas)
    seconds = SECONDS_TO_PREPARE + SECONDS_A_CELL * plan.resolution.cells + each_step * plan.expected_work
    memory = LEAST_BYTES + 2 * plan.memory_bytes + COPIES_OF_TAPE * tape_bytes
    if not plan.request.gradients:
        return FlowCost(seconds, memory, tape_bytes)
    budget = plan.request.budget
    return FlowCost(WITH_GRADIENTS * seconds, memory + budget, tape_bytes + SHARE_ON_TAPE * budget)
