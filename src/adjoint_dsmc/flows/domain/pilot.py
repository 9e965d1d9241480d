"""Short, coarse runs that survey a flow and time its approach to the steady state."""

import math
from typing import Any

import numpy as np

from ...kernels.flow.domain.state import ARRIVALS, COUNT, NORMAL_MOMENTUM
from ...support.checks import Array
from ...support.statistics import derived_seed
from ..work import Work
from .chain import DomainChain, Scenery
from .diffusion import E_FOLDINGS
from .fields import fields_of
from .plan import DomainPlan, plan_from
from .resolution import Resolver
from .slices import Slices
from .survey import THINNEST, Survey, wall_layer

FEWEST_PARTICLES = 4096
COARSER = 12
"""The pilot's accuracy, over the run's."""
COARSEST = 0.8
MOST_PASSES = 8
ROUGHLY = 0.1
CLOSELY = 0.027
"""The share of the first molecules that is left when the first pass ends, and a later one."""
MOST_DELAY = 30
"""Over the time that diffusion would take. Molecules that are left then are caught where they matter little."""
LEAST_ALLOWANCE = 5e7
"""In particle-steps. It gets these even if the user has asked for a far shorter run."""
ENOUGH = 60
"""Molecules seen, for a state that is good to some 15%."""


def surveyed(plan: DomainPlan, work: Work) -> DomainPlan:
    """Each pass starts from the survey of the one before, until the amount of gas no longer changes much."""
    request = plan.request
    if request.case.is_uniform:
        return plan
    allowance = math.inf if request.warm_up is None else max(LEAST_ALLOWANCE, plan.expected_work / 10) / 2
    for number in range(MOST_PASSES):
        resolver = Resolver(plan.resolver.survey)
        resolution = resolver.resolution(min(COARSER * plan.accuracy, COARSEST))
        amount = plan.resolver.survey.amount
        particles = max(amount / resolution.weight, 2 * resolution.cells, plan.particles / 16)
        particles = min(particles, max(plan.particles / 2, FEWEST_PARTICLES))
        scenery = Scenery(resolver, resolution._replace(weight=amount / particles))
        chain = DomainChain(scenery, derived_seed(request.seed, "pilot", number), work.report)
        survey = _settled(chain, CLOSELY if number else ROUGHLY, allowance / particles)
        plan = plan_from(request, Resolver(survey))
        if 0.5 < survey.amount / amount < 2:
            work.expect_only(plan.expected_work)
            if number:
                break
    return plan


def _settled(chain: DomainChain, share: float, most_steps: float) -> Survey:
    """Return the survey of the second half of its time. If the gas grows or shrinks severalfold, it stops early."""
    scenery = chain.scenery
    is_open = bool(len(scenery.inlets.ends))
    expected = scenery.survey.diffusion.settling_time / scenery.dt
    most_steps = min(most_steps, expected * (MOST_DELAY if is_open else -math.log(share) / E_FOLDINGS))
    first_count = chain.count
    latest: list[Slices] = []
    left = 1.0
    while left > share and chain.clock < most_steps and first_count / 8 < chain.count < 4 * first_count:
        steps = math.ceil(max(min(expected, most_steps, 1e4) / 64, chain.clock / 5, 2))
        latest = [*latest[-3:], chain.sample(steps)]
        left = chain.share_of_originals()
    flushing_steps = chain.clock * E_FOLDINGS / -math.log(np.clip(left, share / 2, 0.9))
    flushing_time = is_open * min(flushing_steps, MOST_DELAY * expected) * scenery.dt
    return _measured(scenery, Slices.added(latest), flushing_time)


def _measured(scenery: Scenery, sums: Slices, flushing_time: float) -> Survey:
    before = scenery.survey
    layout = before.layout
    gas = scenery.gas
    volume = layout.mesh.volume
    cells = sums.cells[0]
    counts = cells[..., COUNT]
    amounts = counts / sums.snapshots[0]
    if not len(scenery.inlets.ends):
        amounts *= gas.fraction * volume.sum() / amounts.sum(axis=0)
    amounts += THINNEST * before.amounts

    pooled, pooled_volume = _pooled(layout.centres, counts.sum(axis=1), cells, volume)
    fields = fields_of(pooled, gas.mass, gas.modes)
    is_seen = fields.amount > ENOUGH / 6
    temperature = np.where(is_seen & (fields.temperature > 0), fields.temperature, before.temperature)
    density = (fields.amount + 0.1) / (sums.snapshots[0] * pooled_volume)
    velocity = np.where(is_seen[:, None], np.c_[fields.velocity_x, fields.velocity_y], before.velocity)
    rotational = np.where(is_seen & (fields.rotational_temperature > 0), fields.rotational_temperature, temperature)

    layer = before.layer
    if len(layout.wall_panels):
        gains = sums.panels[0, layout.wall_panels].sum(axis=1)
        gains, area = _pooled(layout.wall_centres, gains[:, ARRIVALS], gains, layout.panels.area[layout.wall_panels])
        exposed = sums.exposure[0] * area
        layer = wall_layer(layout, (gains[:, ARRIVALS] + 0.1) / exposed, (gains[:, NORMAL_MOMENTUM] + 0.25) / exposed)
    return Survey(layout, amounts, density, velocity, temperature, rotational, layer, flushing_time)


def _pooled(places: Any, counts: Array, *sums: Array) -> list[Array]:
    """Return each of the sums over as many of every place's nearest as have seen enough molecules together.

    `places` is their k-d tree.
    """
    nearest = places.query(places.data, min(32, len(counts)))[1]
    is_needed = np.cumsum(counts[nearest], axis=1) - counts[nearest] < ENOUGH
    return [np.einsum("pn,pn...->p...", is_needed, each[nearest]) for each in sums]
