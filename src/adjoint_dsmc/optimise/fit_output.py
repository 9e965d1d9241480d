"""A finished fit as text, as JSON and as netCDF variables."""

import collections
import math
import re
from typing import Any

import numpy as np

from ..support.netcdf import Variable, with_units
from .fit_result import Fit

JSON_VERSION = 1


def as_text(fit: Fit) -> str:
    def shown(error: float) -> str:
        return f"{error:.2g}" if math.isfinite(error) else "unknown"

    best = fit.optimum
    width = max(15, *(len(name) + 1 for name in best.names))
    lines = [f"{'parameter':<{width}}{'value':>13}{'± data':>11}{'± sampling':>12}"]
    for name, value, data, sampling in zip(
        best.names, best.values, best.data_uncertainty, best.sampling_uncertainty, strict=True
    ):
        note = "  not determined" if name in best.undetermined else ""
        lines.append(f"{name:<{width}}{value:>13.6g}{shown(data):>11}{shown(sampling):>12}{note}")
    lines += [f"{name:<{width}}{value:>13.6g}{'held':>11}" for name, value in fit.held.items()]
    lines.append(
        f"Each ± is one standard deviation. {len(fit.rows)} observations; {fit.effort}; "
        f"{fit.forward_solves} forward solves."
    )
    together = ", ".join(f"{name} ± {shown(own)}" for name, own in zip(best.names, best.total_uncertainty, strict=True))
    goodness = " χ² = {:.3g}; degrees of freedom: {}.".format(*best.chi_square) if best.chi_square else ""
    return "\n".join([*lines, f"Both together: {together}.{goodness}"])


def as_json(fit: Fit) -> dict[str, Any]:
    best = fit.optimum

    def by_name(values: Any) -> dict[str, float | None]:
        return {name: float(v) if math.isfinite(v) else None for name, v in zip(best.names, values, strict=True)}

    return {
        "format_version": JSON_VERSION,
        **fit.parameters,
        "uncertainty": {
            "data": by_name(best.data_uncertainty),
            "sampling": by_name(best.sampling_uncertainty),
            "total": by_name(best.total_uncertainty),
        },
        "covariance": {name: by_name(row) for name, row in zip(best.names, best.covariance, strict=True)},
        "undetermined": best.undetermined,
        "converged": best.converged,
        "warnings": fit.warnings,
        "forward_solves": fit.forward_solves,
        "settings": fit.settings,
    }


def as_variables(fit: Fit) -> dict[str, Variable]:
    best, rows, curves = fit.optimum, fit.rows, fit.curves()
    of_parameters, of_rows = fit.units, [row.units for row in rows]
    of_covariance = [[_product(first, second) for second in of_parameters] for first in of_parameters]
    by_parameter = {
        "value": Variable("parameter", best.values, "fitted value"),
        "data_uncertainty": Variable("parameter", best.data_uncertainty, "standard deviation from the data"),
        "sampling_uncertainty": Variable("parameter", best.sampling_uncertainty, "standard error from the simulation"),
        "trial_value": Variable("trial parameter", fit.history[:, 1:], "parameter tried"),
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
    comment = {"comment": " ".join(fit.warnings) or "No warnings."}
    return {
        "parameter": Variable("parameter", best.names, "free parameter"),
        "other_parameter": Variable("other_parameter", best.names, "free parameter"),
        **with_units("parameter_units", "parameter", of_parameters, by_parameter),
        **with_units("covariance_units", covariance.dimensions, of_covariance, {"covariance": covariance}),
        "determined": Variable("parameter", determined, "1 if the data determine it"),
        "converged": Variable("", np.int8(best.converged), "1 if the optimiser converged", attributes=comment),
        "trial_misfit": Variable("trial", fit.history[:, 0], "sum of squared scaled residuals"),
        "observable": Variable("observation", [row.observable for row in rows], "what was observed"),
        **with_units("observation_units", "observation", of_rows, by_row),
        "series": Variable("observation", [row.series for row in rows], "curve on which the observation lies"),
        "position": Variable("observation", [row.position for row in rows], *fit.axis),
        "curve_series": Variable("point", series, "curve to which the point belongs"),
        "curve_position": Variable("point", np.hstack([curve.positions for curve in curves]), *fit.axis),
        **with_units("curve_units", "point", [units_of_series[name] for name in series], by_point),
        **fit.own_variables,
    }


def _product(first: str, second: str) -> str:
    powers: collections.Counter[str] = collections.Counter()
    for unit, power in re.findall(r"([A-Za-z]+)(-?\d*)", f"{first} {second}"):
        powers[unit] += int(power or 1)
    return " ".join(f"{unit}{power if power != 1 else ''}" for unit, power in powers.items() if power) or "1"
