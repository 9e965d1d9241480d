"""A flow's profiles as a figure. It leaves Matplotlib's settings as the user has them."""

import re
from typing import Any

import numpy as np

MOST_CURVES = 5
PANELS = {
    "density": "number density",
    "velocity": "velocity along y",
    "temperature": "temperature",
    "stress": "shear stress",
    "heat_flux": "heat flux along x",
    "heat_flux_along": "heat flux along y",
}
SIZE = 10.5, 6.0


def with_units(label: str, units: str) -> str:
    raised = re.sub(r"(-?\d)", r"$^{\1}$", units)
    return label if units == "1" else f"{label} ({raised})"


def _draw_parts(axes: Any, dataset: Any, name: str, place: Any) -> None:
    """Add each species of a mixture, and the rotation."""
    species = dataset["species"].values if "species" in dataset.coords else []
    for number, each in enumerate(species, 1):
        axes.plot(place, dataset[f"species_{name}"].sel(species=each), color=f"C{number}", linewidth=1, label=each)
    if name == "temperature" and "rotational_temperature" in dataset:
        axes.plot(place, dataset["rotational_temperature"], "k--", linewidth=1, label="rotation")
    if name == "temperature" and len(axes.get_lines()) > 1:
        axes.legend(frameon=False, ncols=1 + len(species) // 4)


def draw_profiles(figure: Any, dataset: Any) -> None:
    """Draw into an empty figure. A flow in time gets a curve for each of a few times."""
    from matplotlib import colormaps

    curves: list[tuple[Any, Any, str | None]] = [(dataset, "C0", None)]
    if "time" in dataset.dims:
        count = dataset.sizes["time"]
        chosen = sorted({(count * (k + 1) - 1) // MOST_CURVES for k in range(MOST_CURVES)})
        colours = colormaps["viridis_r"]
        curves = [(dataset.isel(time=k), colours((k + 1) / count), f"{dataset.time[k]:.3g}") for k in chosen]
    place = (np.arange(dataset.sizes["x"]) + 0.5) / dataset.sizes["x"]
    panels = figure.subplots(2, 3, sharex=True)
    for axes, (name, label) in zip(panels.flat, PANELS.items(), strict=True):
        for curve, colour, time in curves:
            value = curve[name]
            band = 2 * curve[f"{name}_standard_error"]
            axes.fill_between(place, value - band, value + band, color=colour, alpha=0.25, linewidth=0)
            axes.plot(place, value, color=colour, label=time or "the gas")
        if "time" not in dataset.dims:
            _draw_parts(axes, dataset, name, place)
        axes.set_ylabel(with_units(label, dataset[name].units))
        axes.ticklabel_format(scilimits=(-2, 4), useMathText=True, useOffset=False)
    for axes in panels[-1]:
        axes.set_xlabel("x / width")
    if "time" in dataset.dims:
        title = with_units("time", dataset.time.units)
        figure.legend(*panels[0, 0].get_legend_handles_labels(), title=title, loc="outside right", frameon=False)
    figure.suptitle(f"Kn = {float(dataset.knudsen_number):.3g}; bands: two standard errors")
