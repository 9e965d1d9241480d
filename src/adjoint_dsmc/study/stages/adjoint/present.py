"""Table 4."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....support.statistics import over_runs
from ... import paper
from ...exhibits import SummaryTask, gradient_table, save, summarised
from ...summaries import Inputs, Summaries, Variables, gradient_variables
from ...verdicts import Finding, Verdict, gradients_agree, in_range, same_spread


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    stage = settings["stage"]
    estimate = over_runs(inputs.runs("adjoint", stage["runs"]).gradient)
    return gradient_variables(settings, {"adjoint_dsmc": (estimate, stage["particles"], stage["runs"])})


def table4(summary: xr.Dataset) -> pd.DataFrame:
    columns = {}
    if paper.has_its_physics(summary.settings):
        share = summary.particles * summary.runs / (paper.TABLE_4.particles * paper.TABLE_4.runs)
        columns["scaled_error"] = summary.gradient_standard_error * np.sqrt(share)
    return gradient_table(summary, paper.TABLE_4, **columns).drop(columns="method")


def claims(summaries: Summaries) -> Iterator[Verdict]:
    summary, printed = summaries["adjoint"], paper.TABLE_4
    yield gradients_agree("Table 4: gradients by adjoint DSMC", "table4", summary, printed)
    if not paper.has_its_physics(summary.settings):
        return
    own = summary.isel({"method": 0})
    scaled = own.gradient_standard_error * np.sqrt(own.runs * own.particles / (printed.runs * printed.particles))
    yield same_spread("Table 4: the error bars", "table4", scaled, int(own.runs), printed.error / 2, printed.runs)
    if "finite_difference" in summaries:
        yield _against_differences(own, summaries["finite_difference"].isel({"method": 0}))


def _against_differences(fine: xr.Dataset, rough: xr.Dataset) -> Verdict:
    """Compare the random errors of Tables 3 and 4 at equal sample size, as the paper does."""
    sizes = np.sqrt(float(rough.particles * rough.runs) / float(fine.particles * fine.runs))
    ratio = sizes * float(np.exp(np.log(rough.random_error / (2 * fine.gradient_standard_error)).mean()))
    error = ratio * float(np.sqrt((1 / (rough.runs - 1) + 1 / (fine.runs - 1)) / 6))
    claim = "Adjoint DSMC's random errors are an order of magnitude below those of differences"
    return in_range(claim, "table3", "The geometric mean of the 18 ratios", ratio, error, 10**0.5, 10**1.5)


def findings(summaries: Summaries) -> Iterator[Finding]:
    summary = summaries["adjoint"]
    distance = np.max(np.abs(paper.TABLE_4.value - summary.exact.values) / (paper.TABLE_4.error / 2))
    yield Finding(
        "There is an exact answer, and the paper's Table 4 agrees with it",
        "For Maxwell molecules the moments obey a closed recursion, which gives the limit of many particles at the "
        f"same time step. The paper's 18 gradients are within {distance:.1f} of their standard errors of it.",
    )
    yield Finding(
        "The initial sample is moment-matched",
        "The text does not say so, but Table 1 has a momentum at round-off and temperatures that sum to 2.5 exactly. "
        "Independent normal draws would give neither. We match moments too, and the error bars are compared above.",
    )


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Adjoint DSMC gradients", summarise)
    save(task, table4=table4(summary))
