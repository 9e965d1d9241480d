"""A finished fit as text, as JSON and as netCDF variables."""

import collections
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.netcdf import Variable, with_units
from ..support.problems import as_ranges
from .result import Fit, LawRow

JSON_VERSION = 1


def as_text(fit: Fit) -> str:
    def shown(error: float) -> str:
        return f"{error:.2g}" if math.isfinite(error) else "unknown"

    best = fit.optimum
    found = fit.findings
    width = max(15, *(len(name) + 1 for name in best.names))
    columns = {"± data": (best.data_uncertainty, 11), "± sampling": (best.sampling_uncertainty, 12)}
    if found.law_rows:
        columns["± laws"] = (best.law_uncertainty, 10)
    lines = [] if best.finished else ["UNFINISHED: the fit was interrupted."]
    headings = "".join(f"{heading:>{room}}" for heading, (_, room) in columns.items())
    lines.append(f"{'parameter':<{width}}{'value':>13}{headings}")
    for k, name in enumerate(best.names):
        errors = "".join(f"{shown(column[k]):>{room}}" for column, room in columns.values())
        note = "  not determined" if name in best.undetermined else ""
        lines.append(f"{name:<{width}}{best.values[k]:>13.6g}{errors}{note}")
    lines += [f"{name:<{width}}{value:>13.6g}{'held':>11}" for name, value in found.held.items()]
    lines.append(
        f"Each ± is one standard deviation. {len(found.rows)} observations; {found.effort}; "
        f"{found.forward_solves} forward solves."
    )
    totals = zip(best.names, best.total_uncertainty, strict=True)
    together = ", ".join(f"{name} ± {shown(total)}" for name, total in totals)
    goodness = " χ² = {:.3g}; degrees of freedom: {}.".format(*best.chi_square) if best.chi_square else ""
    if found.law_rows:
        lines.append(_about_laws(found.law_rows))
    return "\n".join([*lines, f"{'All' if found.law_rows else 'Both'} together: {together}.{goodness}"])


def _about_laws(rows: Sequence[LawRow]) -> str:
    lines = as_ranges(sorted({row.line for row in rows}), " to ")
    worst = max(rows, key=lambda row: row.relative_error)
    return (
        f"The slip and jump laws gave {'line' if lines.isdigit() else 'lines'} {lines}, at Kn up to "
        f"{max(row.knudsen_number for row in rows):.2g}. Their error is at most {worst.relative_error:.2%}, "
        f"in line {worst.line}."
    )


def as_json(fit: Fit) -> dict[str, Any]:
    best = fit.optimum
    found = fit.findings

    def by_name(values: Any) -> dict[str, float | None]:
        return {name: float(v) if math.isfinite(v) else None for name, v in zip(best.names, values, strict=True)}

    return {
        "format_version": JSON_VERSION,
        **found.parameters,
        "uncertainty": {
            "data": by_name(best.data_uncertainty),
            "sampling": by_name(best.sampling_uncertainty),
            "laws": by_name(best.law_uncertainty),
            "total": by_name(best.total_uncertainty),
        },
        "covariance": {name: by_name(row) for name, row in zip(best.names, best.covariance, strict=True)},
        "undetermined": best.undetermined,
        "converged": best.converged,
        "finished": best.finished,
        "slip_law_rows": [row._asdict() for row in found.law_rows],
        "warnings": fit.warnings,
        "forward_solves": found.forward_solves,
        "settings": fit.settings,
    }


def as_variables(fit: Fit) -> dict[str, Variable]:
    best = fit.optimum
    found = fit.findings
    rows = found.rows
    curves = found.curves()
    of_parameters = fit.units
    of_rows = [row.units for row in rows]
    of_covariance = [[_product(first, second) for second in of_parameters] for first in of_parameters]
    by_parameter = {
        "value": Variable("parameter", best.values, "fitted value"),
        "data_uncertainty": Variable("parameter", best.data_uncertainty, "standard deviation from the data"),
        "sampling_uncertainty": Variable("parameter", best.sampling_uncertainty, "standard error from the simulation"),
        "law_uncertainty": Variable("parameter", best.law_uncertainty, "standard deviation from the slip laws"),
        "trial_value": Variable("trial parameter", fit.trial_values, "parameter tried"),
    }
    uncertainty = np.array([row.uncertainty for row in rows], float)
    by_row = {
        "observed": Variable("observation", [row.value for row in rows], "observed value"),
        "observed_uncertainty": Variable("observation", uncertainty, "its uncertainty; NaN if not given"),
        "predicted": Variable(
            "observation", [row.value for row in rows] + best.residuals, "value that the fit predicts"
        ),
    }
    series = [curve.series for curve in curves for _ in curve.positions]
    units_of_series = {row.series: row.units for row in rows}
    by_point = {
        "curve": Variable("point", np.hstack([curve.values for curve in curves]), "fitted curve"),
        "curve_uncertainty": Variable(
            "point", np.hstack([curve.uncertainty for curve in curves]), "its standard deviation from the parameters'"
        ),
    }
    covariance = Variable("parameter other_parameter", best.covariance, "covariance from data and simulation")
    determined = np.isin(best.names, best.undetermined, invert=True).astype(np.int8)
    chi_square, freedom = best.chi_square or (np.nan, np.nan)
    goodness = {
        "chi_square": Variable("", chi_square, "sum of squared residuals over their variances; NaN if unknown"),
        "degrees_of_freedom": Variable("", float(freedom), "what chi_square should be near"),
    }
    comment = {"comment": " ".join(fit.warnings) or "No warnings."}
    return {
        "parameter": Variable("parameter", best.names, "free parameter"),
        "other_parameter": Variable("other_parameter", best.names, "free parameter"),
        **with_units("parameter_units", "parameter", of_parameters, by_parameter),
        **with_units("covariance_units", covariance.dimensions, of_covariance, {"covariance": covariance}),
        "determined": Variable("parameter", determined, "1 if the data determine it"),
        "converged": Variable("", np.int8(best.converged), "1 if the optimiser converged", attributes=comment),
        "finished": Variable("", np.int8(best.finished), "0 if the fit was interrupted"),
        **goodness,
        "trial_misfit": Variable("trial", fit.trial_misfits, "sum of squared scaled residuals"),
        "observable": Variable("observation", [row.observable for row in rows], "what was observed"),
        **with_units("observation_units", "observation", of_rows, by_row),
        "series": Variable("observation", [row.series for row in rows], "curve on which the observation lies"),
        "position": Variable("observation", [row.position for row in rows], *found.axis),
        "curve_series": Variable("point", series, "curve to which the point belongs"),
        "curve_position": Variable("point", np.hstack([curve.positions for curve in curves]), *found.axis),
        **with_units("curve_units", "point", [units_of_series[name] for name in series], by_point),
        **found.variables,
    }


def _product(first: str, second: str) -> str:
    powers: collections.Counter[str] = collections.Counter()
    for unit, power in re.findall(r"([A-Za-z]+)(-?\d*)", f"{first} {second}"):
        powers[unit] += int(power or 1)
    return " ".join(f"{unit}{power if power != 1 else ''}" for unit, power in powers.items() if power) or "1"
