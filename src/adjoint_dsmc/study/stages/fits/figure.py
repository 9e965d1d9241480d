"""Data with their fitted curves, above the residuals. `adjoint-dsmc fit --plot` draws the same."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, SymmetricalLogLocator

from ....flows.output.figure import with_units
from ....support.tables import plus_minus
from ...style import new_figure

MOST_LABELS = 12
MARKERS = "os^Dv<>"
LEGEND = "± is one standard deviation; the data's bars and the curves' bands are two"


def _panels_of(fit: Any) -> dict[str, np.ndarray]:
    """Return the rows of each panel, by its label. Only observables of one kind share one."""
    kinds = [
        with_units(name.split("_")[0] if name[-2:] in ("_x", "_y", "_z") else name.split(".")[-1], units)
        for name, units in zip(fit.observable.values, fit.observation_units.values, strict=True)
    ]
    return {kind: np.equal(kinds, kind) for kind in dict.fromkeys(kinds)}


def _draw_panel(above: Any, below: Any, fit: Any, rows: np.ndarray) -> None:
    position = fit.position.values
    observed = fit.observed.values
    uncertainty = fit.observed_uncertainty.values
    weighted = np.isfinite(uncertainty).all()
    names = list(dict.fromkeys(fit.series.values[rows]))
    residual = (observed - fit.predicted.values) / (uncertainty if weighted else 1)
    for k, (name, colour) in enumerate(zip(names, sns.color_palette("colorblind", len(names)), strict=True)):
        in_series = fit.series.values == name
        curve = fit.isel(point=fit.curve_series.values == name)
        look = {"color": colour, "marker": MARKERS[k % len(MARKERS)], "linestyle": "none", "markersize": 4}
        x = curve.curve_position.values
        y = curve.curve.values
        band = 2 * curve.curve_uncertainty.values
        if len(x) > 1 and fit.position.long_name != "line of the file":
            above.fill_between(x, y - band, y + band, color=colour, alpha=0.3, linewidth=0)
            above.plot(x, y, color=colour, linewidth=1)
            if len(names) == 1:  # above, a narrow band hides behind its line
                order = np.argsort(position[in_series])
                unit = np.interp(x, position[in_series][order], uncertainty[in_series][order]) if weighted else 1
                below.fill_between(x, -band / unit, band / unit, color=colour, alpha=0.15, linewidth=0)
        else:
            above.vlines(x, y - band, y + band, color=colour, alpha=0.3, linewidth=10)
            above.plot(x, y, "_", color=colour, markersize=14)
        bars = 2 * uncertainty[in_series] if weighted else None
        above.errorbar(position[in_series], observed[in_series], bars, label=name.replace("$", r"\$"), **look)
        below.errorbar(position[in_series], residual[in_series], 2 if weighted else None, **look)
    if "by_slip_laws" in fit and (by_laws := rows & (fit.by_slip_laws.values == 1)).any():
        rings = {"facecolors": "none", "edgecolors": "0.4", "linewidths": 0.6, "s": 70}
        above.scatter(position[by_laws], observed[by_laws], label="by the slip and jump laws", **rings)
    if len(names) <= MOST_LABELS:
        above.legend(
            fontsize="small", handletextpad=0.2, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0
        )
    least = position[position > 0].min(initial=np.inf)
    has_vacuum = "knudsen_number" in fit and np.isinf(fit.knudsen_number.values[position == 0]).any()
    if fit.position.long_name != "time" and 10 * least <= position.max() and (position.min() > 0 or has_vacuum):
        subs = (1, 3) if position.max() < 300 * least else (1,)
        if has_vacuum:
            linear_to = 10 ** np.floor(np.log10(least))
            above.set_xscale("symlog", linthresh=linear_to, linscale=0.5)
            above.xaxis.set_major_locator(SymmetricalLogLocator(subs=subs, linthresh=linear_to, base=10))
        else:
            above.set_xscale("log")
            above.xaxis.set_major_locator(LogLocator(subs=subs))
        above.xaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("e+", "e"))
        above.xaxis.set_minor_formatter(NullFormatter())
    below.axhline(0, color="0.6", linewidth=0.6)
    below.set_xlabel(with_units(fit.position.long_name, fit.position.units))
    below.set_ylabel("residual / σ" if weighted else "residual")
    above.tick_params(labelbottom=False)


def _draw_trials(panel: Any, fit: Any) -> None:
    count = fit.sizes["trial"]
    panel.semilogy(np.arange(count) + 1, np.maximum(fit.trial_misfit, 1e-30), "o-", color="0.2", label="trials")
    if np.isfinite(fit.get("chi_square", np.nan)):
        panel.plot(
            count + 1, max(float(fit.chi_square), 1e-30), "*", color="0.2", markersize=10, label="the result's χ²"
        )
        panel.axhline(float(fit.degrees_of_freedom), color="0.6", linestyle="--", label="degrees of freedom")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))


def _result_of(fit: Any) -> str:
    totals = np.sqrt(np.diag(fit.covariance.values))
    shown = [
        f"{name} = {plus_minus(value, total)}" if determined else f"{name} not determined"
        for name, value, total, determined in zip(
            fit.parameter.values, fit.value.values, totals, fit.determined.values, strict=True
        )
    ]
    return "\n".join(", ".join(shown[first : first + 3]) for first in range(0, len(shown), 3))


def draw_fits(fits: Mapping[str, Any]) -> Figure:
    """Draw a row for each fit, given its dataset by its name."""
    most = max(len(_panels_of(fit)) for fit in fits.values())
    figure, _ = new_figure(1, len(fits), width=max(8.4, 3.4 * most + 2.6), height=4.0)
    figure.clear()
    marks: dict[str, Any] = {}
    for part, (title, fit) in zip(figure.subfigures(len(fits), squeeze=False).flat, fits.items(), strict=True):
        panels = _panels_of(fit)
        widths = [*[(figure.get_figwidth() - 2.6) / len(panels)] * len(panels), 2.2]
        grid = part.add_gridspec(2, len(widths), height_ratios=(5, 2), width_ratios=widths)
        for column, (label, rows) in enumerate(panels.items()):
            above = part.add_subplot(grid[0, column], ylabel=label)
            _draw_panel(above, part.add_subplot(grid[1, column], sharex=above), fit, rows)
        of_trials = part.add_subplot(grid[:, len(panels)], xlabel="trial", ylabel="misfit")
        _draw_trials(of_trials, fit)
        marks |= {label: handle for handle, label in zip(*of_trials.get_legend_handles_labels(), strict=True)}
        heading = f"{title}: {_result_of(fit)}" if title else _result_of(fit)
        heading = heading if fit.get("finished", True) else f"Unfinished. {heading}"
        part.suptitle(heading.replace("$", r"\$"), fontsize="large")
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=3, title=LEGEND)
    return figure
