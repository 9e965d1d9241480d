"""Table 5, and the two checks of the regression."""

import pandas as pd
import xarray as xr

from .. import paper
from ..summaries.adjoints import dsmc_type
from ..task import Task
from .delivery import deliver, gradient_table, tabulated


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


def present(task: Task) -> None:
    deliver(task, "DSMC-type gradients", dsmc_type, table5, estimators, non_polynomial)
