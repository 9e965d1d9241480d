"""Table 1, and the relaxation to equilibrium."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ....physics.objective import Term
from ....physics.observables import Moment, named_moments
from ....support.netcdf import Variable
from ....support.statistics import over_runs
from ... import paper
from ...exhibits import SummaryTask, save, summarised, tabulated
from ...names import OBJECTIVES, OBSERVABLE_AXIS, labels
from ...style import AXIS_COLOURS, new_figure
from ...summaries import Inputs, Summaries, Variables, estimated, exact_moments, exact_solution, stacked
from ...verdicts import EXACT, Reference, Verdict, agreement, in_range, same_spread


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    ensembles = {"moments": inputs.runs("moments", settings["stage"]["runs"])}
    if inputs.paths["adjoint"]:
        ensembles["adjoint"] = inputs.runs("adjoint")
    values = [runs.moment.values for runs in ensembles.values()]
    energy = sum(settings["temperature"])
    drift = max(
        max(np.abs(v[:, :3]).max() / np.sqrt(energy), np.abs(v[:, 3:6].sum(axis=1) / energy - 1).max()) for v in values
    )

    relaxation = inputs.runs("relaxation")
    solution = exact_solution(settings, Moment(4, 0, 0), t_final=float(relaxation.elapsed[-1]))
    steps = np.unique(np.linspace(0, len(solution.history) - 1, 201).round().astype(int))
    curves = [solution.means([Term(moment, step) for moment in named_moments().values()]) for step in steps]
    return {
        **labels("ensemble", list(ensembles), "stage that made the runs"),
        **OBSERVABLE_AXIS,
        **labels("objective", OBJECTIVES, "temperature or fourth moment along an axis"),
        **estimated(
            "moment", "ensemble observable", stacked([over_runs(v) for v in values]), "moment at the final time"
        ),
        "exact": Variable("observable", [0, 0, 0, *exact_moments(settings)], "exact moment at the final time"),
        "particles": Variable(
            "ensemble", [runs.settings["particles"] for runs in ensembles.values()], "particles in a run"
        ),
        "runs": Variable("ensemble", [len(v) for v in values], "runs"),
        "drift": Variable("", drift, "largest relative change of momentum or energy in any run"),
        "elapsed": Variable("elapsed", relaxation.elapsed.values, "time since the start"),
        **estimated(
            "relaxation",
            "elapsed objective",
            over_runs(relaxation.moment[:, :, 3:]),
            "moment on the way to equilibrium",
        ),
        "exact_elapsed": Variable("exact_elapsed", steps * settings["dt"], "time since the start"),
        "exact_relaxation": Variable("exact_elapsed objective", curves, "exact moment on the way to equilibrium"),
    }


def table1(summary: xr.Dataset) -> pd.DataFrame:
    error = summary.moment_standard_error
    columns = {"particles": summary.particles, "runs": summary.runs, "value": summary.moment, "standard_error": error}
    columns |= {"deviation": error * np.sqrt(summary.runs), "exact": summary.exact}
    if paper.has_its_physics(summary.settings):
        printed = [paper.TABLE_1[10**6 if particles < 10**7 else 10**8] for particles in summary.particles.values]
        columns["paper"] = error.copy(data=[table.value for table in printed])
        columns["paper_deviation"] = error.copy(data=[table.error for table in printed])
        columns["paper_particles"] = summary.particles.copy(data=[table.particles for table in printed])
    return tabulated(["ensemble", "observable"], **columns).drop(columns="ensemble")


def relaxation(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2)
    for panel, name, meaning in zip(panels, ("T", "m4"), ("temperature", "fourth moment"), strict=True):
        for axis, colour, marker, size in zip("xyz", AXIS_COLOURS, "os^", (4, 7, 4), strict=True):
            own = summary.sel(objective=f"{name}_{axis}")
            panel.plot(own.exact_elapsed, own.exact_relaxation, color=colour, linewidth=1)
            panel.errorbar(
                own.elapsed,
                own.relaxation,
                2 * own.relaxation_standard_error,
                fmt=marker,
                markersize=size,
                color=colour,
                label=f"DSMC, ${axis}$",
            )
        panel.plot([], color="0.4", linewidth=1, label="exact")
        panel.set(xlabel="time $t$", ylabel=rf"{meaning} $\langle v_l^{2 if name == 'T' else 4}\rangle$")
    panels[0].legend()
    return figure


def claims(summaries: Summaries) -> Iterator[Verdict]:
    """The values are judged on the ensemble with the most particles in all, and the spread on that with most runs."""
    summary, printed = summaries["moments"].isel(observable=slice(3, None)), paper.TABLE_1[10**8]
    same = paper.has_its_physics(summary.settings)
    largest = summary.isel(ensemble=int(np.argmax((summary.particles * summary.runs).values)))
    references = [Reference(EXACT, largest.exact)]
    if same:
        references.append(Reference("the paper", printed.value[3:], printed.error[3:] / np.sqrt(printed.runs)))
    claim = "Table 1: the moments at the final time"
    yield agreement(claim, "table1", largest.moment, largest.moment_standard_error, int(largest.runs), references)
    if same:
        most = summary.sortby(["runs", "particles"]).isel(ensemble=-1)
        spread = most.moment_standard_error * np.sqrt(most.runs * most.particles / printed.particles)
        claim = "Table 1: the spread between runs"
        yield same_spread(claim, "table1", spread, int(most.runs), printed.error[3:], printed.runs)
    claim = "Momentum and energy are conserved"
    yield in_range(claim, "table1", "The largest relative drift", float(summary.drift), 0, high=1e-12)


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Moments of the forward runs", summarise)
    save(task, table1=table1(summary), relaxation=relaxation(summary))
