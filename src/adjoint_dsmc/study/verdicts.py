"""The rules by which a result becomes a verdict. The report states them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import stats

from . import paper

REPRODUCED, DIFFERS, UNRESOLVED = "reproduced", "differs", "not resolved at this sample size"
FALSE_ALARM = 1e-3
RESOLUTION = 0.02
WIDEST_LIMIT = 10
"""In standard errors. So few runs that chance allows more than this cannot confirm a claim."""
EXACT = "the exact values"
RULES = (
    "Numbers differ if any is farther from a reference than chance allows, at one false alarm in a thousand for each "
    "claim (Student's t, shared among the claim's numbers, with the paper's own error added). Otherwise they are "
    "reproduced if two standard errors are below 2% of the largest number in their row, and the runs are so many "
    "that chance allows at most ten standard errors. If not, they are not resolved.",
    "A ratio or an exponent has a range in which the claim holds. It is reproduced if it lies inside by two standard "
    "errors, differs if it lies outside by three, and is otherwise not resolved. A miss on a grid coarser than "
    "the paper's is not resolved either, if the square of the spacing can explain it.",
)


class Verdict(NamedTuple):
    claim: str
    outcome: str
    evidence: str
    exhibit: str = ""
    """The table or figure that shows it."""


class Finding(NamedTuple):
    """What the study adds to the paper, at the paper's physics. Every figure in it comes from a summary."""

    title: str
    text: str


class Reference(NamedTuple):
    name: str
    value: ArrayLike
    standard_error: ArrayLike = 0.0


def agreement(
    claim: str, exhibit: str, value: ArrayLike, error: ArrayLike, runs: int, references: Sequence[Reference]
) -> Verdict:
    ours, error = np.asarray(value, float), np.asarray(error, float)
    floor = 1e-12 * np.abs(ours).max()  # round-off, where runs do not vary
    limit = stats.t.isf(FALSE_ALARM / 2 / ours.size / len(references), runs - 1)
    worst = {
        name: float(np.max(np.abs(ours - np.asarray(theirs)) / (np.hypot(error, np.asarray(their_error)) + floor)))
        for name, theirs, their_error in references
    }
    coarseness = float(np.max(2 * error / np.abs(np.asarray(references[0].value)).max(axis=-1, keepdims=True)))
    differs = not all(distance <= limit for distance in worst.values())
    distances = " and ".join(f"{distance:.1f} from {name}" for name, distance in worst.items())
    evidence = f"At most {distances}, in standard errors (limit {limit:.1f}); known to {100 * coarseness:.2g}%."
    resolved = coarseness < RESOLUTION and limit <= WIDEST_LIMIT
    return Verdict(claim, DIFFERS if differs else REPRODUCED if resolved else UNRESOLVED, evidence, exhibit)


def in_range(
    claim: str, exhibit: str, what: str, value: float, error: float, low: float = -np.inf, high: float = np.inf
) -> Verdict:
    inside = min(value - low, high - value)
    outcome = REPRODUCED if inside >= 2 * error else UNRESOLVED if inside >= -3 * error else DIFFERS
    wanted = (
        f"at most {high:.3g}"
        if low == -np.inf
        else f"at least {low:.4g}"
        if high == np.inf
        else f"{low:.3g} to {high:.3g}"
    )
    measured = f"{value:.4g} ± {error:.2g}" if error else f"{value:.4g}"
    return Verdict(claim, outcome, f"{what} is {measured}; the claim needs {wanted}.", exhibit)


def least_favourable(verdicts: Iterable[Verdict]) -> Verdict:
    """Return the first of them."""
    return min(verdicts, key=lambda verdict: (DIFFERS, UNRESOLVED, REPRODUCED).index(verdict.outcome))


def same_spread(claim: str, exhibit: str, ours: ArrayLike, runs: int, printed: ArrayLike, their_runs: int) -> Verdict:
    """Compare deviations of one run at equal N. The entries are correlated, so they count as three."""
    ratio = float(np.sqrt(np.mean((np.asarray(ours) / np.asarray(printed)) ** 2)))
    error = ratio * np.sqrt((1 / (runs - 1) + 1 / (their_runs - 1)) / 6)
    return in_range(claim, exhibit, "Our error over the paper's, at equal size,", ratio, error, 0.75, 1 / 0.75)


def gradients_agree(claim: str, exhibit: str, summary: xr.Dataset, printed: paper.Printed) -> Verdict:
    """Judge a summary's first method."""
    own, references = summary.isel({"method": 0}), [Reference(EXACT, summary.exact)]
    if paper.has_its_physics(summary.settings):
        references.append(Reference("the paper", printed.value, printed.error / 2))
    return agreement(claim, exhibit, own.gradient, own.gradient_standard_error, int(own.runs), references)
