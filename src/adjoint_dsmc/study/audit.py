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
    verdicts = [
        verdict
        for stage, judge in judges.items()
        if stage in summaries
        for verdict in judge(summaries[stage], paper.has_its_physics(summaries[stage].settings))
    ]
    return [*verdicts, *_accuracy(summaries)]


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
    references = [Reference(EXACT, summary.exact_moment)]
    starts = list(map(tuple, summary.start_temperature.values.tolist()))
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


def _on_grid(claim: str, what: str, value: float, limit: float, own: xr.Dataset) -> Verdict:
    """Errors grow as Δv², so a grid coarser than the paper's may exceed a limit by that much without refuting it."""
    points = int(own.points)
    verdict = in_range(claim, f"At {points} points, {what}", value, 0, high=limit)
    excused = limit < value and (value <= limit * (paper.TABLE_6_POINTS / points) ** 2 or points < own.fewest_points)
    return verdict._replace(outcome=UNRESOLVED) if excused else verdict


def _grid(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    own = summary.sel({"method": "grid"})
    if same:
        gap = (own.gradient.values - paper.TABLE_6.value)[:3]
        what = "their largest distance from the paper's, apart from what all three share,"
        yield _on_grid("Table 6: the pattern of the T rows", what, np.abs(gap - gap.mean(axis=0)).max(), 2e-4, own)
    worst = float((abs(own.gradient - own.exact) / abs(own.exact).max("parameter")).max())
    claim = "Table 6: the grid's gradients are right to a few percent"
    yield _on_grid(claim, "the largest error relative to its row", worst, 0.03, own)


def _identity(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    scale = abs(summary.exact).max("bin")
    gap, noise = abs(summary.particles - summary.grid) / scale, summary.particles_standard_error / scale
    worst = np.unravel_index(np.argmax(gap.values), gap.shape)
    what = "Their largest difference, relative to the largest slope,"
    yield in_range(
        "The slope of γ is the mean of the adjoint particles", what, float(gap[worst]), float(noise[worst]), high=0.05
    )


def _accuracy(summaries: Summaries) -> Iterator[Verdict]:
    """Compare the random errors of Tables 3 and 4 at equal sample size, as the paper does."""
    if not {"finite_difference", "adjoint"} <= set(summaries):
        return
    rough, fine = (summaries[stage].isel(method=0) for stage in ("finite_difference", "adjoint"))
    if paper.has_its_physics(fine.settings):
        sizes = np.sqrt(float(rough.particles * rough.runs) / float(fine.particles * fine.runs))
        ratio = sizes * float(np.exp(np.log(rough.random_error / (2 * fine.gradient_standard_error)).mean()))
        error = ratio * float(np.sqrt((1 / (rough.runs - 1) + 1 / (fine.runs - 1)) / 6))
        claim = "Adjoint DSMC's random errors are an order of magnitude below those of differences"
        yield in_range(claim, "The geometric mean of the 18 ratios", ratio, error, 10**0.5, 10**1.5)


def _time_ratio(summary: xr.Dataset, method: str, name: str) -> tuple[str, float, float]:
    """Divide a time at a method's largest swept size by the adjoint's, which is scaled from its nearest size."""
    other, own = (summary.isel(point=(summary.point_method == m).values) for m in (method, "adjoint_dsmc"))
    other = other.dropna("point", subset=["error"]).sortby("size").isel(point=-1)
    own = own.isel(point=int(np.argmin(np.abs(np.log(own["size"].values / other["size"].values)))))
    ratio = float((other[name] / other["size"]) / (own.seconds / own["size"]))
    spread = np.hypot(other[f"{name}_standard_error"] / other[name], own.seconds_standard_error / own.seconds)
    return f"At N = {count(float(other['size']))}, the ratio of their times", ratio, ratio * float(spread)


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
    claim = "The adjoint costs no more than about one forward run"
    yield in_range(claim, *_time_ratio(summary, "adjoint_dsmc", "forward_seconds"), low=0.8)
    claim = "Adjoint DSMC is 1000 times as fast as the DSMC-type scheme on a mesh"
    yield in_range(claim, *_time_ratio(summary, "dsmc_type_delaunay", "seconds"), low=1000)


def _optimisation(summary: xr.Dataset, same: bool) -> Iterator[Verdict]:
    """On other problems, steepest descent may be far from done. Any optimiser is allowed a tolerance of 1e-4."""
    stage, same = summary.settings["stage"], paper.has_its_examples(summary.settings)
    for k, claim in enumerate(
        ("Example 1: the optimum of matching moments", "Example 2: the solution of the inverse problem")
    ):
        own = summary.isel(example=k).sel(optimiser="steepest_descent" if same else "l_bfgs_b")
        free = own.free.values == 1
        error = own.optimum_standard_error.values[free]
        one_run = error * np.sqrt(stage["runs"] * stage["particles"] / paper.OPTIMISATION_PARTICLES)
        references = [
            Reference(EXACT, own.exact[free], 1e-4 * float(own.exact.max())),
            Reference("the paper's single run", paper.OPTIMA[k, free], np.hypot(one_run, 5e-5)),
        ]
        yield agreement(claim, own.optimum[free], error, stage["runs"], references[: 1 + same])
    if same:
        excess = float(summary.exact_value.sel(example="matching") - summary.landscape.min())
        yield in_range(
            "Example 1: that minimum is the global one", "Its exact objective less the lowest one", excess, 0, high=0
        )
