"""Slices of γ, and the identity that links the two adjoints."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ...exhibits import SummaryTask, save, summarised
from ...style import METHODS, TWO_ERRORS, new_figure
from ...summaries import Summaries, unchanged
from ...verdicts import Verdict, in_range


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


def claims(summaries: Summaries) -> Iterator[Verdict]:
    summary = summaries["fields"]
    scale = abs(summary.exact).max("bin")
    gap, noise = abs(summary.particles - summary.grid) / scale, summary.particles_standard_error / scale
    worst = np.unravel_index(np.argmax(gap.values), gap.shape)
    what = "Their largest difference, relative to the largest slope,"
    yield in_range(
        "The slope of γ is the mean of the adjoint particles",
        "adjoint_identity",
        what,
        float(gap[worst]),
        float(noise[worst]),
        high=0.05,
    )


def present(task: SummaryTask) -> None:
    summary = summarised(task, "The continuous adjoint of the fourth moment", unchanged)
    save(task, gamma_slices=gamma_slices(summary), adjoint_identity=adjoint_identity(summary))
