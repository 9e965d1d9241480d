"""A finished fit as text, as JSON and as netCDF variables."""

import math
from typing import Any

import numpy as np

from ..support.names import TEMPERATURES
from ..support.netcdf import Variable
from .fit_result import Fit

JSON_VERSION = 1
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
    """Parameters and observations are in the units of the file and the gas, which differ from row to row."""
    names, times, observed, uncertainty, _ = zip(*fit.observations, strict=True)
    return {
        "parameter": Variable("parameter", fit.names, "free parameter"),
        "value": Variable("parameter", fit.values, "fitted value"),
        "data_uncertainty": Variable("parameter", fit.data_uncertainty, "standard deviation from the data"),
        "sampling_uncertainty": Variable("parameter", fit.sampling_uncertainty, "standard error from the simulation"),
        "other_parameter": Variable("other_parameter", fit.names, "free parameter"),
        "covariance": Variable("parameter other_parameter", fit.covariance, "covariance from data and simulation"),
        "axis": Variable("axis", list("xyz"), "axis of velocity"),
        "temperature": Variable("axis", fit.parameters["temperature"], "initial temperature, fitted or held"),
        "determined": Variable(
            "parameter", np.isin(fit.names, fit.undetermined, invert=True).astype(np.int8), "1 if the data determine it"
        ),
        "converged": Variable(
            "",
            np.int8(fit.converged),
            "1 if the optimiser converged",
            attributes={"comment": " ".join(fit.warnings) or "No warnings."},
        ),
        "trial_misfit": Variable("trial", fit.history[:, 0], "sum of squared scaled residuals"),
        "trial_value": Variable("trial parameter", fit.history[:, 1:], "parameter tried"),
        "observable": Variable("observation", names, "observed moment"),
        "elapsed": Variable("observation", times, "time of the observation"),
        "observed": Variable("observation", observed, "observed value"),
        "observed_uncertainty": Variable(
            "observation", np.array(uncertainty, float), "its uncertainty; NaN if not given"
        ),
        "predicted": Variable("observation", fit.predicted, "value that the fit predicts"),
    }
