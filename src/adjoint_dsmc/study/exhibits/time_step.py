"""The bias that the time step leaves in a gradient."""

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ..summaries import adjoints
from ..task import Task
from .delivery import deliver, tabulated
from .style import METHODS, TWO_ERRORS, new_figure


def time_step(summary: xr.Dataset) -> pd.DataFrame:
    exact = summary.exact.sel(dt=summary.settings["dt"], method="nearest", drop=True)
    return tabulated(["objective", "parameter"], exact=exact, limit=summary.limit, bias=exact - summary.limit)


def time_step_bias(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2)
    steps, look = summary["dt"].values, METHODS["adjoint_dsmc"]
    for panel, objective in zip(panels, summary.objective.values, strict=True):
        own = summary.sel(objective=objective, parameter="T_x")
        panel.plot([0, *steps], [0, *(own.exact - own.limit).values], color="0.2", linewidth=1, label="exact")
        panel.errorbar(
            steps,
            own.gradient - own.limit,
            2 * own.gradient_standard_error,
            fmt=look.marker,
            color=look.color,
            label=look.label,
        )
        panel.set(
            xlabel=r"time step $\Delta t$",
            ylabel=rf"bias of $\partial {objective} / \partial T_x^0$",
            title=f"limit {float(own.limit):.6f}",
        )
    panels[0].legend(title=TWO_ERRORS)
    return figure


def present(task: Task) -> None:
    deliver(task, "The bias of the time step", adjoints.time_step, time_step, time_step_bias)
