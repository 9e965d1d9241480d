"""The recovery of two beams, and what a gradient costs as the unknowns grow."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ...exhibits import SummaryTask, save, summarised
from ...style import METHODS, new_figure
from ...summaries import unchanged


def recovery(summary: xr.Dataset) -> pd.DataFrame:
    cell, density = float(summary.v_x[1] - summary.v_x[0]) ** 2, summary.density
    distance = abs(density - density.sel(law="truth", drop=True)).sum(["v_x", "v_y"]) * cell / 2
    return pd.DataFrame(
        {
            "law": summary.law.values[1:],
            "unknowns": summary.centres.size,
            "regularisation": summary.settings["stage"]["regularisation"],
            "forward_solves": [1, summary.misfit.size],
            "misfit": summary.misfit.values[[0, -1]],
            "distance": distance.values[1:],
        }
    )


def many_unknowns(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2, 2, height=3.1)
    density, levels = summary.density, np.arange(0, float(summary.density.max()) + 0.05, 0.05)
    for panel, law in zip(panels.flat, summary.law.values, strict=False):
        filled = panel.contourf(summary.v_x, summary.v_y, density.sel(law=law).T, levels, cmap="Blues")
        panel.set(xlabel="$v_x$", ylabel="$v_y$", title=law.replace("_", " "), ylim=(-2.4, 2.4))
    figure.colorbar(filled, ax=panels[0], label="density over $v_x$, $v_y$")
    looks = {"truth": ("0.1", "-"), "first_guess": ("0.6", ":"), "recovered": (METHODS["adjoint_dsmc"].color, "--")}
    for law, (colour, dashes) in looks.items():
        panels[1, 1].plot(
            summary.v_x, density.sel(law=law).integrate("v_y"), dashes, color=colour, label=law.replace("_", " ")
        )
    panels[1, 1].set(
        xlabel="$v_x$", ylabel="density over $v_x$", title=f"{summary.centres.size} unknowns", ylim=(0, 0.7)
    )
    panels[1, 1].legend(loc="upper right", fontsize="small")
    return figure


def cost_vs_parameters(summary: xr.Dataset) -> Figure:
    figure, panel = new_figure(width=5.2)
    look = METHODS["finite_difference"]._replace(label="central differences, from one run's time", linestyle="--")
    panel.plot(summary.unknowns, summary.difference_seconds, **look._asdict())
    panel.plot(summary.unknowns, summary.adjoint_seconds, **METHODS["adjoint_dsmc"]._asdict())
    panel.set(xscale="log", yscale="log", xlabel="parameters", ylabel="CPU time of one gradient (s)")
    panel.legend()
    return figure


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Recovery of two beams", unchanged)
    save(
        task,
        recovery=recovery(summary),
        many_unknowns=many_unknowns(summary),
        cost_vs_parameters=cost_vs_parameters(summary),
    )
