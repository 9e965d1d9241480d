"""A design as a figure: both shapes in their flows, their outlines, and the objective along the way."""

from typing import Any

import numpy as np

from ..flows.domain.geometry import Domain
from ..flows.domain.output.figure import draw_densities
from ..flows.domain.output.frame import frame, stretch_of
from ..flows.flow import Flow
from ..flows.output.figure import with_units
from .history import History
from .polyline import Polyline
from .wall import drawn_line

FIRST = {"color": "#d55e00", "linestyle": "--", "linewidth": 1.5}
LAST = {"color": "#0173b2", "linewidth": 2}
WIDTH = 11.0
LOWER_ROW = 3.4


def _upper_row(domain: Domain) -> float:
    corners = domain._outline.rings[0].corners
    width, height = np.ptp(corners, axis=0)
    return float(np.clip(4.4 * height * stretch_of(corners) / width, 1.2, 4.4)) + 0.6


def size_for(domain: Domain) -> tuple[float, float]:
    return WIDTH, _upper_row(domain) + LOWER_ROW + 0.8


def draw_design(figure: Any, history: History, first: Flow, last: Flow) -> None:
    """Draw into an empty figure. The flows are those of the first condition."""
    domain = first._tape.case.domain
    of_flows, (of_outlines, of_history) = figure.subplots(2, 2, height_ratios=[_upper_row(domain), LOWER_ROW])
    datasets = [first.to_xarray(), last.to_xarray()]
    draw_densities(of_flows, datasets, ["first shape", "last shape"])
    draw_outlines(of_outlines, history, domain)
    draw_history(of_history, history)
    if any(np.isnan(dataset["temperature"].values).any() for dataset in datasets):
        figure.supxlabel("In a flow, grey marks the cells in which too few molecules were seen.", fontsize="small")


def draw_outlines(axes: Any, history: History, domain: Domain) -> None:
    """The `domain` has the first shape."""
    assert history.ending is not None
    settings = history.settings
    axisymmetric = domain.axisymmetric
    line, _ = drawn_line(domain, settings["boundary"])
    drawn = line.corners
    shown = [drawn, history.ending.points]
    if settings["around"] is not None:
        shown.append(np.array(settings["around"]))
        axes.fill(*shown[-1].T, color="#f2dfae", linewidth=0, label="payload")
    if settings["within"] is not None:
        (left, bottom), (right, top) = settings["within"]
        axes.fill([left, right, right, left], [bottom, bottom, top, top], fill=False, linestyle=":", label="box")
    if axisymmetric:
        axes.axhline(0, color="0.4", linewidth=0.8, linestyle="-.")
        shown.append(drawn * [1, 0])
    for number, trial in enumerate(trial for trial in history.trials[1:] if trial.accepted):
        corners = Polyline(trial.points, line.is_closed).corners
        axes.plot(*corners.T, color="0.8", linewidth=0.6, label=None if number else "trials")
    axes.plot(*drawn.T, label="first", **FIRST)
    axes.plot(*Polyline(history.ending.points, line.is_closed).corners.T, label="last", **LAST)
    frame(axes, np.vstack(shown), "m" if settings["in_si"] else "1", axisymmetric, margin=0.05)
    axes.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=1.3,
        ncols=5,
        frameon=False,
        fontsize="small",
        columnspacing=1,
    )


def draw_history(axes: Any, history: History) -> None:
    from matplotlib.ticker import MaxNLocator

    assert history.ending is not None
    aim = history.settings["aims"][0]
    values, errors = np.transpose([trial.readings.mean(history.weights) for trial in history.trials])
    numbers = np.arange(1, len(values) + 1)
    accepted = np.array([bool(trial.accepted) for trial in history.trials])
    for rows, label, look in ((accepted, "trials", "o-"), (~accepted, "taken back", "x")):
        if rows.any():
            axes.errorbar(numbers[rows], values[rows], 2 * errors[rows], fmt=look, color="0.4", ms=4, label=label)
    for number, readings, name, colour in (
        (0, history.ending.first, "first", FIRST["color"]),
        (len(values) + 1, history.ending.last, "last", LAST["color"]),
    ):
        value, error = readings.mean(history.weights)
        axes.errorbar(number, value, 2 * error, fmt="s", color=colour, label=f"{name}, fresh")
    axes.set_xlabel("trial; bars: two standard errors")
    axes.set_ylabel(with_units(aim["name"], aim["units"] or "1"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True, useOffset=False)
    axes.legend(frameon=False, fontsize="small")
