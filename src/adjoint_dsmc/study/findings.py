"""What the study adds to the paper, at the paper's physics. Every figure in these sentences comes from a summary."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from . import paper

Finding = tuple[str, str]


def findings(summaries: Mapping[str, xr.Dataset]) -> Iterator[Finding]:
    for stage, derive in (
        ("adjoint", _reference),
        ("time_step", _time_step),
        ("cost", _differences),
        ("grid", _grid),
        ("optimisation", _examples),
    ):
        if stage in summaries:
            yield from derive(summaries[stage])
    yield (
        "Four slips that change no result",
        "The adjoint's collision matrix B is the transpose of the forward one, A, but not its inverse: A has rank 4. "
        "Example 1's printed final condition has T_l − m4_l where its objective needs T_l − m4_l/2. The last sum of "
        "Appendix A leaves out the minus sign of the integral before it. Algorithm 1's number of pairs is not always "
        "whole; we round it up or down at random, which keeps the collision rate at any N.",
    )


def _reference(summary: xr.Dataset) -> Iterator[Finding]:
    distance = np.max(np.abs(paper.TABLE_4.value - summary.exact.values) / (paper.TABLE_4.error / 2))
    yield (
        "There is an exact answer, and the paper's Table 4 agrees with it",
        "For Maxwell molecules the moments obey a closed recursion, which gives the limit of many particles at the "
        f"same time step. The paper's 18 gradients are within {distance:.1f} of their standard errors of it.",
    )
    yield (
        "The initial sample is moment-matched",
        "The text does not say so, but Table 1 has a momentum at round-off and temperatures that sum to 2.5 exactly. "
        "Independent normal draws would give neither. We match moments too, and the error bars are compared above.",
    )


def _time_step(summary: xr.Dataset) -> Iterator[Finding]:
    own = summary.sel(objective="T_x", parameter="T_x").sel(dt=summary.settings["dt"], method="nearest")
    ratio = float(abs(own.exact - own.limit)) / paper.TABLE_4.error[0, 0]
    yield (
        "The time step's bias is far larger than the error bars",
        f"∂T_x/∂T_x⁰ is {float(own.exact):.6f} at the paper's step, and {float(own.limit):.6f} as Δt → 0. The gap is "
        f"{ratio:.0f} times the ± of the paper's Table 4, which, as it says, covers only the random error.",
    )


def _differences(summary: xr.Dataset) -> Iterator[Finding]:
    fourth, sixth = (
        f"{float(own.exponent):.2f} ± {float(own.exponent_standard_error):.2f}".replace("-", "−")
        for own in (summary.sel({"method": method}) for method in ("finite_difference", "sixth_moment"))
    )
    yield (
        "Central differences have no truncation error on these objectives",
        "T_l is linear and m4_l quadratic in the initial temperatures, so Table 3's truncation estimates are noise, "
        f"and there is no best step. The error's exponent in N is {fourth} for m4_x, and {sixth} for ⟨v_x⁶⟩, "
        "where the paper's −1/3 applies. With common random numbers, differences approach the adjoint's accuracy and "
        "lose only on cost. Table 3's estimates for T_y⁰ and T_z⁰ are far below the noise of independent runs, which "
        "suggests that those runs shared their random numbers.",
    )


def _grid(summary: xr.Dataset) -> Iterator[Finding]:
    error = abs(summary.ablation_error).sel(row="m4_y").max("parameter")
    causes = error.sel(variant=[name for name in error.variant.values if "remedy" in name])
    chief = str(causes.idxmin().item()).split()[-1].replace("_", " ")
    worst = abs(summary.gradient - summary.exact).max(["objective", "parameter"]).values
    yield (
        "Table 6's errors can be removed",
        "Ten midpoints in cos θ give ⟨σ_z²⟩ = 0.330 for 1/3, which is why its T_z row differs from its T_y row. "
        f"In the m4 rows, the largest cause is the {chief}. The worst of the 18 errors is {worst[0]:.2g} as "
        f"published, at {int(summary.points[0])} points, and {worst[1]:.2g} with all remedies, at "
        f"{int(summary.points[1])}.",
    )


def _examples(summary: xr.Dataset) -> Iterator[Finding]:
    own = summary.sel(example="matching")
    yield (
        "Example 1 ends in a local minimum",
        f"The exact objective is {float(own.exact_value):.7f} at T_y⁰ = {float(own.exact[1]):.6f}. Beyond a low ridge "
        f"it falls to {float(own.landscape[0]):.7f} as T_y⁰ → 0. Descent from T_y⁰ = 1 does not cross that ridge.",
    )
