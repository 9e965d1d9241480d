"""The paper's quantitative claims, each judged from the summaries. Other physics is judged by the exact values only."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import paper
from .layout import count
from .verdicts import UNRESOLVED, Reference, Verdict, agreement, in_range

Summaries = Mapping[str, xr.Dataset]
EXACT = "the exact values"


def audit(summaries: Summaries) -> list[Verdict]:
    judges = {
        "moments": _moments,
        "finite_difference": _differences,
        "adjoint": _adjoint,
        "dsmc_type": _dsmc_type,
        "grid": _grid,
        "fields": _identity,
        "cost": _cost,
        "optimisation": _optimisation,
    }
    return [
        verdict
        for stage, judge in judges.items()
        if stage in summaries
        for verdict in judge(summaries[stage], paper.has_its_physics(summaries[stage].settings))
    ]


def _same_spread(claim: str, ours: ArrayLike, runs: int, printed: ArrayLike, their_runs: int) -> Verdict:
    """Compare deviations of one run at equal N. The entries are correlated, so they count as three."""
    ratio = float(np.sqrt(np.mean((np.asarray(ours) / np.asarray(printed)) ** 2)))
    error = ratio * np.sqrt((1 / (runs - 1) + 1 / (their_runs - 1)) / 6)
    return in_range(claim, "Our error over the paper's, at equal size,", ratio, error, 0.75, 1 / 0.75)


def _moments(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    best = summary.isel(ensemble=int(np.argmax((summary.particles * summary.runs).values)), observable=slice(3, None))
    printed, runs = paper.TABLE_1[10**8], int(best.runs)
    references = [
        Reference(EXACT, best.exact),
        Reference("the paper", printed.value[3:], printed.error[3:] / np.sqrt(printed.runs)),
    ]
    yield agreement(
        "Table 1: the moments at the final time", best.moment, best.moment_standard_error, runs, references[: 1 + same]
    )
    if same:
        spread = best.moment_standard_error * np.sqrt(runs * best.particles / printed.particles)
        yield _same_spread("Table 1: the spread between runs", spread, runs, printed.error[3:], printed.runs)
    yield in_range(
        "Momentum and energy are conserved", "The largest relative drift", float(summary.drift), 0, high=1e-12
    )


def _gradients(claim: str, summary: xr.Dataset, method: str, printed: paper.Printed | None) -> Verdict:
    own, references = summary.sel({"method": method}), [Reference(EXACT, summary.exact)]
    references += [Reference("the paper", printed.value, printed.error / 2)] if printed else []
    return agreement(claim, own.gradient, own.gradient_standard_error, int(own.runs), references)


def _differences(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    references, starts = (
        [Reference(EXACT, summary.exact_moment)],
        list(map(tuple, summary.start_temperature.values.tolist())),
    )
    if same and set(starts) <= set(paper.TABLE_2):
        error = np.hypot(paper.TABLE_1[10**8].error[3:] / 10, 5e-6)  # Table 2 has five decimals
        references.append(Reference("the paper", [paper.TABLE_2[start] for start in starts], error))
    claim = "Table 2: the moments from 13 initial temperatures"
    yield agreement(claim, summary.moment, summary.moment_standard_error, int(summary.runs[0]), references)
    yield _gradients(
        "Table 3: gradients by central differences", summary, "finite_difference", paper.TABLE_3 if same else None
    )


def _adjoint(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    printed, own = paper.TABLE_4, summary.sel({"method": "adjoint_dsmc"})
    yield _gradients("Table 4: gradients by adjoint DSMC", summary, "adjoint_dsmc", printed if same else None)
    if same:
        scaled = own.gradient_standard_error * np.sqrt(own.runs * own.particles / (printed.runs * printed.particles))
        yield _same_spread("Table 4: the error bars", scaled, int(own.runs), printed.error / 2, printed.runs)


def _dsmc_type(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    yield _gradients(
        "Table 5: gradients by the DSMC-type scheme", summary, "dsmc_type", paper.TABLE_5 if same else None
    )


def _grid(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    own, printed = summary.sel({"method": "grid"}), paper.TABLE_6.value
    found, noise, points = own.gradient.values, own.gradient_standard_error.values, int(own.points)
    if same:
        pattern = (found - printed)[:3] - (found - printed)[:3].mean(
            axis=0
        )  # what the rows share depends on the points
        what = "Less their mean, their largest distance from the paper's"
        yield in_range(
            "Table 6: the T rows, with their errors of 0.002", what, np.abs(pattern).max(), noise[:3].max(), high=5e-4
        )
    worst, claim = (
        float(np.max(np.abs(found - summary.exact.values) / np.abs(summary.exact.values).max(axis=1)[:, None])),
        "Table 6: the grid's gradients have two correct digits",
    )
    verdict = in_range(claim, f"At {points} points, the largest error relative to its row", worst, 0, high=0.05)
    too_coarse = (
        points < max(paper.TABLE_6_POINTS, int(own.fewest_points))
        and 0.05 < worst <= 0.05 * (paper.TABLE_6_POINTS / points) ** 2
    )
    yield verdict._replace(outcome=UNRESOLVED) if too_coarse or points < own.fewest_points else verdict


def _identity(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    scale = abs(summary.exact).max("bin")
    gap, noise = abs(summary.particles - summary.grid) / scale, summary.particles_standard_error / scale
    worst = np.unravel_index(np.argmax(gap.values), gap.shape)
    what = "Their largest difference, relative to the largest slope,"
    yield in_range(
        "The slope of γ is the mean of the adjoint particles", what, float(gap[worst]), float(noise[worst]), high=0.05
    )


def _ratio(summary: xr.Dataset, above: tuple[str, str], below: tuple[str, str]) -> tuple[float, float, int]:
    """Divide one method's variable by another's, at the first's largest size. The second is scaled as a power of N."""
    first, second = (
        summary.isel(point=(summary.point_method == method).values).dropna("point", subset=[name])
        for method, name in (above, below)
    )
    first = first.isel(point=int(np.argmax(first["size"].values)))
    second = second.isel(point=int(np.argmin(np.abs(np.log(second["size"] / first["size"]).values))))
    growth = float(first["size"] / second["size"]) ** (-0.5 if below[1] == "error" else 1)
    ratio = float(first[above[1]] / second[below[1]]) / growth
    spreads = [
        float(point[f"{name}_standard_error"] / point[name]) for point, name in ((first, above[1]), (second, below[1]))
    ]
    return ratio, ratio * float(np.hypot(*spreads)), int(first["size"])


