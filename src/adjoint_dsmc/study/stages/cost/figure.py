"""The central figure: each method's error against its CPU time."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ...layout import count
from ...style import METHODS, new_figure
from ...summaries import Summaries
from .plan import GRID_METHODS, MESH
from .summary import Point, curve


class Label(NamedTuple):
    """A line's name, and where that and its largest size go, as directions from its two ends."""

    text: str
    from_start: tuple[int, int] | None
    """None puts the name with the size."""
    from_end: tuple[int, int]


PAPERS = {
    "adjoint_dsmc": Label("adjoint DSMC", None, (1, 0)),
    "finite_difference": Label("finite differences", (1, 1), (1, 0)),
    MESH: Label("DSMC-type (Delaunay)", (0, 1), (1, 0)),
    "grid": Label("grid", (-1, 0), (-1, -1)),
}
OURS = {
    "finite_difference_common": Label("differences,\ncommon numbers", None, (0, -1)),
    "dsmc_type": Label("DSMC-type\n(regression)", (0, 1), (0, -1)),
    "grid_improved": Label("grid, improved", (1, 1), (1, 0)),
}


def _write(panel: Any, text: str, at: Point, direction: tuple[int, int], **font: Any) -> None:
    x, y = direction
    align = {"ha": ("right", "center", "left")[x + 1], "va": ("top", "center", "bottom")[y + 1]}
    offset = (6 * x, (4 if x else 11) * y)
    panel.annotate(text, (at.seconds, at.error), offset, textcoords="offset points", in_layout=False, **align, **font)


def _draw(panel: Any, method: str, points: list[Point], label: Label) -> None:
    look, last = METHODS.get(method, METHODS["finite_difference"]), points[-1]
    _, seconds, error, error_of_error, is_timed = map(np.array, zip(*points, strict=True))
    panel.errorbar(seconds, error, np.minimum(error_of_error, error / 2), color=look.color, marker=look.marker)
    panel.plot(seconds[~is_timed], error[~is_timed], look.marker, color=look.color, markerfacecolor="white", zorder=3)
    ink = np.multiply(look.color, 0.75)
    size = f"{last.size} points" if method in GRID_METHODS else f"N = {count(last.size)}"
    if label.from_start:
        _write(panel, label.text, points[0], label.from_start, color=ink)
    _write(panel, size if label.from_start else f"{label.text}\n{size}", last, label.from_end, color=ink)


def error_vs_cpu(summary: xr.Dataset, tables: Summaries) -> Figure:
    figure, (papers, ours, sixth) = new_figure(3, width=3.9, height=4.6, width_ratios=[5, 4.6, 2.4])
    ours.sharex(papers)
    ours.sharey(papers)
    for method, label in PAPERS.items():
        points = curve(summary, tables, method)
        _draw(papers, method, points, label)
        ours.plot([point.seconds for point in points], [point.error for point in points], color="0.85", zorder=0)
    for method, label in OURS.items():
        _draw(ours, method, curve(summary, tables, method), label)
    papers.set(title="The paper's four methods", ylabel=r"RMS error of $\partial m4_x / \partial T_x^0$")
    ours.set(title="Our variants (the paper's in grey)")
    ours.tick_params(labelleft=False)

    points = curve(summary, {}, "sixth_moment")
    _draw(sixth, "sixth_moment", points, Label("differences", (1, 1), (0, -1)))
    ends = np.array([points[0].seconds, points[-1].seconds])
    guide = 0.7 * points[0].error * (ends / ends[0]) ** (-1 / 3)
    sixth.plot(ends, guide, ":", color="0.3")
    sixth.annotate(
        "slope −1/3", np.sqrt([ends.prod(), guide.prod()]), (-2, -4), textcoords="offset points", ha="right", va="top"
    )
    sixth.set(title="With a third derivative", ylabel=r"RMS error of $\partial \langle v_x^6\rangle / \partial T_x^0$")
    for panel in (papers, ours, sixth):
        panel.set(xscale="log", yscale="log", xlabel="CPU time added (s)")
        panel.tick_params(axis="x", which="minor", labelbottom=False)
        panel.margins(0.25 if panel is sixth else 0.09)
    papers.set_xlim(right=8 * papers.get_xlim()[1])  # room for the labels
    sixth.yaxis.set_minor_formatter("{x:g}")
    sixth.yaxis.set_major_formatter("{x:g}")
    return figure
