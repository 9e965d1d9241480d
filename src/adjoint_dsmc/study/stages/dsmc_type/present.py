"""Table 5, and the two checks of the regression."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....support.netcdf import Variable
from ....support.statistics import over_runs
from ... import paper
from ...exhibits import SummaryTask, gradient_table, save, summarised, tabulated
from ...summaries import Inputs, Summaries, Variables, estimated, exact_gradients, gradient_variables
from ...verdicts import Verdict, gradients_agree


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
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
        "mesh_seconds": Variable(
            "", both.seconds.sel(estimator="delaunay").mean(), "CPU time of one sweep on a mesh", "s"
        ),
        "same_runs_error": Variable("method", errors, "RMS error of one run, on the runs of the Delaunay mesh"),
        **estimated("bump", "parameter", over_runs(fitted.bump_gradient), "DSMC-type gradient of a Gaussian bump"),
        **estimated("bump_adjoint", "parameter", over_runs(fitted.bump_adjoint), "adjoint DSMC gradient of the bump"),
        **estimated(
            "bump_difference", "parameter", over_runs(fitted.bump_gradient - fitted.bump_adjoint), "their difference"
        ),
    }


def table5(summary: xr.Dataset) -> pd.DataFrame:
    return gradient_table(summary, paper.TABLE_5)


def estimators(summary: xr.Dataset) -> pd.DataFrame:
    size = summary.settings["stage"]["delaunay"]
    return tabulated(["method"], particles=size["particles"], runs=size["runs"], rms_error=summary.same_runs_error)


def non_polynomial(summary: xr.Dataset) -> pd.DataFrame:
    columns: dict[str, xr.DataArray] = {}
    for column, name in (("dsmc_type", "bump"), ("adjoint_dsmc", "bump_adjoint"), ("difference", "bump_difference")):
        columns |= {column: summary[name], f"{column}_error": summary[f"{name}_standard_error"]}
    return tabulated(["parameter"], **columns)


def claims(summaries: Summaries) -> Iterator[Verdict]:
    yield gradients_agree("Table 5: gradients by the DSMC-type scheme", "table5", summaries["dsmc_type"], paper.TABLE_5)


def present(task: SummaryTask) -> None:
    summary = summarised(task, "DSMC-type gradients", summarise)
    save(task, table5=table5(summary), estimators=estimators(summary), non_polynomial=non_polynomial(summary))
