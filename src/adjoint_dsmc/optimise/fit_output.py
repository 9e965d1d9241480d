"""A finished fit as text, as JSON and as netCDF variables."""

import math
from typing import Any

import numpy as np

from ..support.names import TEMPERATURES
from ..support.netcdf import Variable, with_units
from .fit_result import Fit
from .observations import si_unit

JSON_VERSION = 1
SI_UNITS = dict.fromkeys(TEMPERATURES, "K") | {"diameter": "m"}
TITLE = "A fit to observed moments"


def as_text(fit: Fit) -> str:
    def shown(error: float) -> str:
        return f"{error:.2g}" if math.isfinite(error) else "unknown"

    lines = [f"{'parameter':<15}{'value':>13}{'± data':>11}{'± sampling':>12}"]
    for name, value, data, sampling in zip(
        fit.names, fit.values, fit.data_uncertainty, fit.sampling_uncertainty, strict=True
    ):
        note = "  not determined" if name in fit.undetermined else ""
        lines.append(f"{name:<15}{value:>13.6g}{shown(data):>11}{shown(sampling):>12}{note}")
    for name, value in zip(TEMPERATURES, fit.parameters["temperature"], strict=True):
        if name not in fit.names:
            lines.append(f"{name:<15}{value:>13.6g}{'held':>11}")
    settings = fit.settings
    lines.append(
        f"Each ± is one standard deviation. {len(fit.observations)} observations; {settings['runs']} runs of "
        f"{settings['particles']} particles at dt = {settings['dt']:g}; {fit.forward_solves} forward solves."
    )
    return "\n".join(lines)


def as_json(fit: Fit) -> dict[str, Any]:
    def by_name(values: Any) -> dict[str, float | None]:
        return {name: float(v) if math.isfinite(v) else None for name, v in zip(fit.names, values, strict=True)}

    return {
        "format_version": JSON_VERSION,
        **{name: value.tolist() for name, value in fit.parameters.items()},
        "uncertainty": {
            "data": by_name(fit.data_uncertainty),
            "sampling": by_name(fit.sampling_uncertainty),
            "total": by_name(np.hypot(fit.data_uncertainty, fit.sampling_uncertainty)),
        },
        "covariance": {name: by_name(row) for name, row in zip(fit.names, fit.covariance, strict=True)},
        "undetermined": fit.undetermined,
        "converged": fit.converged,
        "warnings": fit.warnings,
        "forward_solves": fit.forward_solves,
        "settings": fit.settings,
    }


def as_variables(fit: Fit) -> dict[str, Variable]:
    def si(unit: str) -> str:
        return unit if fit.in_si else "1"

    rows = fit.observations
    of_parameters = [si(SI_UNITS.get(name, "1")) for name in fit.names]
    of_rows = [si(si_unit(row.observable)) for row in rows]
    of_covariance = [[_product(first, second) for second in of_parameters] for first in of_parameters]
    by_parameter = {
        "value": Variable("parameter", fit.values, "fitted value"),
        "data_uncertainty": Variable("parameter", fit.data_uncertainty, "standard deviation from the data"),
        "sampling_uncertainty": Variable("parameter", fit.sampling_uncertainty, "standard error from the simulation"),
        "trial_value": Variable("trial parameter", fit.history[:, 1:], "parameter tried"),
    }
    uncertainty = np.array([row.uncertainty for row in rows], float)
    by_row = {
        "observed": Variable("observation", [row.value for row in rows], "observed value"),
        "observed_uncertainty": Variable("observation", uncertainty, "its uncertainty; NaN if not given"),
        "predicted": Variable("observation", fit.predicted, "value that the fit predicts"),
    }
    covariance = Variable("parameter other_parameter", fit.covariance, "covariance from data and simulation")
    determined = np.isin(fit.names, fit.undetermined, invert=True).astype(np.int8)
    comment = {"comment": " ".join(fit.warnings) or "No warnings."}
    return {
        "parameter": Variable("parameter", fit.names, "free parameter"),
        "other_parameter": Variable("other_parameter", fit.names, "free parameter"),
        **with_units("parameter_units", "parameter", of_parameters, by_parameter),
        **with_units("covariance_units", covariance.dimensions, of_covariance, {"covariance": covariance}),
        "axis": Variable("axis", list("xyz"), "axis of velocity"),
        "temperature": Variable("axis", fit.parameters["temperature"], "initial temperature, fitted or held", si("K")),
        "determined": Variable("parameter", determined, "1 if the data determine it"),
        "converged": Variable("", np.int8(fit.converged), "1 if the optimiser converged", attributes=comment),
        "trial_misfit": Variable("trial", fit.history[:, 0], "sum of squared scaled residuals"),
        "observable": Variable("observation", [row.observable for row in rows], "observed moment"),
        "elapsed": Variable("observation", [row.time for row in rows], "time of the observation", si("s")),
        **with_units("observation_units", "observation", of_rows, by_row),
    }


def _product(first: str, second: str) -> str:
    if first == second != "1":
        return f"{first}2"
    return " ".join(unit for unit in (first, second) if unit != "1") or "1"