def _cost(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    def exponent(claim: str, method: str, expected: float, margin: float) -> Verdict:
        own = summary.sel({"method": method})
        return in_range(
            claim,
            "The fitted exponent",
            float(own.exponent),
            float(own.exponent_standard_error),
            expected - margin,
            expected + margin,
        )

    if not same:
        return
    yield exponent("Adjoint DSMC's error falls as N^(−1/2)", "adjoint_dsmc", -0.5, 0.1)
    yield exponent("The DSMC-type scheme's error falls as N^(−1/2)", "dsmc_type", -0.5, 0.1)
    yield exponent("The grid's error falls as Δv²", "grid", -2, 0.6)
    yield exponent("The error of differences of m4_x falls only as N^(−1/3)", "finite_difference", -1 / 3, 0.08)
    yield exponent("That exponent holds where there is a third derivative, as for ⟨v_x⁶⟩", "sixth_moment", -1 / 3, 0.08)
    comparisons = {
        "Adjoint DSMC is ten times as accurate as differences of independent runs": (
            ("finite_difference", "error"),
            ("adjoint_dsmc", "error"),
            10,
        ),
        "The adjoint takes less time than the forward run": (
            ("adjoint_dsmc", "forward_seconds"),
            ("adjoint_dsmc", "seconds"),
            1,
        ),
        "Adjoint DSMC is 1000 times as fast as the DSMC-type scheme on a mesh": (
            ("dsmc_type_delaunay", "seconds"),
            ("adjoint_dsmc", "seconds"),
            1000,
        ),
    }
    for claim, (above, below, least) in comparisons.items():
        ratio, error, size = _ratio(summary, above, below)
        yield in_range(claim, f"At N = {count(size)} the ratio", ratio, error, low=least)


def _optimisation(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    stage, same = summary.settings["stage"], paper.has_its_examples(summary.settings)
    for k, claim in enumerate(
        ("Example 1: the optimum of matching moments", "Example 2: the solution of the inverse problem")
    ):
        own = summary.isel(example=k).sel(optimiser="steepest_descent")
        free = own.free.values == 1
        error = own.optimum_standard_error.values[free]
        one_run = error * np.sqrt(stage["runs"] * stage["particles"] / paper.OPTIMISATION_PARTICLES)
        references = [
            Reference(EXACT, own.exact[free]),
            Reference("the paper's single run", paper.OPTIMA[k, free], np.hypot(one_run, 5e-5)),
        ]
        yield agreement(claim, own.optimum[free], error, stage["runs"], references[: 1 + same])
    if same:
        excess = float(summary.exact_value.sel(example="matching") - summary.landscape.min())
        yield in_range(
            "Example 1: that minimum is the global one", "Its exact objective less the lowest one", excess, 0, high=0
        )
