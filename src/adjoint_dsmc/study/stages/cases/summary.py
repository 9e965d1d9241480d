"""The points of a sweep as variables over its keys. docs/reference/output-files.md describes them."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ....estimation.estimated import CLEAR_OF_ZERO
from ....flows.domain.results import notes_on_depth
from ....flows.results import named_among
from ....support.checks import Array
from ....support.netcdf import Variable
from .records import Sweep
from .sweep import gathered
from .variables import Variables, derivative_variables

SHARED = ("parameter", "parameter_units", "place", "interval")
"""They are the same at every point."""
PER_KEY = {"comment": "In the result's units over the swept key's. NaN where there is no gradient in that key."}
NOT_RUN = "This point was not run."


def summary_variables(sweep: Sweep, points: Sequence[xr.Dataset]) -> Variables:
    """What a point lacks is NaN. So are the last points, if the sweep was interrupted."""
    aligned = xr.align(*points, join="outer")
    variables = {key.name: Variable(key.name, key.values, f"swept {key.name}", key.units) for key in sweep.keys}
    templates = {str(name): variable for point in aligned for name, variable in point.variables.items()}
    for name, template in templates.items():
        attributes = dict(template.attrs)
        dimensions = " ".join(map(str, template.dims))
        values = template.values
        if name not in SHARED:
            dimensions = f"{_swept(sweep)} {dimensions}"
            values = _warnings(sweep, aligned) if name == "warnings" else _stacked(name, template, sweep, aligned)
        long_name = attributes.pop("long_name")
        variables[name] = Variable(dimensions, values, long_name, attributes.pop("units", None), attributes)
    names = np.reshape([point.name for point in sweep.points], sweep.shape)
    variables["point"] = Variable(_swept(sweep), names, "name of the point's files")

    differentiated = [result for result in results_in(variables, sweep) if f"{result}_gradient" in variables]
    for result in differentiated:
        variables |= _noise_flags(f"{result}_gradient", variables)
    if differentiated and sweep.keys:
        variables["swept_key"] = Variable("swept_key", [key.name for key in sweep.keys], "swept key")
        for result in differentiated:
            variables |= _tangents(result, sweep, variables)
            variables |= _noise_flags(f"{result}_tangent", variables)
    return {name: _swept_last(variable, len(sweep.keys)) for name, variable in variables.items()}


def with_gradients(values: xr.Dataset, gradients: xr.Dataset) -> xr.Dataset:
    """Return a domain's point. Its gradients in the walls' points are left out, since shapes may differ in those."""
    lines = [line for part in (values, gradients) for line in str(part["warnings"].item()).splitlines()]
    joined = values.merge(gradients.drop_dims("coordinate", errors="ignore"), compat="override", join="exact")
    return joined.assign(warnings=values["warnings"].copy(data=np.array("\n".join(lines))))


def warnings_of(summary: xr.Dataset, sweep: Sweep) -> list[str]:
    return gathered([str(lines).splitlines() for lines in summary["warnings"].values.flat], sweep.points)


def results_in(summary: Any, sweep: Sweep) -> list[str]:
    """An interrupted sweep lacks those that only its last points have."""
    return [name for name in sweep.domain.results if name in summary] if sweep.domain else named_among(summary)


def shown_in(summary: xr.Dataset, sweep: Sweep) -> list[str]:
    """Return the results that a reader's table and the figure have."""
    return [name for name in results_in(summary, sweep) if not sweep.domain or name in sweep.domain.shown]


def depth_notes(sweep: Sweep) -> list[str]:
    settings = sweep.points[0].settings
    return notes_on_depth(settings["axisymmetric"], settings["gas"] != "maxwell") if sweep.domain else []


def _swept(sweep: Sweep) -> str:
    return " ".join(key.name for key in sweep.keys)


def _swept_last(variable: Variable, keys: int) -> Variable:
    """CF takes a dimension of pressure for the vertical, and wants all others before it."""
    dimensions = variable.dimensions.split()
    if len(dimensions) <= keys:
        return variable
    reordered = " ".join([dimensions[-1], *dimensions[:-1]])
    return dataclasses.replace(variable, dimensions=reordered, values=np.moveaxis(np.asarray(variable.values), -1, 0))


def _stacked(name: str, template: xr.Variable, sweep: Sweep, points: Sequence[xr.Dataset]) -> Array:
    values = np.full((len(sweep.points), *template.shape), np.nan)
    for index, point in enumerate(points):
        if name in point:
            values[index] = point[name]
    return values.reshape(sweep.shape + template.shape)


def _warnings(sweep: Sweep, points: Sequence[xr.Dataset]) -> Array:
    of_runs = [str(point["warnings"].item()).splitlines() for point in points]
    of_runs += [[NOT_RUN]] * (len(sweep.points) - len(points))
    joined = [
        "\n".join(dict.fromkeys([*point.doubts, *lines])) for point, lines in zip(sweep.points, of_runs, strict=True)
    ]
    return np.reshape(joined, sweep.shape)


def _tangents(result: str, sweep: Sweep, variables: Variables) -> Variables:
    """The errors of a sum's terms are added directly, which bounds that of the sum however they are correlated."""
    parameters = list(np.asarray(variables["parameter"].values))

    def summed(suffix: str, is_error: bool) -> Array:
        gradients = np.reshape(variables[f"{result}_gradient{suffix}"].values, (len(sweep.points), -1))
        sums = np.full((len(sweep.points), len(sweep.keys)), np.nan)
        for row, point in enumerate(sweep.points):
            for column, key in enumerate(sweep.keys):
                if direction := point.directions.get(key.name):
                    terms = [step * gradients[row, parameters.index(name)] for name, step in direction.items()]
                    sums[row, column] = np.sum(np.abs(terms) if is_error else terms)
        return sums.reshape(*sweep.shape, -1)

    dimensions = f"{_swept(sweep)} swept_key"
    numbers = [summed("", False), summed("_standard_error", True), summed("_basis_error", True)]
    long_name = f"derivative of {result} along the sweep"
    return derivative_variables(f"{result}_tangent", dimensions, long_name, numbers, PER_KEY)


def _noise_flags(name: str, variables: Variables) -> Variables:
    slope = variables[name]
    error = np.hypot(variables[f"{name}_standard_error"].values, variables[f"{name}_basis_error"].values)
    is_noise = (np.abs(slope.values) < CLEAR_OF_ZERO * error).astype(np.int8)
    long_name = f"1 if the {slope.long_name} lies within three errors of zero"
    return {f"{name}_mostly_noise": Variable(slope.dimensions, is_noise, long_name)}
