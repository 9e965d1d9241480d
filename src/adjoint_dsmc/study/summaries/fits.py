"""The fitted parameters of all the study's fits. Each fit's own file, under runs/fit, has the rest."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...support.netcdf import Variable, with_units
from .reading import Inputs, Variables


def fits(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    results = {name: inputs.one(name) for name in inputs.groups}
    variables = {
        "fit": Variable("entry", [name for name, fit in results.items() for _ in fit.parameter], "name of the fit")
    }
    for name in ("parameter", "value", "data_uncertainty", "sampling_uncertainty", "determined", "converged"):
        parts = [np.broadcast_to(fit[name].values, fit.parameter.shape) for fit in results.values()]
        variables[name] = Variable("entry", np.concatenate(parts), next(iter(results.values()))[name].long_name)
    units = np.concatenate([fit.parameter_units.values for fit in results.values()])
    dimensional = {name: variables[name] for name in ("value", "data_uncertainty", "sampling_uncertainty")}
    return variables | with_units("parameter_units", "entry", units, dimensional)
