"""Each method's error, time and memory at each size, and the slopes through them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ....physics.observables import Moment
from ....support.checks import Array
from ....support.netcdf import Variable
from ....support.statistics import Estimate, over_runs
from ...names import labels
from ...summaries import Inputs, Summaries, Variables, estimated, exact_solution, stacked
from .plan import GRID_METHODS, MESH, RATE_METHODS, REPLICAS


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


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    stage = settings["stage"]
    slopes = {}
    exponents = {}
    points: list[dict[str, Any]] = []
    found = {purpose: inputs.runs_by(purpose, "method") for purpose in ("sweep", "timed")}
    order = [runs.settings["method"] for runs in found["sweep"]]
    every = [(purpose, runs) for purpose, of_purpose in found.items() for runs in of_purpose]
    for purpose, runs in sorted(every, key=lambda entry: order.index(entry[1].settings["method"])):
        method = runs.settings["method"]
        runs = runs.isel(
            run=slice(stage[{MESH: "delaunay_runs", **dict.fromkeys(RATE_METHODS, "rate_runs")}.get(method, "runs")])
        )
        objective = Moment(6 if method == "sixth_moment" else 4, 0, 0)
        slope = exact_solution(settings, objective).gradient()
        exact = slope["collision_rate"] if method in RATE_METHODS else slope["temperature"][0]
        error = _rms(runs.estimate.values - exact)
        if purpose == "sweep":
            slopes[method] = _slope(runs.seconds.values.mean(axis=0), error)
            exponents[method] = _slope(runs["size"].values, error)
        else:  # too few runs for an error
            error = Estimate(*np.full((2, runs.sizes["size"]), np.nan))
        points += [point for point in _points(method, runs, error) if not _known(points, point)]
    if inputs.paths["grid"]:
        table, unknown = inputs.one("grid"), Estimate(np.array(np.nan), np.array(np.nan))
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
    points.sort(key=lambda point: point["method"] in (REPLICAS, *RATE_METHODS))  # the others keep their places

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


def measured(summary: xr.Dataset, method: str) -> xr.Dataset:
    return summary.isel(point=(summary.point_method == method).values).sel({"method": method}).sortby("size")


class CostPoint(NamedTuple):
    size: int
    seconds: float
    error: float
    error_of_error: float
    is_timed: bool = True
    """If not, the time is scaled in proportion to N from the nearest size that was timed."""


def table_points(summary: xr.Dataset, tables: Summaries, method: str) -> Iterator[CostPoint]:
    """Yield a method's point from the runs behind Tables 3 to 6, if the study has those."""
    for table in (table for table in tables.values() if method in table.method):
        own = table.sel({"method": method, "objective": "m4_x", "parameter": "T_x"})
        runs, bias = int(own.runs), float(own.gradient - own.exact)
        if method in GRID_METHODS:
            timed = measured(summary, method).swap_dims(point="size").seconds.to_series()
            if seconds := float(own.get("seconds", timed.get(int(own.points), 0))):  # format 1 has no time of its own
                yield CostPoint(int(own.points), seconds, abs(bias), float(own.gradient_standard_error))
            continue
        size, error = int(own.particles), math.sqrt(bias**2 + (runs - 1) * float(own.gradient_standard_error) ** 2)
        if method == MESH:  # format 1 has only the stage's total, nearly all of which is the mesh's
            seconds, is_timed = float(table.get("mesh_seconds", table.cpu_seconds / runs)), True
        else:
            # What a difference adds is one more forward run, and the adjoint's are timed up to the largest size.
            timed_method, name = ("adjoint_dsmc", "forward_seconds") if "difference" in method else (method, "seconds")
            timed = measured(summary, timed_method)
            nearest = timed.isel(point=int(np.argmin(np.abs(np.log(timed["size"].values / size)))))
            seconds, is_timed = float(nearest[name] / nearest["size"]) * size, int(nearest["size"]) == size
        yield CostPoint(size, seconds, error, error / math.sqrt(2 * runs), is_timed)


def curve(summary: xr.Dataset, tables: Summaries, method: str) -> list[CostPoint]:
    """Return a method's sweep, continued as far as any run of the study goes."""
    own = measured(summary, method).dropna("point", subset=["error"])
    columns = (own[name].values.tolist() for name in ("size", "seconds", "error", "error_standard_error"))
    points = [CostPoint(*row) for row in zip(*columns, strict=True)]
    return points + [point for point in table_points(summary, tables, method) if point.size > points[-1].size]
