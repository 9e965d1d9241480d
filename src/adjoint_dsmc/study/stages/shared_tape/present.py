"""The three solvers side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from ....support.netcdf import Variable
from ...exhibits import SummaryTask, save, summarised, tabulated
from ...names import GRADIENT_AXES, labels
from ...summaries import Inputs, Variables, exact_gradients
from .plan import SOLVERS


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    solved = [inputs.one(solver) for solver in SOLVERS]
    return {
        **labels("method", list(SOLVERS), "gradient method"),
        **GRADIENT_AXES,
        "gradient": Variable("method objective parameter", [own.gradient for own in solved], "derivative on this run"),
        "exact": Variable("objective parameter", exact_gradients(settings), "exact derivative at this time step"),
        "seconds": Variable("method", [own.cpu_seconds for own in solved], "CPU time for all objectives", "s"),
    }


def shared_tape(summary: xr.Dataset) -> pd.DataFrame:
    stage = summary.settings["stage"]
    sizes = {"particles": stage["particles"], "points": stage["points"]}
    return tabulated(["method", "objective", "parameter"], **sizes, value=summary.gradient, exact=summary.exact)


def shared_tape_cost(summary: xr.Dataset) -> pd.DataFrame:
    error = ((summary.gradient - summary.exact) ** 2).mean(["objective", "parameter"]) ** 0.5
    return tabulated(["method"], rms_error=error, seconds=summary.seconds)


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Three solvers on one tape", summarise)
    save(task, shared_tape=shared_tape(summary), shared_tape_cost=shared_tape_cost(summary))
