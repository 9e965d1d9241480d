"""The flows' coefficients beside published ones, their profiles, and what their gradients cost."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ....support import netcdf
from ....support.netcdf import Variable, with_error
from ...exhibits import SummaryTask, save, summarised, tabulated
from ...names import labels
from ...style import BLUE, METHODS, MOMENT_ADJOINT, ORANGE, TWO_ERRORS, new_figure
from ...summaries import Inputs, Summaries, Variables
from ...verdicts import RESOLUTION, Verdict, in_range, least_favourable
from .published import K_PER_KNUDSEN, PUBLISHED, SLIP_FLOW

PROFILES = {"velocity": r"$u_y / \sqrt{kT_w/m}$", "temperature": "$T / T_w$"}
POINTS = 25


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    inputs.note("flows")
    rows = [
        (own, own.sel(coefficient=name), str(name))
        for own in inputs.each("coefficients")
        for name in own.coefficient.values
    ]
    published = [
        PUBLISHED.get((own.settings["case"], name), {}).get(own.settings["knudsen"], np.nan) for own, _, name in rows
    ]
    values = Variable("entry", [float(row.value) for _, row, _ in rows], "coefficient")
    cost = inputs.one("cost")
    gradient = Variable("duration method parameter", cost.gradient.values, cost.gradient.long_name)
    return {
        "case": Variable("entry", [own.settings["case"] for own, _, _ in rows], "flow"),
        "coefficient": Variable("entry", [name for _, _, name in rows], rows[0][0].coefficient.long_name),
        "knudsen_number": Variable("entry", [float(own.knudsen_number) for own, _, _ in rows], "Knudsen number"),
        **with_error("value", values, [float(row.value_standard_error) for _, row, _ in rows]),
        "published": Variable("entry", published, "published value; NaN if there is none"),
        **_profiles(inputs.paths["profiles"]),
        "duration": Variable("duration", cost.duration.values, cost.duration.long_name),
        **labels("method", list(cost.method.values), cost.method.long_name),
        **labels("parameter", list(cost.parameter.values), cost.parameter.long_name),
        **with_error("gradient", gradient, cost.gradient_standard_error.values),
        "seconds": Variable("duration method", cost.seconds.values, cost.seconds.long_name, "s"),
    }


def _profiles(paths: Any) -> Variables:
    """The flows have different cells, so they are interpolated to common places."""
    places = (np.arange(POINTS) + 0.5) / POINTS
    cases = []
    knudsen = []
    found: dict[str, list[Any]] = {name + suffix: [] for name in PROFILES for suffix in ("", "_standard_error")}
    for path in paths:
        with netcdf.reading(path, "flow") as flow:
            cases.append("poiseuille" if json.loads(flow.settings)["slab"]["force"] else "couette")
            knudsen.append(float(flow["knudsen_number"][...]))
            for name, curves in found.items():
                curves.append(np.interp(places, flow["x"][:], flow[name][:]))
    variables = {
        "place": Variable("place", places, "x/width"),
        "profile_case": Variable("profile", cases, "flow"),
        "profile_knudsen_number": Variable("profile", knudsen, "Knudsen number"),
    }
    for name in PROFILES:
        variables |= with_error(name, Variable("profile place", found[name], name), found[f"{name}_standard_error"])
    return variables


def flow_coefficients(summary: xr.Dataset) -> pd.DataFrame:
    table = summary[["case", "coefficient", "knudsen_number", "value", "value_standard_error", "published"]]
    table = table.to_dataframe().rename(columns={"value_standard_error": "standard_error"})
    return table.assign(deviation_in_percent=100 * (table.value / table.published - 1))


def _own(table: pd.DataFrame, case: str, coefficient: str) -> pd.DataFrame:
    return table[(table.case == case) & (table.coefficient == coefficient)]


def _points(panel: Any, own: pd.DataFrame, **look: Any) -> None:
    panel.errorbar(own.knudsen_number, own.value, 2 * own.standard_error, linestyle="none", markersize=4, **look)


def flow_fluxes(table: pd.DataFrame) -> Figure:
    figure, panels = new_figure(2, sharex=True)
    knudsen, rings = np.geomspace(0.03, 0.4, 30), {"marker": "o", "fillstyle": "none", "markersize": 9, "linestyle": ""}
    names = {"S": r"shear, $S = |P_{xy}|\,c/(p\,\Delta U)$", "Q": r"heat, $Q = |q|\,T/(p\,c\,\Delta T)$"}
    for panel, (name, label) in zip(panels, names.items(), strict=True):
        a, b = SLIP_FLOW[name]
        k = K_PER_KNUDSEN * knudsen
        sone = PUBLISHED["rest", name]
        panel.semilogx(knudsen, a * k / (1 + b * k), color="0.4", label="slip flow")
        panel.axhline(1 / math.sqrt(math.pi), color="0.4", linestyle=":", label="free molecules")
        panel.plot(np.divide(list(sone), K_PER_KNUDSEN), list(sone.values()), color=BLUE, label="Sone", **rings)
        _points(panel, _own(table, "rest", name), marker="o", color=BLUE, label="gradient of a gas at rest")
        panel.set(xlabel="Kn", ylabel=label, ylim=(0, 0.6))
    rogozin = PUBLISHED["couette", "S"]
    panels[0].plot(list(rogozin), list(rogozin.values()), color=ORANGE, label=r"Rogozin, $\Delta U = c$", **rings)
    _points(panels[0], _own(table, "couette", "S"), marker="s", color=ORANGE, label=r"Couette flow, $\Delta U = c$")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, title=TWO_ERRORS)
    return figure


def knudsen_minimum(table: pd.DataFrame) -> Figure:
    figure, (left, right) = new_figure(2, sharex=True)
    rates, slopes, reach = _own(table, "poiseuille", "G"), _own(table, "poiseuille", "slope"), np.array([-0.25, 0.25])
    for knudsen, rate, slope in zip(rates.knudsen_number, rates.value, slopes.value, strict=True):
        left.plot(knudsen * np.exp(reach), rate + slope * reach, color=ORANGE, linewidth=1)
    ohwada = PUBLISHED["rest", "G"]
    tabulated_at = np.divide(list(ohwada), K_PER_KNUDSEN)
    left.plot(tabulated_at, list(ohwada.values()), color="0.6", linewidth=1, label="Ohwada, Sone and Aoki")
    _points(left, rates, marker="s", color=ORANGE, label="driven flow, with the adjoint's tangent")
    _points(left, _own(table, "rest", "G"), marker="o", color=BLUE, label="gradient of a gas at rest")
    left.set(xscale="log", xlabel="Kn", ylabel=r"flow rate, $G = \dot m\,c/(\rho F L^2)$")
    right.axhline(0, color="0.6", linewidth=0.6)
    _points(right, slopes, marker="s", color=ORANGE)
    right.set(xlabel="Kn", ylabel=r"$\partial G / \partial \ln$ Kn, by the adjoint")
    figure.legend(loc="outside lower center", ncols=3, title=TWO_ERRORS)
    return figure


def flow_profiles(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2, 2, height=2.9, sharex=True)
    for row, case in zip(panels, ("couette", "poiseuille"), strict=True):
        own = summary.isel(profile=summary.profile_case.values == case)
        for k, colour in enumerate(sns.color_palette("viridis", own.sizes["profile"])):
            curve = own.isel(profile=k)
            for panel, (name, label) in zip(row, PROFILES.items(), strict=True):
                value, band = curve[name], 2 * curve[f"{name}_standard_error"]
                panel.fill_between(own.place, value - band, value + band, color=colour, alpha=0.25, linewidth=0)
                panel.plot(own.place, value, color=colour, label=f"{float(curve.profile_knudsen_number):.3g}")
                panel.set(ylabel=label, title=f"{case.title()} flow")
        row[1].legend(title="Kn", loc="center left", bbox_to_anchor=(1, 0.5))
    for panel in panels[1]:
        panel.set_xlabel("x / width")
    return figure


def flow_cost(summary: xr.Dataset) -> Figure:
    figure, panel = new_figure(width=5.2)
    best = summary.gradient.sel({"method": "moment_adjoint"}).isel(duration=-1)
    errors = 100 * np.sqrt(((summary.gradient_standard_error / best) ** 2).mean("parameter"))
    for method, look in {"moment_adjoint": MOMENT_ADJOINT, "finite_difference": METHODS["finite_difference"]}.items():
        panel.loglog(summary.seconds.sel({"method": method}), errors.sel({"method": method}), **look._asdict())
    panel.set(xlabel=f"CPU seconds for {summary.sizes['parameter']} parameters", ylabel="standard error (%)")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter="")
    panel.legend()
    return figure


def flow_gradients(summary: xr.Dataset) -> pd.DataFrame:
    longest = summary.isel(duration=-1, drop=True)
    return tabulated(["parameter", "method"], value=longest.gradient, standard_error=longest.gradient_standard_error)


def checks(summaries: Summaries) -> Iterator[Verdict]:
    """The table has no error bars and our flows have a bias, so each point is held to the study's resolution."""
    points = _own(flow_coefficients(summaries["flows"]), "rest", "G").dropna(subset=["published"])
    verdicts = [
        in_range(
            "The Poiseuille coefficient of hard spheres is that of Ohwada, Sone and Aoki (1989)",
            "knudsen_minimum",
            f"At Kn = {point.knudsen_number:.3g}, the least favourable of {len(points)}, our value over theirs",
            point.value / point.published,
            point.standard_error / point.published,
            low=1 - RESOLUTION,
            high=1 + RESOLUTION,
        )
        for point in points.sort_values("deviation_in_percent", key=abs, ascending=False).itertuples()
    ]
    if verdicts:
        yield least_favourable(verdicts)


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Flows of hard spheres between walls", summarise)
    table = flow_coefficients(summary)
    save(
        task,
        flow_fluxes=flow_fluxes(table),
        flow_coefficients=table,
        flow_profiles=flow_profiles(summary),
        knudsen_minimum=knudsen_minimum(table),
        flow_cost=flow_cost(summary),
        flow_gradients=flow_gradients(summary),
    )
