"""Slices of γ, and the identity that links the two adjoints."""

import xarray as xr
from matplotlib.figure import Figure

from ..summaries.reading import unchanged
from ..task import Task
from .delivery import deliver
from .style import METHODS, TWO_ERRORS, new_figure


def gamma_slices(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2)
    for panel, name, time in zip(panels, ("gamma_start", "gamma_final"), (0, summary.settings["t_final"]), strict=True):
        filled = panel.contourf(summary.v_x, summary.v_y, summary[name].T, levels=12, cmap="cividis")
        figure.colorbar(filled, label=r"$\gamma(v, t) - \gamma(0, t)$")
        panel.set(xlabel="$v_x$", ylabel="$v_y$", title=f"$t = {time:g}$", aspect="equal")
    return figure


def adjoint_identity(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(3, 2, width=3.2, height=2.5, sharex="col", height_ratios=[3, 2])
    dots, line = METHODS["adjoint_dsmc"].color, METHODS["grid"].color
    for (upper, lower), axis in zip(panels.T, "xyz", strict=True):
        own = summary.sel(axis=axis)
        for panel, base in ((upper, 0), (lower, own.exact)):
            panel.plot(own.velocity, own.grid - base, color=line, label=r"grid: $\nabla\gamma$")
            panel.errorbar(
                own.velocity,
                own.particles - base,
                2 * own.particles_standard_error,
                fmt="o",
                markersize=4,
                color=dots,
                label=r"adjoint DSMC: mean $\gamma_i$",
            )
        upper.set(ylabel=f"component ${axis}$")
        lower.axhline(0, color="0.6", linewidth=0.6)
        lower.set(xlabel=f"$v_{axis}$", ylabel="less the exact")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2, title=TWO_ERRORS)
    return figure


def present(task: Task) -> None:
    deliver(task, "The continuous adjoint of the fourth moment", unchanged, gamma_slices, adjoint_identity)
