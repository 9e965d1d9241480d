"""The gradient at each step, beside its limit."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ....physics.observables import Moment
from ....support.checks import Array
from ....support.netcdf import Variable
from ....support.statistics import over_runs
from ... import paper
from ...exhibits import SummaryTask, save, summarised, tabulated
from ...names import PARAMETER_AXIS, labels
from ...style import METHODS, TWO_ERRORS, new_figure
from ...summaries import Inputs, Summaries, Variables, estimated, exact_solution
from ...verdicts import Finding


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    runs = inputs.runs("time_step", settings["stage"]["runs"])

    def exact(dt: float) -> Array:
        return np.array(
            [exact_solution(settings, Moment(power, 0, 0), dt=dt).gradient()["temperature"] for power in (2, 4)]
        )

    # Richardson's extrapolation from three small steps leaves an error of the third order.
    fine = settings["t_final"] / np.ceil(100 * max(1, settings["collision_rate"] * settings["t_final"]))
    limit = (exact(fine) - 6 * exact(fine / 2) + 8 * exact(fine / 4)) / 3
    return {
        **labels("objective", list(runs.objective.values), "moment at the final time"),
        **PARAMETER_AXIS,
        "dt": Variable("dt", runs["dt"].values, "time step"),
        **estimated("gradient", "dt objective parameter", over_runs(runs.gradient), "adjoint DSMC gradient"),
        "exact": Variable(
            "dt objective parameter", [exact(dt) for dt in runs["dt"].values], "exact gradient at each step"
        ),
        "limit": Variable("objective parameter", limit, "exact gradient as the step tends to 0"),
    }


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


def findings(summaries: Summaries) -> Iterator[Finding]:
    summary = summaries["time_step"]
    own = summary.sel(objective="T_x", parameter="T_x").sel(dt=summary.settings["dt"], method="nearest")
    ratio = float(abs(own.exact - own.limit)) / paper.TABLE_4.error[0, 0]
    yield Finding(
        "The time step's bias is far larger than the error bars",
        f"∂T_x/∂T_x⁰ is {float(own.exact):.6f} at the paper's step, and {float(own.limit):.6f} as Δt → 0. The gap is "
        f"{ratio:.0f} times the ± of the paper's Table 4, which, as it says, covers only the random error.",
    )


def present(task: SummaryTask) -> None:
    summary = summarised(task, "The bias of the time step", summarise)
    save(task, time_step=time_step(summary), time_step_bias=time_step_bias(summary))
