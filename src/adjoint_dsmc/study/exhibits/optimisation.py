"""The two optimisations: where they end, what they cost, and how they converge."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from .. import paper
from ..summaries.optimisation import optimisation
from ..task import Task
from .delivery import deliver, tabulated
from .style import AXIS_COLOURS, GREY, RED, new_figure

OPTIMISERS = {"steepest_descent": ("steepest descent", "-"), "l_bfgs_b": ("L-BFGS-B", "--")}


def optima(summary: xr.Dataset) -> pd.DataFrame:
    columns = {"value": summary.optimum, "standard_error": summary.optimum_standard_error, "exact": summary.exact}
    if paper.has_its_examples(summary.settings):
        columns["paper"] = summary.exact.copy(data=paper.OPTIMA)
    table = tabulated(["example", "optimiser", "parameter"], **columns, free=summary.free)
    return table[table.free == 1].drop(columns="free")


def forward_solves(summary: xr.Dataset) -> pd.DataFrame:
    solves = {name: summary.solves.sel(optimiser=name, drop=True) for name in OPTIMISERS}
    ratio = solves["steepest_descent"] / solves["l_bfgs_b"]
    return tabulated(["example", "level"], accuracy=summary.accuracy, **solves, ratio=ratio)


def _convergence(example: xr.Dataset) -> Figure:
    figure, (left, right) = new_figure(2, height=4)
    for optimiser, (label, dashes) in OPTIMISERS.items():
        own = example.sel(optimiser=optimiser)
        for k in np.flatnonzero(own.free):
            left.plot(own.history_temperature[:, k], dashes, color=AXIS_COLOURS[k], label=f"$T_{'xyz'[k]}^0$, {label}")
            left.axhline(own.exact[k], color="0.7", linewidth=0.6, zorder=0)
        for history, name, colour in (
            (own.history_value, "objective", GREY),
            (own.history_gradient_norm, "gradient", RED),
        ):
            right.plot(history / history[0], dashes, color=colour, label=f"{name}, {label}")
    left.set(xlabel="iteration", ylabel="initial temperature (grey: exact)")
    right.set(xlabel="iteration", ylabel="relative to the start", yscale="log")
    for panel in (left, right):
        panel.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncols=2, fontsize="small", columnspacing=1)
    return figure


def optimisation_matching(summary: xr.Dataset) -> Figure:
    return _convergence(summary.sel(example="matching"))


def optimisation_inverse(summary: xr.Dataset) -> Figure:
    return _convergence(summary.sel(example="inverse"))


def landscape(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2)
    own = summary.sel(example="matching")
    line, values, at, least = own.landscape_temperature, own.landscape, float(own.exact[1]), float(own.exact_value)
    near = (line <= max(1.25 * at, float(line[20]))).values
    for panel, shown, title in ((panels[0], slice(None), "the whole range"), (panels[1], near, "close up")):
        panel.plot(line[shown], values[shown], color="0.2")
        panel.plot(at, least, "o", color=RED, label=f"found: $J({at:.6f}) = {least:.7f}$")
        panel.plot(0, values[0], "s", color=GREY, label=f"$J(0) = {float(values[0]):.7f}$")
        panel.set(xlabel="$T_y^0$", ylabel="exact objective $J$", title=title)
    panels[0].legend()
    return figure


def present(task: Task) -> None:
    makers = optima, forward_solves, optimisation_matching, optimisation_inverse, landscape
    deliver(task, "The paper's two optimisations", optimisation, *makers)
