"""The central figure: each method's error against its CPU time."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ...layout import count
from ...style import IN_REPLICAS, METHODS, MOMENT_ADJOINT, new_figure
from ...summaries import Summaries
from .plan import GRID_METHODS, MESH, REPLICAS
from .summary import CostPoint, curve


class Label(NamedTuple):
    """A line's name, and where that and its largest size go, as directions from its two ends."""

    text: str
    from_start: tuple[int, int] | None
    """None puts the name with the size."""
    from_end: tuple[int, int]


PAPERS = {
    "adjoint_dsmc": Label("adjoint DSMC", None, (1, 0)),
    "finite_difference": Label("differences", (1, 1), (1, 0)),
    MESH: Label("DSMC-type (Delaunay)", (0, 1), (1, 0)),
    "grid": Label("grid", (-1, 0), (-1, -1)),
}
OURS = {
    "finite_difference_common": "differences, common numbers",
    "dsmc_type": "DSMC-type (regression)",
    "grid_improved": "grid, improved",
    REPLICAS: "replicas",
}
IN_RATE = {"rate_adjoint_dsmc": "adjoint DSMC", "rate_moment_adjoint": "moment adjoint"}
"""These lines, like ours, lie too close for labels, so they go into a legend."""
LOOKS = METHODS | {
    "sixth_moment": METHODS["finite_difference"],
    "rate_adjoint_dsmc": METHODS["adjoint_dsmc"],
    "rate_moment_adjoint": MOMENT_ADJOINT,
    REPLICAS: IN_REPLICAS,
}


def _write(panel: Any, text: str, at: CostPoint, direction: tuple[int, int], **font: Any) -> None:
    x, y = direction
    align = {"ha": ("right", "center", "left")[x + 1], "va": ("top", "center", "bottom")[y + 1]}
    offset = (6 * x, (4 if x else 11) * y)
    panel.annotate(text, (at.seconds, at.error), offset, textcoords="offset points", in_layout=False, **align, **font)


def _draw(panel: Any, method: str, points: list[CostPoint], label: Label | str) -> None:
    look, last = LOOKS[method], points[-1]
    _, seconds, error, error_of_error, is_timed = map(np.array, zip(*points, strict=True))
    panel.errorbar(seconds, error, np.minimum(error_of_error, error / 2), color=look.color, marker=look.marker)
    panel.plot(seconds[~is_timed], error[~is_timed], look.marker, color=look.color, markerfacecolor="white", zorder=3)
    ink = np.multiply(to_rgb(look.color), 0.75)
    size = f"{last.size} points" if method in GRID_METHODS else f"N = {count(last.size)}"
    if isinstance(label, str):
        panel.plot([], [], color=look.color, marker=look.marker, label=f"{label}, to {size}")
        return
    if label.from_start:
        _write(panel, label.text, points[0], label.from_start, color=ink)
    _write(panel, size if label.from_start else f"{label.text}\n{size}", last, label.from_end, color=ink)


def _draw_all(panel: Any, summary: xr.Dataset, tables: Summaries, labels: Mapping[str, Label | str]) -> None:
    for method in filter(summary.method.values.tolist().__contains__, labels):
        _draw(panel, method, curve(summary, tables, method), labels[method])


def _guide(panel: Any, points: list[CostPoint]) -> None:
    ends = np.array([points[0].seconds, points[-1].seconds])
    heights = 0.7 * points[0].error * (ends / ends[0]) ** (-1 / 3)
    panel.plot(ends, heights, ":", color="0.3")
    middle = np.sqrt([ends.prod(), heights.prod()])
    panel.annotate("slope −1/3", middle, (0, -4), textcoords="offset points", ha="right", va="top", in_layout=False)


def _set_axes(panel: Any, margin: float) -> None:
    panel.set(xscale="log", yscale="log", xlabel="CPU time added (s)")
    panel.tick_params(which="minor", labelbottom=False, labelleft=False)
    panel.margins(margin)


def error_vs_cpu(summary: xr.Dataset, tables: Summaries) -> Figure:
    figure, (papers, ours) = new_figure(2, width=4.7, height=4.9, sharex=True, sharey=True)
    _draw_all(papers, summary, tables, PAPERS)
    _draw_all(ours, summary, tables, OURS)
    for points in (curve(summary, tables, method) for method in PAPERS):
        ours.plot([point.seconds for point in points], [point.error for point in points], color="0.85", zorder=0)
    papers.set(title="The paper's four methods", ylabel=r"RMS error of $\partial m4_x / \partial T_x^0$")
    ours.set(title="Our variants (the paper's in grey)")
    figure.legend(*ours.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    for panel in (papers, ours):
        _set_axes(panel, margin=0.09)
    papers.set_ylim(top=1.4 * papers.get_ylim()[1])
    papers.set_xlim(right=12 * papers.get_xlim()[1])  # room for the labels
    return figure


def other_derivatives(summary: xr.Dataset) -> Figure:
    figure, (sixth, rate) = new_figure(2)
    _draw_all(sixth, summary, {}, {"sixth_moment": Label("differences", (1, 1), (0, 1))})
    _guide(sixth, curve(summary, {}, "sixth_moment"))
    sixth.set(title="With a third derivative", ylabel=r"RMS error of $\partial \langle v_x^6\rangle / \partial T_x^0$")
    _set_axes(sixth, margin=0.3)
    sixth.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    sixth.yaxis.set_major_formatter("{x:g}")
    if not set(IN_RATE) <= set(summary.method.values):  # a summary of release 0.1 has none
        rate.set_visible(False)
        return figure
    _draw_all(rate, summary, {}, IN_RATE)
    rate.legend(loc="lower left")
    rate.set(title="In the collision rate", ylabel=r"RMS error of $\partial m4_x / \partial \mu$")
    _set_axes(rate, margin=0.3)
    return figure
