"""Each method's error, time and memory at each size, and the slopes through them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...physics.observables import Moment
from ...support.checks import Array
from ...support.netcdf import Variable
from ...support.statistics import Estimate, over_runs
from ..names import labels
from .reading import Inputs, Variables, estimated, exact_solution, stacked


def _slope(x: Array, error: Estimate) -> Estimate:
    """Fit log error against log x. The slope's error is the points' own or their scatter's, whichever is larger."""
    centred, logs = np.log(x) - np.log(x).mean(), np.log(error.mean)
    weights = centred / (centred @ centred)
    slope, variance = weights @ logs, np.sum((weights * error.standard_error / error.mean) ** 2)
    scatter = np.sum((logs - logs.mean() - slope * centred) ** 2) / max(1, len(x) - 2) / (centred @ centred)
    return Estimate(slope, np.sqrt(max(variance, scatter)))


def _rms(errors: Array) -> Estimate:
    mean, error = over_runs(errors**2)
    return Estimate(np.sqrt(mean), error / (2 * np.sqrt(mean)))


def _points(method: str, runs: xr.Dataset, error: Estimate) -> list[dict[str, Any]]:
    seconds, forward = over_runs(runs.seconds), over_runs(runs.forward_seconds)
    return [
        {
            "method": method,
            "size": size,
            "particles": runs.settings["particles"] if method.startswith("grid") else size,
            "runs": runs.sizes["run"],
            "memory": runs.memory.values[k],
            **{
                name: Estimate(e.mean[k], e.standard_error[k])
                for name, e in (("error", error), ("seconds", seconds), ("forward", forward))
            },
        }
        for k, size in enumerate(runs["size"].values)
    ]


def cost(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    stage, slopes, exponents = settings["stage"], {}, {}
    points: list[dict[str, Any]] = []
    for group in (group for group in inputs.groups if "/" in group):
        method, purpose = group.split("/")
        runs = inputs.runs(group, stage["delaunay_runs" if method.endswith("delaunay") else "runs"])
        objective = Moment(6 if method == "sixth_moment" else 4, 0, 0)
        exact = exact_solution(settings, objective).gradient()["temperature"][0]
        error = _rms(runs.estimate.values - exact)
        if purpose == "sweep":
            slopes[method] = _slope(runs.seconds.values.mean(axis=0), error)
            exponents[method] = _slope(runs["size"].values, error)
        else:  # too few runs for an error
            error = Estimate(*np.full((2, runs.sizes["size"]), np.nan))
        points += [point for point in _points(method, runs, error) if not _known(points, point)]
    if "from_grid" in inputs.groups:
        table, unknown = inputs.one("from_grid"), Estimate(np.array(np.nan), np.array(np.nan))
        point = {
            "method": "grid",
            "size": table.settings["points"],
            "particles": table.settings["particles"],
            "runs": 1,
        }
        point |= {
            "memory": np.nan,
            "error": unknown,
            "forward": unknown,
            "seconds": unknown._replace(mean=table.seconds.values[0, 0]),
        }
        points += [] if _known(points, point) else [point]

    def column(name: str) -> list[Any]:
        return [point[name] for point in points]

    return {
        **labels("method", list(slopes), "gradient method"),
        **estimated("slope", "method", stacked(list(slopes.values())), "exponent of the error in the CPU time"),
        **estimated("exponent", "method", stacked(list(exponents.values())), "exponent of the error in the size"),
        "point_method": Variable("point", column("method"), "gradient method"),
        "size": Variable("point", column("size"), "particles, or for a grid its points on an axis"),
        "particles": Variable("point", column("particles"), "particles in a run"),
        "runs": Variable("point", column("runs"), "runs"),
        "memory": Variable("point", column("memory"), "peak memory of a forward run and its gradient", "byte"),
        **estimated("error", "point", stacked(column("error")), "RMS error of one run; NaN where only timed"),
        **estimated("seconds", "point", stacked(column("seconds")), "CPU time that the gradient adds", "s"),
        **estimated("forward_seconds", "point", stacked(column("forward")), "CPU time of the forward run", "s"),
    }


def _known(points: list[dict[str, Any]], point: dict[str, Any]) -> bool:
    return any((other["method"], other["size"]) == (point["method"], point["size"]) for other in points)
