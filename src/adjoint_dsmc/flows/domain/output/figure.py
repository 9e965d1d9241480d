"""A domain's fields and the loads on its walls, as a figure. It leaves Matplotlib's settings as the user has them."""

from typing import Any, NamedTuple

import numpy as np

from ....support.checks import Array
from ...output.figure import with_units
from .frame import frame

SIZE = 12.0, 7.0
LOADS = {"wall_pressure": "pressure", "wall_shear": "shear stress", "wall_heat_flux": "heat flux taken"}
SLENDER = 1.8
"""The fields of a domain that is so many times longer than high stand above each other."""
WIDE_RANGE = 20
"""Densities that differ by this factor get a logarithmic scale."""
UNSEEN = "0.85"


class ShownField(NamedTuple):
    label: str
    units: str
    values: Array
    errors: Array
    colours: str
    from_zero: bool = False
    may_be_logarithmic: bool = False


def draw_fields(figure: Any, dataset: Any) -> None:
    """Draw into an empty figure."""
    corners = np.c_[dataset["corner_x"].values, dataset["corner_y"].values]
    has_walls = dataset.sizes.get("panel", 0) > 0
    width, height = np.ptp(corners, axis=0)
    if width > SLENDER * height:
        panels = figure.subplots(3, 1 + has_walls, squeeze=False, width_ratios=[2, 1][: 1 + has_walls]).T
    else:
        panels = figure.subplots(1 + has_walls, 3, squeeze=False, height_ratios=[3, 2][: 1 + has_walls])
    for axes, field in zip(panels[0], _fields(dataset), strict=True):
        _draw_field(axes, dataset, field, _scale(field))
    if has_walls:
        _draw_walls(panels[0], panels[1], dataset)
    notes = [f"Kn = {float(dataset['knudsen_number']):.3g}"]
    if float(dataset.get("mach_number", 0)) > 0:
        notes.append(f"Mach {float(dataset['mach_number']):.3g}")
    if has_walls:
        notes.append("bands: two standard errors")
    if np.isnan(dataset["temperature"].values).any():
        notes.append("grey: too few molecules were seen")
    figure.suptitle("; ".join(notes))


def draw_densities(row: Any, datasets: list[Any], names: list[str]) -> None:
    """Draw those of several flows beside each other, on one scale."""
    from matplotlib.collections import LineCollection

    fields = [_fields(dataset)[0] for dataset in datasets]
    values = np.concatenate([field.values for field in fields])
    errors = np.concatenate([field.errors for field in fields])
    scale = _scale(fields[0]._replace(values=values, errors=errors))
    for axes, dataset, field, name in zip(row, datasets, fields, names, strict=True):
        _draw_field(axes, dataset, field._replace(label=f"{name}: {field.label}"), scale)
        axes.add_collection(LineCollection(_segments(dataset), color="0.1", linewidth=1.2), autolim=False)


def _segments(dataset: Any) -> list[Array]:
    return list(np.stack([dataset["panel_x_bounds"].values, dataset["panel_y_bounds"].values], axis=-1))


def _fields(dataset: Any) -> list[ShownField]:
    def stored(name: str, label: str, colours: str) -> ShownField:
        errors = dataset[f"{name}_standard_error"].values
        return ShownField(label, dataset[name].units, dataset[name].values, errors, colours)

    along = stored("velocity_x", "speed", "cividis")
    across = stored("velocity_y", "speed", "cividis")
    speed = along._replace(values=np.hypot(along.values, across.values), errors=np.hypot(along.errors, across.errors))
    return [
        stored("density", "number density", "viridis")._replace(may_be_logarithmic=True),
        stored("temperature", "temperature", "inferno"),
        speed._replace(from_zero=True),
    ]


def _scale(field: ShownField) -> Any:
    """The ends are those that the cells surely reach, so that a sliver's noise does not set them."""
    from matplotlib.colors import LogNorm, Normalize

    is_known = (field.values > 0) & (field.errors > 0) & (field.errors < field.values / 2)
    if not is_known.any():
        return Normalize()
    values = field.values[is_known]
    margins = 3 * field.errors[is_known]
    usual_low, usual_high = np.quantile(values, [0.02, 0.98])
    low = 0 if field.from_zero else min(usual_low, np.min(values + margins))
    high = max(usual_high, np.max(values - margins))
    is_wide = field.may_be_logarithmic and high > WIDE_RANGE * low
    return LogNorm(low, high) if is_wide else Normalize(low, high)


def _draw_field(axes: Any, dataset: Any, field: ShownField, scale: Any) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import LogNorm

    colours = colormaps[field.colours].with_extremes(bad=UNSEEN)
    corners = np.c_[dataset["corner_x"].values, dataset["corner_y"].values]
    polygons = np.split(corners, np.cumsum(dataset["corner_count"].values)[:-1])
    # Smoothed edges would show every cell's border, and so many polygons would make a PDF slow to open.
    cells = PolyCollection(
        polygons, array=field.values, cmap=colours, norm=scale, linewidths=0, antialiased=False, rasterized=True
    )
    axes.add_collection(cells, autolim=False)
    bar = axes.figure.colorbar(cells, cax=axes.inset_axes((1.03, 0, 0.035, 1)))
    if not isinstance(scale, LogNorm):
        bar.ax.ticklabel_format(scilimits=(-2, 5), useMathText=True, useOffset=False)
        bar.ax.yaxis.get_offset_text().set_horizontalalignment("left")
    axes.set_title(with_units(field.label, field.units))
    frame(axes, corners, dataset["x"].units, bool(dataset["axisymmetric"]))


def _draw_walls(of_fields: Any, of_loads: Any, dataset: Any) -> None:
    """A wall has one colour throughout, and a dot where the distance along it begins."""
    from matplotlib.collections import LineCollection

    owners = dataset["panel_boundary"].values
    for number, name in enumerate(dict.fromkeys(owners)):
        colour = f"C{(number + 3) % 10}"
        wall = dataset.isel(panel=owners == name)
        segments = _segments(wall)
        for axes in of_fields:
            axes.add_collection(LineCollection(segments, color=colour, linewidth=1.2, clip_on=False), autolim=False)
            axes.plot(*segments[0].mean(axis=0), "o", color=colour, markersize=4, clip_on=False)
        distance = wall["panel_distance"].values
        for axes, load in zip(of_loads, LOADS, strict=True):
            values = wall[load].values
            band = 2 * wall[f"{load}_standard_error"].values
            axes.fill_between(distance, values - band, values + band, color=colour, alpha=0.25, linewidth=0)
            axes.plot(distance, values, color=colour, linewidth=1.2, label=name)
    for axes, (load, label) in zip(of_loads, LOADS.items(), strict=True):
        along = with_units("distance along the wall, from its dot", dataset["panel_distance"].units)
        axes.set_xlabel(along, labelpad=13)  # below a power of ten, if the ticks have one
        axes.set_title(with_units(label, dataset[load].units))
        axes.ticklabel_format(scilimits=(-2, 4), useMathText=True, useOffset=False)
    of_loads[0].legend(frameon=False, fontsize="small", ncols=1 + len(set(owners)) // 7).set_in_layout(False)
