"""What a domain's results cannot be trusted for."""

import math

import numpy as np

from ...kernels.flow.domain.state import ARRIVALS
from ...support.checks import Array
from .case import DomainCase, Reservoir
from .diffusion import E_FOLDINGS
from .estimator import DomainEstimator
from .plan import DomainPlan, aim_of, start_mismatch
from .results import OUTFLOW, NamedResult
from .tape import DomainTape

DISTURBING = 0.02
"""The least effect of a disturbed opening that is warned of. Its estimate is rough."""
RESISTANCE = 2.4
"""Gas that flows in from a reservoir at the speed u has lost 1.5 u/√(kT/m) of its pressure, which this factor gives."""


def left_out_physics(plan: DomainPlan) -> list[str]:
    case = plan.request.case
    coldest, hottest = plan.resolver.survey.temperature_range
    return case.gas.doubts_at(case.temperature_unit * coldest, case.temperature_unit * hottest)


def doubts_about(plan: DomainPlan, biases: dict[str, float]) -> list[str]:
    """Say which settings would bias the results by more than about their standard error."""
    request = plan.request
    aim = aim_of(request)
    doubts = []
    given = [setting for setting, bias in biases.items() if getattr(request, setting) and bias > aim]
    for setting in given:
        advice = "more" if setting == "particles" else "a smaller one"
        doubts.append(
            f"{setting} = {getattr(request, setting):g} may bias the results by about {biases[setting]:.1%}; take "
            f"{advice}, or leave it out."
        )
    if not given and sum(biases.values()) > 1.5 * aim:
        doubts.append(
            f"Resolving this flow to {aim:.2%} would cost too much, so its cells, step and particles may bias it by "
            f"about {sum(biases.values()):.1%}. A lower tolerance also resolves it better."
        )
    settling = plan.settling_time
    left = start_mismatch(request) * math.exp(-E_FOLDINGS * plan.warm_up / settling)
    dilution = min(1, settling / (E_FOLDINGS * (plan.whole_duration or plan.first_duration)))
    if request.warm_up is not None and left * dilution > aim:
        doubts.append(
            f"warm_up = {request.warm_up:g} may leave the flow short of steady: it takes about "
            f"{settling * request.case.units.time:.2g} to settle. Take a longer one, or leave it out."
        )
    return doubts


def disturbed_openings(tape: DomainTape) -> list[str]:
    """A reservoir stands for undisturbed gas, which would send out just what its Maxwellian does.

    Where the flow sends out more or less, the opening resists it as the missing gas would not. The effect goes as the
    square of that excess, and vanishes without collisions.
    """
    case = tape.case
    if not case.walls or not any(case.drives):
        return []
    estimator = DomainEstimator(tape)
    arrivals = estimator.gains[0, :, :, ARRIVALS].sum(axis=1)
    exposure = tape.slices.exposure.sum()
    signal = _signal(estimator, arrivals)
    effects = {}
    for boundary, reservoir in case.reservoirs.items():
        rows = tape.panels.faces.boundary == boundary
        inward = tape.panels.faces.normal[rows] @ reservoir.velocity
        entering, leaving = (tape.panels.area[rows] * _flux(case, reservoir, sign * inward) for sign in (1, -1))
        crossing = entering + (leaving + arrivals[rows]) / 2
        weights = entering / crossing**2 * _chance_upstream(tape, reservoir, tape.panels.centre[rows])
        noise = weights * arrivals[rows] / exposure
        excess = weights @ (arrivals[rows] - leaving) ** 2 - noise.sum() - 4 * math.sqrt(2 * noise @ noise)
        effects[case.names[boundary]] = RESISTANCE * excess / signal / (1 + 2.5 * case.knudsen)
    if sum(effects.values()) < DISTURBING:
        return []
    worst = max(effects, key=lambda name: effects[name])
    return [
        f"The gas at the opening {worst} is not undisturbed: the walls change what leaves through it. The results are "
        "those of this very domain, and would be some percent or more off in a wider one; move the opening away."
    ]


def _flux(case: DomainCase, reservoir: Reservoir, normal_velocity: Array) -> Array:
    gas = case.scaled_gas
    return reservoir.flux(normal_velocity[:, None], gas.mass) @ gas.fraction


def _signal(estimator: DomainEstimator, arrivals: Array) -> float:
    """Return the molecules in unit time that carry the flow's results."""
    case = estimator.tape.case
    drives = case.drives
    if case.stream:
        area = max(case.frontal_area(wall) for wall in case.walls)
        return case.stream.density * case.stream.speed * min(drives.stream, 1) * area
    if drives.pressure:
        flows = (estimator.taken(NamedResult(OUTFLOW, (opening,), "")) for opening in case.reservoirs)
        return max(*(abs(taken.molecules[0]) for taken in flows), 1e-300)
    on_walls = arrivals[case.is_wall[estimator.tape.panels.faces.boundary]].sum()
    return max(on_walls * min(max(drives), 1) ** 2 / 4, 1e-300)


def _chance_upstream(tape: DomainTape, reservoir: Reservoir, points: Array) -> Array:
    """Return how likely a molecule is to fly from each point toward a wall, beside one of a gas at rest."""
    walls = tape.panels.centre[tape.case.is_wall[tape.panels.faces.boundary]]
    way = walls[:: len(walls) // 200 + 1] - points[:, None]
    along = np.maximum(way @ reservoir.velocity / np.linalg.norm(way, axis=2), 0).max(axis=1)
    return np.exp((along**2 - reservoir.speed**2) / (2 * reservoir.temperature))
