"""Table 6, and the causes of its errors."""

import pandas as pd
import xarray as xr

from .. import paper
from ..summaries.adjoints import grid
from ..task import Task
from .delivery import deliver, gradient_table, tabulated


def table6(summary: xr.Dataset) -> pd.DataFrame:
    columns = {"error": summary.gradient - summary.exact, "points": summary.points}
    if (summary.points < summary.fewest_points).any():
        columns["points_needed"] = summary.fewest_points
    return gradient_table(summary, paper.TABLE_6, **columns)


def grid_ablation(summary: xr.Dataset) -> pd.DataFrame:
    worst, stage = abs(summary.ablation_error).max("parameter"), summary.settings["stage"]
    columns = {f"error_{row}": worst.sel(row=row, drop=True) for row in worst.row.values}
    return tabulated(["variant"], particles=stage["improved_particles"], points=stage["ablation_points"], **columns)


def present(task: Task) -> None:
    deliver(task, "Grid gradients", grid, table6, grid_ablation)
