"""The applications' figures."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ...style import BLUE, ORANGE, TWO_ERRORS, new_figure
from .references import SPARTAS_KNUDSEN

MODES = 32
NAMES = {
    "nitrogen_thin": "nitrogen at Kn = 1.7",
    "nitrogen_middling": "nitrogen at Kn = 0.4",
    "nitrogen_dense": "nitrogen at Kn = 0.1",
    "helium_xenon": "helium and xenon",
    "cercignani_lampis": "Cercignani–Lampis",
    "mach10_argon": "argon at Mach 10",
    "mach10_nitrogen": "nitrogen at Mach 10",
}
RINGS: dict[str, Any] = {"marker": "o", "fillstyle": "none", "markersize": 10, "linestyle": "", "color": ORANGE}


def application_gaps(compared: pd.DataFrame) -> Figure:
    is_gradient = compared.quantity.str.contains("/")
    parts = {"values": compared[~is_gradient], "gradients in a shape": compared[is_gradient]}
    figure, panels = new_figure(2, width=5.2, height=1.4 + 0.2 * max(map(len, parts.values())))
    for panel, (title, rows) in zip(panels, parts.items(), strict=True):
        places = np.arange(len(rows))
        allowed = rows.allowed_in_percent.max()
        panel.axvspan(-allowed, allowed, color="0.92")
        panel.axvline(0, color="0.5", linewidth=0.6)
        panel.errorbar(rows.gap_in_percent, places, xerr=2 * rows.gap_error_in_percent, fmt="o", color=BLUE, ms=4)
        names = rows.setup.map(lambda setup: NAMES.get(setup, setup)) + np.where(
            np.isinf(rows.knudsen_number), ", no collisions", ""
        )
        panel.set_yticks(places, names + ": " + rows.quantity.str.replace("_", " "))
        panel.set(title=title, xlabel=f"gap (%); {TWO_ERRORS}", ylim=(len(rows) - 0.5, -0.5))
    return figure


def application_sweeps(entries: pd.DataFrame) -> Figure:
    setups = [setup for setup in SPARTAS_KNUDSEN if setup in entries.setup.values]
    figure, panels = new_figure(max(len(setups), 2), 2, width=2.6, height=2.7, squeeze=False)
    for column, setup in zip(panels.T, setups, strict=False):
        own = entries[entries.setup == setup]
        result = own.quantity.iloc[0]
        for panel, quantity, label in zip(column, (result, f"{result}/wider"), ("", "gradient of the "), strict=True):
            rows = own[own.quantity == quantity]
            finite = rows[np.isfinite(rows.knudsen_number)]
            points = finite.knudsen_number, finite.value, 2 * finite.standard_error
            panel.errorbar(*points, fmt="o-", color=BLUE, markersize=4, linewidth=1, label="ours")
            panel.axhline(rows.value.iloc[-1], color=BLUE, linestyle=":", label="ours without collisions")
            panel.plot(finite.knudsen_number, finite.reference, label="SPARTA", **RINGS)
            panel.set(xscale="log", xlabel="Kn", ylabel=f"{label}{result}")
            panel.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter="")
        column[0].set_title(setup)
    for panel in panels[:, len(setups) :].flat:
        panel.set_visible(False)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, title=TWO_ERRORS)
    return figure


def shape_cost(summary: xr.Dataset) -> Figure:
    figure, panel = new_figure(width=7.5, height=4)
    errors = 100 * summary.gradient_standard_error / summary.gradient.sel({"method": "adjoint"}).isel(duration=-1)
    for method, modes, label, look in (
        ("differences_short", MODES, f"differences, steps of 1%, {MODES} modes", "s--"),
        ("differences_short", 1, "differences, steps of 1%, one mode", "s-"),
        ("differences_long", MODES, f"differences, steps of 10%, {MODES} modes", "^--"),
        ("differences_long", 1, "differences, steps of 10%, one mode", "^-"),
        ("adjoint", 1, "adjoint, every mode", "o-"),
    ):
        colour = BLUE if method == "adjoint" else ORANGE
        seconds = modes * summary.seconds.sel({"method": method})
        panel.loglog(seconds, errors.sel({"method": method}), look, color=colour, label=label)
    panel.set(xlabel="CPU seconds", ylabel="standard error (%)")
    panel.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter="")
    panel.xaxis.set(major_formatter="{x:g}")
    figure.legend(loc="outside right center")
    return figure
