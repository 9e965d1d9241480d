"""Table 1, and the relaxation to equilibrium."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from .. import paper
from ..summaries.forward import moments
from ..task import Task
from .delivery import deliver, tabulated
from .style import AXIS_COLOURS, new_figure


def table1(summary: xr.Dataset) -> pd.DataFrame:
    error = summary.moment_standard_error
    columns = {"particles": summary.particles, "runs": summary.runs, "value": summary.moment, "standard_error": error}
    columns |= {"deviation": error * np.sqrt(summary.runs), "exact": summary.exact}
    if paper.has_its_physics(summary.settings):
        printed = [paper.TABLE_1[10**6 if particles < 10**7 else 10**8] for particles in summary.particles.values]
        columns["paper"] = error.copy(data=[table.value for table in printed])
        columns["paper_deviation"] = error.copy(data=[table.error for table in printed])
        columns["paper_particles"] = summary.particles.copy(data=[table.particles for table in printed])
    return tabulated(["ensemble", "observable"], **columns).drop(columns="ensemble")


def relaxation(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2)
    for panel, name, meaning in zip(panels, ("T", "m4"), ("temperature", "fourth moment"), strict=True):
        for axis, colour, marker, size in zip("xyz", AXIS_COLOURS, "os^", (4, 7, 4), strict=True):
            own = summary.sel(objective=f"{name}_{axis}")
            panel.plot(own.exact_elapsed, own.exact_relaxation, color=colour, linewidth=1)
            panel.errorbar(
                own.elapsed,
                own.relaxation,
                2 * own.relaxation_standard_error,
                fmt=marker,
                markersize=size,
                color=colour,
                label=f"DSMC, ${axis}$",
            )
        panel.plot([], color="0.4", linewidth=1, label="exact")
        panel.set(xlabel="time $t$", ylabel=rf"{meaning} $\langle v_l^{2 if name == 'T' else 4}\rangle$")
    panels[0].legend()
    return figure


def present(task: Task) -> None:
    deliver(task, "Moments of the forward runs", moments, table1, relaxation)
