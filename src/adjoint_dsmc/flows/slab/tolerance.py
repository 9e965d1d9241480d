"""How far a run is from its tolerance."""

import itertools

import numpy as np

from .adjoint.sampler import ProbeSampler
from .estimator import SlabEstimator
from .geometry import SIDES
from .small_signal import Signal
from .tape import SlabTape

DRIVERS = {"shear": "velocity", "heat": "temperature"}


def relative_error(tape: SlabTape, sampler: ProbeSampler) -> float:
    """Return the largest of the fluxes' relative standard errors, which is what a tolerance limits.

    A flux near zero is held against its response to the walls: what a difference of one thermal speed, or of the gas's
    whole temperature, would make it. With gradients, that response must meet the tolerance too. A small signal is held
    against itself, however small.
    """
    plan = sampler.plan
    estimator = SlabEstimator(tape)
    case = tape.case
    speed = tape.units.speed
    pressure = case.molecular_mass * case.number_density * speed**2
    responses = {"shear": pressure * plan.scales.shear_response, "heat": pressure * speed * plan.scales.heat_response}
    names = [f"{side}.{flux}" for side in SIDES for flux in (*DRIVERS, "pressure")]
    if case.slab.force and case.slab.lower.velocity == case.slab.upper.velocity:
        names.append("flow_rate")
    found = dict(zip(names, estimator.estimates(names, []), strict=True))
    sizes = {name: max(abs(flux.value), 1e-30 * pressure) for name, flux in found.items()}
    if "flow_rate" in found:
        carried = pressure / speed**2 * case.slab.width * case.slab.lower.velocity
        sizes["flow_rate"] = max(abs(found["flow_rate"].value - carried), 0.03 * abs(carried))

    strongest = max(sizes[f"{side}.{flux}"] / response for side in SIDES for flux, response in responses.items())
    floors = _floors(sampler.signal)
    weak = []
    for side, (flux, response) in itertools.product(SIDES, responses.items()):
        name = f"{side}.{flux}"
        if flux in floors:
            sizes[name] = max(sizes[name], floors[flux] * response)
        elif sizes[name] < np.clip(0.3 * strongest, 0.03, 0.3) * response:
            sizes[name] = response
            weak.append(name)
    ratios = [found[name].value_standard_error / size for name, size in sizes.items()]
    holds_slopes = plan.request.gradients and tape.has_gradients and not sampler.thins
    if weak and holds_slopes and tape.scaled.accommodation.all():
        drivers = {name: f"{name.split('.')[0]}.{DRIVERS[name.split('.')[1]]}" for name in weak}
        slopes = estimator.estimates(weak, list(drivers.values()), check=False)
        for driver, slope in zip(drivers.values(), slopes, strict=True):
            ratios.append(slope.gradient_standard_error[driver] / max(abs(slope.gradient[driver]), 1e-300))
    return float(max(ratios))


def _floors(signal: Signal | None) -> dict[str, float]:
    """Return the share of its response below which a small signal's flux counts as zero, as where two drives cancel."""
    if not signal:
        return {}
    floors = {"shear": 0.1 * signal.speed} if signal.speed else {}
    if signal.whole:
        floors["heat"] = 0.1 * max(signal.warmth, signal.speed) if signal.warmth else signal.speed
    return floors
