"""The estimators for hard spheres, against central differences on the same runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...support.netcdf import Variable
from ...support.statistics import over_runs
from ..names import labels
from .reading import Inputs, Variables, estimated


def real_gas(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    times = [inputs.runs(group, settings["stage"]["runs"]) for group in inputs.groups]
    gradients = np.stack([runs.gradient.values for runs in times], axis=1)
    axes = "collisions estimator objective parameter"
    variables = {
        "collisions": Variable(
            "collisions", [runs.collisions.values.mean() for runs in times], "mean collisions of a particle"
        )
    }
    for name in axes.split()[1:]:
        variables |= labels(name, list(times[0][name].values), times[0][name].long_name)
    return variables | {
        **estimated("gradient", axes, over_runs(gradients), "gradient"),
        **estimated(
            "difference", axes, over_runs(gradients - gradients[:, :, -1:]), "gradient less the central difference"
        ),
        "deviation": Variable(axes, gradients.std(axis=0, ddof=1), "standard deviation of one run's gradient"),
    }
