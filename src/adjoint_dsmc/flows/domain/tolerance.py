"""The errors and the drift of the results for which a flow is run, each against a scale that cannot vanish."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...kernels.flow.domain.state import ARRIVALS, COUNT
from ...support.checks import Array
from ..stopping import TOO_FEW, WEAK
from .estimator import DomainEstimator
from .results import driven_results, result_of
from .tape import DomainTape

FLOORS = {"force_x": 0.02, "force_y": 0.02, "shear": 0.02, "pressure": 0.0, "heat": 0.05, "flow_rate": 0.02}
"""A result is held against at least this share of all that the molecules carry to and fro."""
OF_THE_LARGEST = 0.1
"""And against this share of the same result on another boundary."""
CLEAR_DRIFT = 5
"""In standard errors."""
FEWEST_COUNTED = 20
PASSED = "passed from one opening to another"


class Judged(NamedTuple):
    name: str
    samples: Array
    size: float
    scale: float


def _judged(estimator: DomainEstimator, through_flux: float) -> Iterator[Judged]:
    """A force's size is that of the whole vector."""
    tape = estimator.tape
    case = tape.case
    found = []
    for name in driven_results(case):
        named = result_of(name, case)
        result = named.result
        (boundary,) = named.boundaries
        taken = estimator.taken(named)
        samples = result.formula(taken, case, boundary)
        rows = tape.panels.faces.boundary == boundary
        arrivals = estimator.gains[:, rows, :, ARRIVALS].mean(axis=0).sum()
        pressure = float(taken.pressure.mean())
        gross = {
            "heat": 2 * arrivals * (case.walls[boundary].temperature if boundary in case.walls else 0),
            "flow_rate": through_flux if case.walls else arrivals,
            "shear": pressure,
        }.get(result.name, pressure * tape.panels.area[rows].sum())
        is_force = result.name.startswith("force")
        size = float(np.linalg.norm(taken.force.mean(axis=0)) if is_force else abs(samples.mean()))
        found.append((result.name, Judged(name, samples, size, max(size, FLOORS[result.name] * gross))))
    for kind, each in found:
        largest = max(other.size for other_kind, other in found if other_kind == kind)
        yield each._replace(scale=max(each.scale, OF_THE_LARGEST * largest, 1e-300))


def relative_error(tape: DomainTape, through_flux: float) -> float:
    """Slices that have seen nothing agree perfectly, so it is at least the noise of the molecules that were counted."""
    errors = [
        float(tape.standard_error(each.samples)) / each.scale for each in _judged(DomainEstimator(tape), through_flux)
    ]
    counts = _counts(tape, through_flux)
    counted = counts.get(PASSED, sum(counts.values())) if counts else math.inf
    return max(*errors, 0.5 / math.sqrt(max(counted, 1)))


def _counts(tape: DomainTape, through_flux: float) -> dict[str, float]:
    """Return about how many molecules the results rest on, by what those did."""
    case = tape.case
    arrivals = np.bincount(tape.panels.faces.boundary, tape.slices.panels[..., ARRIVALS].sum(axis=(0, 2)))
    counts = {f"reached {case.names[wall]}": float(arrivals[wall]) for wall in case.walls}
    return counts | ({PASSED: through_flux * float(tape.slices.exposure.sum())} if case.drives.pressure else {})


def few_molecules(tape: DomainTape, through_flux: float) -> list[str]:
    return [
        f"{TOO_FEW}: about {count:.0f} have {what}, so those results and their errors mean little. Sample for longer."
        for what, count in _counts(tape, through_flux).items()
        if count < FEWEST_COUNTED
    ]


def weak_results(tape: DomainTape, through_flux: float, tolerance: float) -> list[str]:
    """Return a warning if the flow is driven so weakly that none of its results has the tolerance."""
    every = list(_judged(DomainEstimator(tape), through_flux))
    errors = {each.name: float(tape.standard_error(each.samples)) / each.size for each in every if each.size}
    if not any(tape.case.drives) or min(errors.values(), default=0) <= 1.5 * tolerance:
        return []
    best = min(errors, key=lambda name: errors[name])
    return [
        f"{WEAK}, so its results are small differences of large sums: the best, {best}, has an error of "
        f"{errors[best]:.1%}. Drive it harder and scale the results, which are linear in a weak drive; or lower the "
        "tolerance."
    ]


def drift(tape: DomainTape, through_flux: float, accuracy: float) -> str | None:
    """Say what has changed between the first and the second half of the sampling, if anything clearly has."""
    slices = tape.slices
    by_slice = DomainEstimator(tape, lambda sums, exposure: (sums.T / exposure).T)
    amount = slices.cells[..., COUNT].sum(axis=(1, 2)) / slices.snapshots
    for each in (*_judged(by_slice, through_flux), Judged("the amount of gas", amount, 0, float(amount.mean()))):
        early, late = each.samples.reshape(tape.chains, 2, -1).swapaxes(0, 1).reshape(2, -1)
        gap = abs(late.mean() - early.mean())
        noise = math.sqrt((early.var(ddof=1) + late.var(ddof=1)) / len(early))
        if each.name == "the amount of gas":  # which wanders by its Poisson noise, however smoothly
            noise = max(noise, each.scale * math.sqrt(0.5 / tape.settings.particles))
        if gap > CLEAR_DRIFT * noise and gap > accuracy / 2 * each.scale:
            return f"{each.name} changed by {gap / each.scale:.1%}"
    return None
