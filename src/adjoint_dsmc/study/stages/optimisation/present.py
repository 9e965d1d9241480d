"""The two optimisations: where they end, what they cost, and how they converge."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ... import paper
from ...exhibits import SummaryTask, save, summarised, tabulated
from ...style import AXIS_COLOURS, GREY, RED, new_figure
from ...summaries import Summaries
from ...verdicts import EXACT, Finding, Reference, Verdict, agreement, in_range
from .plan import EXAMPLES, NOISE_RUNS
from .summary import summarise

LOOKS = {"steepest_descent": ("steepest descent", "-"), "l_bfgs_b": ("L-BFGS-B", "--")}


def optima(summary: xr.Dataset) -> pd.DataFrame:
    columns = {"value": summary.optimum, "standard_error": summary.optimum_standard_error, "exact": summary.exact}
    if paper.has_its_examples(summary.settings):
        columns["paper"] = summary.exact.copy(data=paper.OPTIMA)
    columns["expected_error"] = summary.optimum_deviation / np.sqrt(summary.settings["stage"]["runs"])
    table = tabulated(["example", "optimiser", "parameter"], **columns, free=summary.free)
    return table[table.free == 1].drop(columns="free")


def forward_solves(summary: xr.Dataset) -> pd.DataFrame:
    solves = {name: summary.solves.sel(optimiser=name, drop=True) for name in LOOKS}
    ratio = solves["steepest_descent"] / solves["l_bfgs_b"]
    return tabulated(["example", "level"], accuracy=summary.accuracy, **solves, ratio=ratio)


def _convergence(example: xr.Dataset) -> Figure:
    figure, (left, right) = new_figure(2, height=4)
    for optimiser, (label, dashes) in LOOKS.items():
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


def claims(summaries: Summaries) -> Iterator[Verdict]:
    """On other problems, steepest descent may be far from done. Any optimiser is allowed a tolerance of 1e-4.

    The error is the one that many smaller runs predict, or the optimisations' own if that is larger.
    """
    summary = summaries["optimisation"]
    stage, same = summary.settings["stage"], paper.has_its_examples(summary.settings)
    for k, claim in enumerate(
        ("Example 1: the optimum of matching moments", "Example 2: the solution of the inverse problem")
    ):
        own = summary.isel(example=k).sel(optimiser="steepest_descent" if same else "l_bfgs_b")
        free = own.free.values == 1
        deviation = own.optimum_deviation.values[free]
        error = np.maximum(deviation / np.sqrt(stage["runs"]), own.optimum_standard_error.values[free])
        one_run = deviation * np.sqrt(stage["particles"] / paper.OPTIMISATION_PARTICLES)
        references = [Reference(EXACT, own.exact[free], 1e-4 * float(own.exact.max()))]
        if same:
            references.append(Reference("the paper's single run", paper.OPTIMA[k, free], np.hypot(one_run, 5e-5)))
        yield agreement(claim, "optima", own.optimum[free], error, NOISE_RUNS, references)
    if same:
        yield in_range(
            "Example 1: that minimum is the global one",
            "landscape",
            "The percentage by which its exact objective exceeds the lowest one, as T_y⁰ → 0,",
            100 * float(summary.exact_value.sel(example="matching") / summary.landscape.min() - 1),
            0,
            high=0,
        )


def findings(summaries: Summaries) -> Iterator[Finding]:
    summary = summaries["optimisation"]
    own = summary.sel(example="matching")
    yield Finding(
        "Example 1 ends in a local minimum",
        f"The exact objective is {float(own.exact_value):.7f} at T_y⁰ = {float(own.exact[1]):.6f}. Beyond a low ridge "
        f"it falls to {float(own.landscape[0]):.7f} as T_y⁰ → 0. Descent from T_y⁰ = 1 does not cross that ridge.",
    )


def present(task: SummaryTask) -> None:
    summary = summarised(task, "The paper's two optimisations", summarise)
    save(task, optima=optima(summary), forward_solves=forward_solves(summary), landscape=landscape(summary))
    save(task, **{f"optimisation_{name}": _convergence(summary.sel(example=name)) for name in EXAMPLES})
