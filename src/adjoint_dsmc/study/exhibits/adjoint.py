"""Table 4."""

import numpy as np
import pandas as pd
import xarray as xr

from .. import paper
from ..summaries.adjoints import adjoint
from ..task import Task
from .delivery import deliver, gradient_table


def table4(summary: xr.Dataset) -> pd.DataFrame:
    columns = {}
    if paper.has_its_physics(summary.settings):
        share = summary.particles * summary.runs / (paper.TABLE_4.particles * paper.TABLE_4.runs)
        columns["scaled_error"] = summary.gradient_standard_error * np.sqrt(share)
    return gradient_table(summary, paper.TABLE_4, **columns).drop(columns="method")


def present(task: Task) -> None:
    deliver(task, "Adjoint DSMC gradients", adjoint, table4)
