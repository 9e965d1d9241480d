"""Table 6, and the causes of its errors."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....gradients.grid import fewest_points
from ....gradients.remedies import SCHEMES
from ....support.netcdf import Variable
from ....support.statistics import Estimate
from ... import paper
from ...exhibits import SummaryTask, gradient_table, save, summarised, tabulated
from ...names import OBJECTIVES, labels
from ...summaries import Inputs, Summaries, Variables, exact_gradients, gradient_variables
from ...verdicts import UNRESOLVED, Finding, Verdict, in_range


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    """Each scheme is solved on one run. Its sampling error is the spread of smaller runs on a coarse grid, rescaled."""
    stage, noise, ablation = settings["stage"], inputs.one("noise"), inputs.one("ablation")
    spread = noise.gradient.values[:, 0].std(axis=0, ddof=1) * np.sqrt(noise.settings["particles"])
    methods = {}
    seconds = []
    for method, solved in (("grid", inputs.one("published")), ("grid_improved", inputs.one("improved"))):
        particles = solved.settings["particles"]
        estimate = Estimate(solved.gradient.values[0, 0], spread / np.sqrt(particles))
        methods[method] = estimate, particles, noise.sizes["run"]
        seconds.append(solved.seconds.item())
    rows = list(ablation.objective.values)
    exact = exact_gradients(settings)[[OBJECTIVES.index(row) for row in rows]]
    fewest = [fewest_points(settings["temperature"], SCHEMES[scheme]) for scheme in ("published", "improved")]
    return {
        **gradient_variables(settings, methods),
        "points": Variable("method", [stage["published_points"], stage["improved_points"]], "grid points on an axis"),
        "seconds": Variable("method", seconds, "CPU time for one objective", "s"),
        "fewest_points": Variable("method", fewest, "points that are needed to resolve the coldest axis"),
        **labels("variant", list(ablation.variant.values), "variant of the scheme"),
        **labels("row", rows, "objective of the ablation"),
        "ablation_error": Variable(
            "variant row parameter", ablation.gradient.values[0] - exact, "gradient less the exact one"
        ),
    }


def table6(summary: xr.Dataset) -> pd.DataFrame:
    columns = {"error": summary.gradient - summary.exact, "points": summary.points}
    if (summary.points < summary.fewest_points).any():
        columns["points_needed"] = summary.fewest_points
    return gradient_table(summary, paper.TABLE_6, **columns)


def grid_ablation(summary: xr.Dataset) -> pd.DataFrame:
    worst, stage = abs(summary.ablation_error).max("parameter"), summary.settings["stage"]
    columns = {f"error_{row}": worst.sel(row=row, drop=True) for row in worst.row.values}
    return tabulated(["variant"], particles=stage["improved_particles"], points=stage["ablation_points"], **columns)


def _on_grid(claim: str, what: str, value: float, limit: float, own: xr.Dataset) -> Verdict:
    """Errors grow as Δv², so a grid coarser than the paper's may exceed a limit by that much without refuting it."""
    points = int(own.points)
    verdict = in_range(claim, "table6", f"At {points} points, {what}", value, 0, high=limit)
    excused = limit < value and (value <= limit * (paper.TABLE_6_POINTS / points) ** 2 or points < own.fewest_points)
    return verdict._replace(outcome=UNRESOLVED) if excused else verdict


def claims(summaries: Summaries) -> Iterator[Verdict]:
    own = summaries["grid"].sel({"method": "grid"})
    if paper.has_its_physics(own.settings):
        gap = (own.gradient.values - paper.TABLE_6.value)[:3]
        what = "their largest distance from the paper's, apart from what all three share,"
        yield _on_grid("Table 6: the pattern of the T rows", what, np.abs(gap - gap.mean(axis=0)).max(), 2e-4, own)
    worst = float((abs(own.gradient - own.exact) / abs(own.exact).max("parameter")).max())
    claim = "Table 6: the grid's gradients are right to a few percent"
    yield _on_grid(claim, "the largest error relative to its row", worst, 0.03, own)


def findings(summaries: Summaries) -> Iterator[Finding]:
    summary = summaries["grid"]
    error = abs(summary.ablation_error).sel(row="m4_y").max("parameter")
    causes = error.sel(variant=[name for name in error.variant.values if "remedy" in name])
    chief = str(causes.idxmin().item()).split()[-1].replace("_", " ")
    worst = abs(summary.gradient - summary.exact).max(["objective", "parameter"]).values
    yield Finding(
        "Table 6's errors can be removed",
        "Ten midpoints in cos θ give ⟨σ_z²⟩ = 0.330 for 1/3, which is why its T_z row differs from its T_y row. "
        f"In the m4 rows, the largest cause is the {chief}. The worst of the 18 errors is {worst[0]:.2g} as "
        f"published, at {int(summary.points[0])} points, and {worst[1]:.2g} with all remedies, at "
        f"{int(summary.points[1])}.",
    )


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Grid gradients", summarise)
    save(task, table6=table6(summary), grid_ablation=grid_ablation(summary))
