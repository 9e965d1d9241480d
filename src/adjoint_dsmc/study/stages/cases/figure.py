"""A sweep's figure: each result against each swept key with its tangents, then the profiles or the walls' loads."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....flows.domain.output.figure import LOADS
from ....flows.output.figure import with_units
from ....flows.results import FLOW_RESULTS, PROFILES
from ....support.checks import Array
from ...style import new_figure
from .records import Coordinate, Sweep, SweptKey
from .summary import depth_notes, shown_in

COLUMNS = 4
PANEL_WIDTH = 3.1
PANEL_HEIGHT = 2.4
MOST_CURVES = 10
MOST_WALLS = 8
WIDE_RANGE = 20
"""Numbers that differ by this factor get a logarithmic axis."""
WIDE_RESULTS = 5
"""The same for results against a logarithmic axis."""
TANGENT_REACH = 0.35
"""How far a tangent extends towards the nearest point."""


class Curve(NamedTuple):
    label: str
    colour: Any
    data: xr.Dataset


class Family(NamedTuple):
    title: str
    curves: list[Curve]


class Bands(NamedTuple):
    """Some variables against another."""

    title: str
    x: str
    x_label: str
    labels: dict[str, str]
    """By the variables' names."""


def draw_sweep(summary: xr.Dataset, sweep: Sweep) -> Figure:
    varied = [key for key in sweep.keys if len(key.values) > 1] or sweep.keys[:1]
    abscissas = [key for key in varied if not _is_labelled(key)] or varied[:1]
    results = shown_in(summary, sweep)
    bands = _along_walls(summary, sweep.domain.walls) if sweep.domain else _of_slab(summary)
    counts = [len(results)] * len(abscissas) + [len(each.labels) for each in bands]
    rows = [count // COLUMNS + 1 for count in counts] or [1]  # the legend takes a panel too
    figure, unused = new_figure(width=PANEL_WIDTH * COLUMNS, height=PANEL_HEIGHT * sum(rows) + 0.4 * len(rows))
    unused.remove()
    blocks = iter(figure.subfigures(len(rows), 1, squeeze=False, height_ratios=rows).flat)
    for key in abscissas:
        _against_key(next(blocks), summary, sweep, key, results)
    family = _family(summary, sweep.keys)
    for each in bands:
        _draw_bands(next(blocks), each, family)
    if not counts:
        next(blocks).suptitle("This case has no swept key and no wall, so there is no curve")
    return figure


def _of_slab(summary: xr.Dataset) -> list[Bands]:
    profiles = {name: name for name in PROFILES if name in summary}
    if "interval" not in summary.dims:
        return [Bands("The profiles", "place", "x / width", profiles)]
    title = "The results in time. A wall's flux is the mean since the time before"
    histories = {f"{result}_history": result for result in FLOW_RESULTS}
    return [
        Bands(title, "end_time", with_units("time", summary["end_time"].units), histories),
        Bands("The profiles at t_final", "place", "x / width", profiles),
    ]


def _along_walls(summary: xr.Dataset, walls: Sequence[str]) -> list[Bands]:
    bands = []
    for wall in walls[:MOST_WALLS]:
        labels = {f"{wall}.{load}": label for load, label in LOADS.items()}
        if all(name in summary for name in labels):
            bands.append(Bands(f"The loads on {wall}", "place", "distance along it / its length", labels))
    return bands


def _is_labelled(key: SweptKey) -> bool:
    return isinstance(key.values[0], str) or key.name == "seed"


def _family(summary: xr.Dataset, keys: Sequence[SweptKey]) -> Family:
    """Return a curve for each combination of these keys' values; or, of very many, some that are evenly spread."""
    varied = [key for key in keys if len(key.values) > 1]
    indices = list(np.ndindex(*(len(key.values) for key in keys)))
    count = min(len(indices), MOST_CURVES)
    is_ordered = len(varied) == 1 and not _is_labelled(varied[0])
    colours = sns.color_palette("viridis" if is_ordered else "colorblind", count)
    curves = []
    for number, colour in zip(np.linspace(0, len(indices) - 1, count).round().astype(int), colours, strict=True):
        chosen = list(zip(keys, indices[number], strict=True))
        label = "; ".join(_short(key.values[at]) for key, at in chosen if key in varied)
        curves.append(Curve(label, colour, summary.isel({key.name: at for key, at in chosen})))
    title = ";\n".join(with_units(key.name, key.units) for key in varied)
    return Family(title + (f"\n{count} of {len(indices)} curves" if count < len(indices) else ""), curves)


def _short(value: Coordinate) -> str:
    """SPARTA's files are named without their folder."""
    return f"{value:.6g}" if isinstance(value, float) else str(value).rpartition("/")[2].replace("$", r"\$")


def _panels(block: Any, title: str, count: int) -> tuple[list[Any], Any]:
    """Return so many panels, and an empty one for the legend."""
    block.suptitle(title, fontweight="bold")
    panels = list(block.subplots(count // COLUMNS + 1, COLUMNS, squeeze=False).flat)
    for axes in panels[count:]:
        axes.set_axis_off()
    for axes in panels[:count]:
        axes.ticklabel_format(scilimits=(-2, 4), useMathText=True, useOffset=False)
    return panels[:count], panels[count]


def _legend(axes: Any, family: Family, more: Sequence[Line2D], note: str) -> None:
    handles = [Line2D([], [], color=curve.colour, label=curve.label) for curve in family.curves if curve.label]
    shown = [*handles, *more, Line2D([], [], linestyle="", label=note)]
    size = "small" if len(shown) < 8 else "x-small"
    legend = axes.legend(handles=shown, title=family.title, loc="center", fontsize=size, title_fontsize=size)
    legend.set_alignment("left")
    legend.set_in_layout(False)


def _against_key(block: Any, summary: xr.Dataset, sweep: Sweep, key: SweptKey, results: Sequence[str]) -> None:
    title = "\n".join([f"The results against {key.name}", *depth_notes(sweep)])
    panels, for_legend = _panels(block, title, len(results))
    family = _family(summary, [other for other in sweep.keys if other != key])
    is_labelled = _is_labelled(key)
    x = np.arange(len(key.values), dtype=float) if is_labelled else np.array(key.values, float)
    has_tangents = False
    for axes, result in zip(panels, results, strict=True):
        if is_labelled:
            axes.set_xticks(x, list(map(_short, key.values)), rotation=20, ha="right")
            axes.set_xlim(-0.5, len(x) - 0.5)
        elif _spans(x, WIDE_RANGE):
            axes.set_xscale("log")
        sign = _logarithmic_sign(summary, result) if axes.get_xscale() == "log" else 0
        if sign:
            axes.set_yscale("log")
        for curve in family.curves:
            y = (sign or 1) * curve.data[result].values
            band = 2 * curve.data[f"{result}_standard_error"].values
            axes.errorbar(x, y, band, color=curve.colour, marker="o", markersize=4, linestyle="")
            if not is_labelled:
                axes.plot(x, y, color=curve.colour, linewidth=0.6, alpha=0.4)
            if f"{result}_tangent" in summary and not is_labelled:
                along = curve.data.sel(swept_key=key.name)
                slopes = (sign or 1) * along[f"{result}_tangent"].values
                _tangents(axes, x, y, slopes, along[f"{result}_tangent_mostly_noise"].values, curve.colour)
                has_tangents |= bool(np.isfinite(slopes).any())
        axes.set_xlabel(with_units(key.name, key.units))
        axes.set_ylabel(with_units(f"−{result}" if sign < 0 else result, summary[result].units))
    tangents = [
        Line2D([], [], color="0.2", linewidth=1.6, label="tangent, by the adjoint"),
        Line2D([], [], color="0.2", linewidth=1.6, linestyle=":", label="tangent that is mostly noise"),
    ]
    _legend(for_legend, family, tangents if has_tangents else [], "bars: two standard errors")


def _spans(values: Array, factor: float) -> bool:
    return bool(values.min() > 0 and values.max() >= factor * values.min())


def _logarithmic_sign(summary: xr.Dataset, result: str) -> int:
    """Return the sign of a result that spans a wide range clear of zero, and else 0."""
    is_known = np.isfinite(summary[result].values)
    values = summary[result].values[is_known]
    errors = summary[f"{result}_standard_error"].values[is_known]
    sign = int(np.sign(values[0]))
    return sign if _spans(sign * values, WIDE_RESULTS) and np.all(np.abs(values) > 5 * errors) else 0


def _tangents(axes: Any, x: Array, y: Array, slopes: Array, is_noise: Array, colour: Any) -> None:
    """They are straight in the axes' own scales."""
    log_x = axes.get_xscale() == "log"
    place = np.log(x) if log_x else x
    gaps = np.diff(place) if len(x) > 1 else [abs(x[0]) / 4 or 1]
    reaches = TANGENT_REACH * np.minimum(np.r_[math.inf, gaps], np.r_[gaps, math.inf])[: len(x)]
    for index in np.flatnonzero(np.isfinite(slopes)):
        steps = reaches[index] * np.array([-1, 1])
        ends = x[index] * np.exp(steps) if log_x else x[index] + steps
        rises = slopes[index] * steps * (x[index] if log_x else 1)
        heights = y[index] * np.exp(rises / y[index]) if axes.get_yscale() == "log" else y[index] + rises
        axes.plot(ends, heights, color=colour, linewidth=1.6, linestyle=":" if is_noise[index] else "-")


def _draw_bands(block: Any, bands: Bands, family: Family) -> None:
    title, x, x_label, labels = bands
    panels, for_legend = _panels(block, title, len(labels))
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        for curve in family.curves:
            values = curve.data[name].values
            band = 2 * curve.data[f"{name}_standard_error"].values
            axes.fill_between(curve.data[x], values - band, values + band, color=curve.colour, alpha=0.2, linewidth=0)
            axes.plot(curve.data[x], values, color=curve.colour)
        axes.set_xlabel(x_label)
        axes.set_ylabel(with_units(label, family.curves[0].data[name].units))
    _legend(for_legend, family, [], "bands: two standard errors")
