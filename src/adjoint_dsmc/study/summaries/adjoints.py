"""Summaries of the three adjoint methods, and of the time step's bias."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...gradients.grid import fewest_points
from ...gradients.remedies import SCHEMES
from ...physics.observables import Moment
from ...support.checks import Array
from ...support.netcdf import Variable
from ...support.statistics import Estimate, over_runs
from ..names import OBJECTIVES, PARAMETER_AXIS, labels
from .reading import Inputs, Variables, estimated, exact_gradients, exact_solution, gradient_variables


def adjoint(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    stage = settings["stage"]
    estimate = over_runs(inputs.runs("adjoint", stage["runs"]).gradient)
    return gradient_variables(settings, {"adjoint_dsmc": (estimate, stage["particles"], stage["runs"])})


def dsmc_type(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    stage, small = settings["stage"], settings["stage"]["delaunay"]
    fitted = inputs.runs("regression", stage["runs"]).sel(estimator="regression")
    both = inputs.runs("delaunay", small["runs"])
    methods = {
        "dsmc_type": (over_runs(fitted.gradient), stage["particles"], stage["runs"]),
        "dsmc_type_delaunay": (over_runs(both.gradient.sel(estimator="delaunay")), small["particles"], small["runs"]),
    }
    errors = np.sqrt(np.mean((both.gradient.values - exact_gradients(settings)) ** 2, axis=(0, 2, 3)))
    return {
        **gradient_variables(settings, methods),
        "same_runs_error": Variable("method", errors, "RMS error of one run, on the runs of the Delaunay mesh"),
        **estimated("bump", "parameter", over_runs(fitted.bump_gradient), "DSMC-type gradient of a Gaussian bump"),
        **estimated("bump_adjoint", "parameter", over_runs(fitted.bump_adjoint), "adjoint DSMC gradient of the bump"),
        **estimated(
            "bump_difference", "parameter", over_runs(fitted.bump_gradient - fitted.bump_adjoint), "their difference"
        ),
    }


def grid(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    """Each scheme is solved on one run. Its sampling error is the spread of smaller runs on a coarse grid, rescaled."""
    stage, noise, ablation = settings["stage"], inputs.one("noise"), inputs.one("ablation")
    spread = noise.gradient.values[:, 0].std(axis=0, ddof=1) * np.sqrt(noise.settings["particles"])
    methods = {}
    for method, solved in (("grid", inputs.one("published")), ("grid_improved", inputs.one("improved"))):
        particles = solved.settings["particles"]
        estimate = Estimate(solved.gradient.values[0, 0], spread / np.sqrt(particles))
        methods[method] = estimate, particles, noise.sizes["run"]
    rows = list(ablation.objective.values)
    exact = exact_gradients(settings)[[OBJECTIVES.index(row) for row in rows]]
    fewest = [fewest_points(settings["temperature"], SCHEMES[scheme]) for scheme in ("published", "improved")]
    return {
        **gradient_variables(settings, methods),
        "points": Variable("method", [stage["published_points"], stage["improved_points"]], "grid points on an axis"),
        "fewest_points": Variable("method", fewest, "points that are needed to resolve the coldest axis"),
        **labels("variant", list(ablation.variant.values), "variant of the scheme"),
        **labels("row", rows, "objective of the ablation"),
        "ablation_error": Variable(
            "variant row parameter", ablation.gradient.values[0] - exact, "gradient less the exact one"
        ),
    }


def time_step(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    runs = inputs.runs("time_step", settings["stage"]["runs"])

    def exact(dt: float) -> Array:
        return np.array(
            [exact_solution(settings, Moment(power, 0, 0), dt=dt).gradient()["temperature"] for power in (2, 4)]
        )

    # Richardson's extrapolation from three small steps leaves an error of the third order.
    fine = settings["t_final"] / np.ceil(100 * max(1, settings["collision_rate"] * settings["t_final"]))
    limit = (exact(fine) - 6 * exact(fine / 2) + 8 * exact(fine / 4)) / 3
    return {
        **labels("objective", list(runs.objective.values), "moment at the final time"),
        **PARAMETER_AXIS,
        "dt": Variable("dt", runs["dt"].values, "time step"),
        **estimated("gradient", "dt objective parameter", over_runs(runs.gradient), "adjoint DSMC gradient"),
        "exact": Variable(
            "dt objective parameter", [exact(dt) for dt in runs["dt"].values], "exact gradient at each step"
        ),
        "limit": Variable("objective parameter", limit, "exact gradient as the step tends to 0"),
    }
