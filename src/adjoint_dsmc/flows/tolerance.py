"""How far a run is from its tolerance."""

import numpy as np

from .estimates import Estimator
from .scales import Scales
from .slab import SIDES
from .tape import Tape

DRIVERS = {"shear": "velocity", "heat": "temperature"}


def shortfall(tape: Tape, scales: Scales, tolerance: float) -> float:
    """Return the largest ratio of a wall flux's standard error to what the tolerance allows it.

    A flux near zero is held against its response to the walls: what a difference of one thermal speed, or of the gas's
    whole temperature, would make it. With gradients, that response must meet the tolerance too.
    """
    estimator, case, speed = Estimator(tape), tape.case, tape.units.speed
    pressure = case.molecular_mass * case.parameters.get("number_density", 1.0) * speed**2
    responses = {"shear": pressure * scales.shear_response, "heat": pressure * speed * scales.heat_response}
    names = [f"{side}.{flux}" for side in SIDES for flux in (*DRIVERS, "pressure")]
    found = dict(zip(names, estimator.estimates(names, []), strict=True))
    response = {f"{side}.{flux}": own for side in SIDES for flux, own in responses.items()}
    strength = {name: abs(found[name].value) / own for name, own in response.items()}
    least = np.clip(0.3 * max(strength.values()), 0.03, 0.3)
    weak = [name for name in response if strength[name] < least]
    sizes = {name: abs(own.value) for name, own in found.items()} | {name: response[name] for name in weak}
    ratios = [found[name].value_standard_error / max(size, 1e-12 * pressure) for name, size in sizes.items()]
    if weak and tape.has_gradients and all(wall.accommodation for wall in case.slab.walls):
        drivers = {name: f"{name.split('.')[0]}.{DRIVERS[name.split('.')[1]]}" for name in weak}
        slopes = estimator.estimates(weak, list(drivers.values()), check=False)
        for driver, own in zip(drivers.values(), slopes, strict=True):
            ratios.append(own.gradient_standard_error[driver] / max(abs(own.gradient[driver]), 1e-300))
    return float(max(ratios)) / tolerance
