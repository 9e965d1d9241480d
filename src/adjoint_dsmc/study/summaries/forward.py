"""Summaries of forward runs: their moments, and central differences of those."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...gradients.finite_difference import difference_errors
from ...physics.objective import Term
from ...physics.observables import Moment, named_moments
from ...support.netcdf import Variable
from ...support.statistics import over_runs
from ..names import OBJECTIVES, OBSERVABLE_AXIS, PARAMETERS, labels
from .reading import Inputs, Variables, estimated, exact_moments, exact_solution, gradient_variables, stacked


def moments(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    ensembles = {"moments": inputs.runs("moments", settings["stage"]["runs"])}
    if "from_adjoint" in inputs.groups:
        ensembles["adjoint"] = inputs.runs("from_adjoint")
    values = [runs.moment.values for runs in ensembles.values()]
    energy = sum(settings["temperature"])
    drift = max(
        max(np.abs(v[:, :3]).max() / np.sqrt(energy), np.abs(v[:, 3:6].sum(axis=1) / energy - 1).max()) for v in values
    )

    relaxation = inputs.runs("relaxation")
    solution = exact_solution(settings, Moment(4, 0, 0), t_final=float(relaxation.elapsed[-1]))
    steps = np.unique(np.linspace(0, len(solution.history) - 1, 201).round().astype(int))
    curves = [solution.means([Term(moment, step) for moment in named_moments().values()]) for step in steps]
    return {
        **labels("ensemble", list(ensembles), "stage that made the runs"),
        **OBSERVABLE_AXIS,
        **labels("objective", OBJECTIVES, "temperature or fourth moment along an axis"),
        **estimated(
            "moment", "ensemble observable", stacked([over_runs(v) for v in values]), "moment at the final time"
        ),
        "exact": Variable("observable", [0, 0, 0, *exact_moments(settings)], "exact moment at the final time"),
        "particles": Variable(
            "ensemble", [runs.settings["particles"] for runs in ensembles.values()], "particles in a run"
        ),
        "runs": Variable("ensemble", [len(v) for v in values], "runs"),
        "drift": Variable("", drift, "largest relative change of momentum or energy in any run"),
        "elapsed": Variable("elapsed", relaxation.elapsed.values, "time since the start"),
        **estimated(
            "relaxation",
            "elapsed objective",
            over_runs(relaxation.moment[:, :, 3:]),
            "moment on the way to equilibrium",
        ),
        "exact_elapsed": Variable("exact_elapsed", steps * settings["dt"], "time since the start"),
        "exact_relaxation": Variable("exact_elapsed objective", curves, "exact moment on the way to equilibrium"),
    }


def finite_difference(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    stage, starts = settings["stage"], [name for name in inputs.groups if name != "common"]
    runs, step = stage["runs"], stage["relative_step"] * min(settings["temperature"])
    datasets = [inputs.runs(name, runs) for name in starts]
    temperatures = [dataset.settings["temperature"] for dataset in datasets]
    own = np.stack([dataset.moment.values[:, 3:] for dataset in datasets], axis=1)
    common = inputs.runs("common", runs).moment.values[:, :, 3:]

    methods, analyses = {}, []
    for method, values, particles in (
        ("finite_difference", own[:, 1:], stage["particles"]),
        ("finite_difference_common", common, stage["common_particles"]),
    ):
        stencil = values.reshape(runs, 3, 4, -1).transpose(0, 2, 3, 1)  # run, offset, objective, parameter
        methods[method] = over_runs((stencil[:, 3] - stencil[:, 0]) / (2 * step)), particles, runs
        analyses.append(difference_errors(stencil, step, method.endswith("common")))
    _, truncation, random, best = map(np.array, zip(*analyses, strict=True))
    axes = "method objective parameter"
    return {
        **gradient_variables(settings, methods),
        "step": Variable("", step, "step of the central differences"),
        "truncation_error": Variable(axes, truncation, "estimate of the truncation error from the half steps"),
        "random_error": Variable(axes, random, "estimate of the random error, at two standard errors"),
        "best_step": Variable(axes, best, "step that would balance the two errors; NaN where there is none"),
        "start_temperature": Variable("start parameter", temperatures, f"initial temperatures {', '.join(PARAMETERS)}"),
        **estimated("moment", "start objective", over_runs(own), "moment at the final time"),
        "exact_moment": Variable(
            "start objective", [exact_moments(settings, temperature=t) for t in temperatures], "exact moment"
        ),
    }
