"""Which flows of a fit are run, and which come from the slip and jump laws."""

from collections.abc import Mapping

import numpy as np

from ..flows.case import Case
from ..flows.plan import plan_for
from ..flows.slip_laws import HIGHEST_KNUDSEN, by_slip_laws, has_law
from ..physics.vss import VSSGas
from ..support.checks import InputError
from .flow_model import FlowModel

USUAL_WORK = 3e9
"""By default, a flow stops at about this many particle-steps, and its larger error is reported."""
PATIENCE = 10
"""The worse the laws, the longer a run may be: up to this many times the usual work, and always with a tolerance."""
WITH_BIAS = 1.5
"""A run's standard error and its bias together, over the first alone. Laws that are as good are taken."""
DENSEST = 0.1
"""The number density times the cube of the diameter. Boltzmann's equation needs it to be small."""


def takes_laws(model: FlowModel, rows: list[int], values: Mapping[str, float]) -> bool:
    """Tell whether the laws are as good as these rows need, or else a run too long. Refuse a flow that has neither."""
    request = model.request(rows, values)
    case = request.case
    results = [model.result_of(model.rows[row], case) for row in rows]
    with model.naming(model.rows[rows[0]]):
        _require_dilute(case)
        if case.knudsen > HIGHEST_KNUDSEN or not all(map(has_law, results)):
            plan_for(request)
            return False
        errors = np.linalg.norm(by_slip_laws(case, results).errors, axis=1)
    if (excess := np.max(errors / model.allowed[rows]) / WITH_BIAS) <= 1:
        return True
    patience = PATIENCE if model.tolerance else min(excess, PATIENCE)
    try:
        return bool(plan_for(request).work > patience * USUAL_WORK)
    except InputError:
        return True


def _require_dilute(case: Case) -> None:
    gas = case.gas
    if isinstance(gas, VSSGas) and (packing := gas.number_density * gas.diameter**3) > DENSEST:
        raise InputError(
            f"this density is too large for a dilute gas: number_density × diameter³ is {packing:.2g}, and must be "
            "far below 1. Check the units of both"
        )
