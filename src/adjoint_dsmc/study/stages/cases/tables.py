"""A sweep's summary as tables: with every digit for a CSV file, and rounded for a reader."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....support.tables import Table, plus_minus
from .records import Sweep
from .summary import depth_notes, results_in

NOISE_MARK = "*"
ERRORS = "Each ± is one standard error. The bias is that of the discretisation, which no ± includes."
SLOPE_ERRORS = f"A derivative's ± includes its basis's error. {NOISE_MARK} marks one that is mostly noise."
SLOPES = {"tangent": "swept_key", "gradient": "parameter"}
"""With the dimension that each lies along."""


def each_point(summary: xr.Dataset, sweep: Sweep) -> list[xr.Dataset]:
    names = [key.name for key in sweep.keys]
    return [summary.isel(dict(zip(names, index, strict=True))) for index in np.ndindex(sweep.shape)]


def results_frame(summary: xr.Dataset, sweep: Sweep) -> pd.DataFrame:
    """Return a row for each point."""
    columns = [*(key.name for key in sweep.keys), "knudsen_number", "mach_number" if sweep.domain else "rarefaction"]
    for result in results_in(summary, sweep):
        columns += [result, f"{result}_standard_error"]
    columns += ["discretisation_error", "point"]
    return pd.DataFrame([{name: point[name].item() for name in columns} for point in each_point(summary, sweep)])


def gradients_frame(summary: xr.Dataset, sweep: Sweep) -> pd.DataFrame:
    """Return a row for each point, result and derivative."""
    fields = {"derivative": "", **{name: f"_{name}" for name in ("standard_error", "basis_error", "mostly_noise")}}
    rows = []
    for point in each_point(summary, sweep):
        coordinates = [point[key.name].item() for key in sweep.keys]
        for result in results_in(summary, sweep):
            for kind, dimension in SLOPES.items():
                if f"{result}_{kind}" in point:
                    numbers = [point[f"{result}_{kind}{suffix}"].values for suffix in fields.values()]
                    entries = zip(point[dimension].values, *numbers, strict=True)
                    rows += [[*coordinates, result, kind, *entry] for entry in entries]
    frame = pd.DataFrame(rows, columns=[*(key.name for key in sweep.keys), "result", "kind", "parameter", *fields])
    return frame.dropna(subset="derivative").astype({"mostly_noise": bool})


def results_table(summary: xr.Dataset, sweep: Sweep, results: Sequence[str], tangents: bool = False) -> Table:
    """Return a row for each point. With `tangents`, each result is followed by those that it has."""
    points = each_point(summary, sweep)
    columns = _swept_columns(summary, sweep, points)
    columns["Kn"] = [_number(point["knudsen_number"].item(), 3) for point in points]
    if not sweep.domain:
        columns["δ"] = [_number(point["rarefaction"].item(), 3) for point in points]
    elif (summary["mach_number"] > 0).any():
        columns["Mach"] = [_number(point["mach_number"].item(), 3) for point in points]
    notes = [ERRORS, *depth_notes(sweep)]
    for result in results:
        columns[_heading(summary, result)] = [
            _estimate(point[result].item(), point[f"{result}_standard_error"].item()) for point in points
        ]
        for index, key in enumerate(sweep.keys if tangents and f"{result}_tangent" in summary else ()):
            cells = [_slopes(point, f"{result}_tangent")[index] for point in points]
            if any(cells):
                columns[f"∂ {result}/∂ {key.name}"] = cells
                notes = [ERRORS, SLOPE_ERRORS, *depth_notes(sweep)]
    biases = [point["discretisation_error"].item() for point in points]
    columns["bias"] = ["" if math.isnan(bias) else "<0.01%" if bias < 1e-4 else f"{bias:.2%}" for bias in biases]
    title = "The results at t_final" if "interval" in summary.dims else "The results of the steady flows"
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), notes)


def gradients_table(summary: xr.Dataset, sweep: Sweep) -> Table:
    """Return a row for each point and parameter, with a column for each result."""
    points = each_point(summary, sweep)
    swept = _swept_columns(summary, sweep, points)
    results = [result for result in results_in(summary, sweep) if f"{result}_gradient" in summary]
    if not results:
        return Table("These flows were run without gradients", [], [])
    labels = {
        "tangent": [f"{_heading(summary, key.name)}, along the sweep" for key in sweep.keys],
        "gradient": list(map(_with_units, summary["parameter"].values, summary["parameter_units"].values)),
    }
    rows = []
    for index, point in enumerate(points):
        coordinates = [column[index] for column in swept.values()]
        for kind in SLOPES if sweep.keys else ["gradient"]:
            by_result = [_slopes(point, f"{result}_{kind}") for result in results]
            entries = zip(labels[kind], *by_result, strict=True)
            rows += [[*coordinates, label, *cells] for label, *cells in entries if any(cells)]
    header = [*swept, "derivative in", *(_heading(summary, result) for result in results)]
    return Table("The derivatives of the results", header, rows, [SLOPE_ERRORS])


def _swept_columns(summary: xr.Dataset, sweep: Sweep, points: Sequence[xr.Dataset]) -> dict[str, list[str]]:
    return {_heading(summary, key.name): [_number(point[key.name].item(), 8) for point in points] for key in sweep.keys}


def _heading(summary: xr.Dataset, name: str) -> str:
    return _with_units(name, summary[name].attrs.get("units", "1"))


def _with_units(name: str, units: str) -> str:
    return str(name) if units == "1" else f"{name} ({units})"


def _number(value: Any, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    return "" if math.isnan(value) else f"{value:.{digits}g}"


def _estimate(value: float, error: float) -> str:
    return "" if math.isnan(value) else plus_minus(value, error)


def _slopes(point: xr.Dataset, name: str) -> list[str]:
    errors = np.hypot(point[f"{name}_standard_error"].values, point[f"{name}_basis_error"].values)
    entries = zip(point[name].values, errors, point[f"{name}_mostly_noise"].values, strict=True)
    return [_estimate(slope, error) + (f" {NOISE_MARK}" if is_noise else "") for slope, error, is_noise in entries]
