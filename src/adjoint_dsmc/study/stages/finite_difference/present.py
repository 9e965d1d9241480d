"""Tables 2 and 3."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....gradients.finite_difference import difference_errors
from ....support.netcdf import Variable
from ....support.statistics import over_runs
from ... import paper
from ...exhibits import SummaryTask, gradient_table, save, summarised, tabulated
from ...names import PARAMETERS
from ...summaries import Inputs, Summaries, Variables, estimated, exact_moments, gradient_variables
from ...verdicts import EXACT, Reference, Verdict, agreement, gradients_agree
from .plan import REPLICAS_NOTE


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    stage = settings["stage"]
    runs, step = stage["runs"], stage["relative_step"] * min(settings["temperature"])
    datasets = inputs.runs_by("independent", "temperature", runs)
    temperatures = [dataset.settings["temperature"] for dataset in datasets]
    own = np.stack([dataset.moment.values[:, 3:] for dataset in datasets], axis=1)
    common = inputs.runs("common", runs).moment.values[:, :, 3:]

    methods, analyses = {}, []
    for method, values, particles in (
        ("finite_difference", own[:, 1:], stage["particles"]),
        ("finite_difference_common", common, stage["common_particles"]),
    ):
        stencil = values.reshape(runs, 3, 4, -1).transpose(0, 2, 3, 1)  # run, offset, objective, parameter
        methods[method] = over_runs((stencil[:, 3] - stencil[:, 0]) / (2 * step)), particles, runs
        analyses.append(difference_errors(stencil, step, method.endswith("common")))
    _, truncation, random, best = map(np.array, zip(*analyses, strict=True))
    axes = "method objective parameter"
    return {
        **gradient_variables(settings, methods),
        "step": Variable("", step, "step of the central differences"),
        "truncation_error": Variable(axes, truncation, "estimate of the truncation error from the half steps"),
        "random_error": Variable(axes, random, "estimate of the random error, at two standard errors"),
        "best_step": Variable(axes, best, "step that would balance the two errors; NaN where there is none"),
        "start_temperature": Variable("start parameter", temperatures, f"initial temperatures {', '.join(PARAMETERS)}"),
        **estimated("moment", "start objective", over_runs(own), "moment at the final time"),
        "exact_moment": Variable(
            "start objective", [exact_moments(settings, temperature=t) for t in temperatures], "exact moment"
        ),
    }


def table2(summary: xr.Dataset) -> pd.DataFrame:
    columns = {
        f"initial_{name}": summary.start_temperature.sel(parameter=name, drop=True) for name in summary.parameter.values
    }
    columns |= {"value": summary.moment, "standard_error": summary.moment_standard_error, "exact": summary.exact_moment}
    if paper.has_its_physics(summary.settings):
        rows = [
            paper.TABLE_2.get(tuple(start), np.full(6, np.nan)) for start in summary.start_temperature.values.tolist()
        ]
        columns["paper"] = summary.moment.copy(data=rows)
    return tabulated(["start", "objective"], **columns).drop(columns="start")


def table3(summary: xr.Dataset) -> pd.DataFrame:
    columns = {name: summary[name] for name in ("truncation_error", "random_error", "best_step")}
    if paper.has_its_physics(summary.settings):
        columns["paper_truncation_error"] = summary.exact.copy(data=paper.TABLE_3_TRUNCATION)
    return gradient_table(summary, paper.TABLE_3, **columns)


def claims(summaries: Summaries) -> Iterator[Verdict]:
    summary = summaries["finite_difference"]
    references = [Reference(EXACT, summary.exact_moment)]
    starts = list(map(tuple, summary.start_temperature.values.tolist()))
    if paper.has_its_physics(summary.settings) and set(starts) <= set(paper.TABLE_2):
        error = np.hypot(paper.TABLE_1[10**8].error[3:] / 10, 5e-6)  # Table 2 has five decimals
        references.append(Reference("the paper", [paper.TABLE_2[start] for start in starts], error))
    claim = "Table 2: the moments from 13 initial temperatures"
    yield agreement(claim, "table2", summary.moment, summary.moment_standard_error, int(summary.runs[0]), references)
    yield gradients_agree("Table 3: gradients by central differences", "table3", summary, paper.TABLE_3)


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Central differences", summarise)
    note = REPLICAS_NOTE if task.settings["stage"]["replicas"] else ""
    save(task, note, table2=table2(summary), table3=table3(summary))
