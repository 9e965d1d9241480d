"""Tables 2 and 3."""

import numpy as np
import pandas as pd
import xarray as xr

from .. import paper
from ..summaries.forward import finite_difference
from ..task import Task
from .delivery import deliver, gradient_table, tabulated


def table2(summary: xr.Dataset) -> pd.DataFrame:
    columns = {
        f"initial_{name}": summary.start_temperature.sel(parameter=name, drop=True) for name in summary.parameter.values
    }
    columns |= {"value": summary.moment, "standard_error": summary.moment_standard_error, "exact": summary.exact_moment}
    if paper.has_its_physics(summary.settings):
        rows = [
            paper.TABLE_2.get(tuple(start), np.full(6, np.nan)) for start in summary.start_temperature.values.tolist()
        ]
        columns["paper"] = summary.moment.copy(data=rows)
    return tabulated(["start", "objective"], **columns).drop(columns="start")


def table3(summary: xr.Dataset) -> pd.DataFrame:
    columns = {name: summary[name] for name in ("truncation_error", "random_error", "best_step")}
    if paper.has_its_physics(summary.settings):
        columns["paper_truncation_error"] = summary.exact.copy(data=paper.TABLE_3_TRUNCATION)
    return gradient_table(summary, paper.TABLE_3, **columns)


def present(task: Task) -> None:
    deliver(task, "Central differences", finite_difference, table2, table3)
