"""Which flows of a fit are run, and which come from the slip and jump laws."""

from collections.abc import Mapping

import numpy as np

from ...flows.case import Case
from ...flows.quantities import quantity
from ...flows.request import Request
from ...flows.results import CHANNEL_COEFFICIENTS, channel
from ...flows.slab.plan import plan_for
from ...flows.slab.slip.laws import HIGHEST_KNUDSEN, by_slip_laws, has_law, has_slip_laws
from ...physics.mixture import Mixture
from ...physics.vss import VSSGas
from ...support.checks import InputError
from .experiment import Experiment

USUAL_WORK = 3e9
"""By default, a flow stops at about this many particle-steps, and its larger error is reported."""
PATIENCE = 10
"""The worse the laws, the longer a run may be: up to this many times the usual work, and always with a tolerance."""
WITH_BIAS = 1.5
"""A run's standard error and its bias together, over the first alone. Laws that are as good are taken."""
DENSEST = 0.1
"""The number density times the cube of the diameter. Boltzmann's equation needs it to be small."""


def takes_laws(experiment: Experiment, rows: list[int], values: Mapping[str, float]) -> bool:
    """Tell whether the laws are as good as these rows need, or else a run too long. Refuse a flow that has neither."""
    request = experiment.request(rows, values)
    case = request.case
    results = [experiment.result_of(experiment.rows[row], case) for row in rows]
    with experiment.naming(experiment.rows[rows[0]]):
        _require_dilute(case)
        for result in results:
            quantity(result, 0, case.gas)
            if result in CHANNEL_COEFFICIENTS:
                channel.require_force(str(result), case, steady=True)
        if case.knudsen > HIGHEST_KNUDSEN or not all(map(has_law, results)):
            plan_for(request)
            return False
        if not has_slip_laws(case):
            _require_short_run(request, experiment)
            return False
        errors = np.linalg.norm(by_slip_laws(case, results).errors, axis=1)
    if (excess := np.max(errors / experiment.allowed[rows]) / WITH_BIAS) <= 1:
        return True
    patience = PATIENCE if experiment.tolerance else min(excess, PATIENCE)
    try:
        return bool(plan_for(request).work > patience * USUAL_WORK)
    except InputError:
        return True


def _require_short_run(request: Request, experiment: Experiment) -> None:
    """With a tolerance of their own, users have chosen to wait."""
    if (work := plan_for(request).work) > PATIENCE * USUAL_WORK and not experiment.tolerance:
        raise InputError(
            f"at Kn = {request.case.knudsen:.2g} a run needs {work:.1g} particle-steps, and the slip and jump laws "
            "serve only one species of atoms on Maxwell's walls. Leave this row out, or give a tolerance to run it"
        )


def _require_dilute(case: Case) -> None:
    gases = case.gas.species.values() if isinstance(case.gas, Mixture) else [case.gas]
    packing = sum(gas.number_density * gas.diameter**3 for gas in gases if isinstance(gas, VSSGas))
    if packing > DENSEST:
        raise InputError(
            f"this density is too large for a dilute gas: number_density × diameter³ is {packing:.2g}, and must be "
            "far below 1. Check the units of both"
        )
