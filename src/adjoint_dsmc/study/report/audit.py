"""The paper's claims and what the study adds to them, as each stage states its own."""

import importlib
from collections.abc import Iterator
from typing import Any

from ..loading import plans
from ..summaries import Summaries
from ..verdicts import Finding, Verdict

SLIPS = Finding(
    "Four slips that change no result",
    "The adjoint's collision matrix B is the transpose of the forward one, A, but not its inverse: A has rank 4. "
    "Example 1's printed final condition has T_l − m4_l where its objective needs T_l − m4_l/2. The last sum of "
    "Appendix A leaves out the minus sign of the integral before it. Algorithm 1's number of pairs is not always "
    "whole; we round it up or down at random, which keeps the collision rate at any N.",
)


def _gathered(name: str, summaries: Summaries) -> Iterator[Any]:
    for stage in filter(summaries.__contains__, plans()):
        module = importlib.import_module(f"..stages.{stage}.present", __package__)
        yield from getattr(module, name)(summaries) if hasattr(module, name) else ()


def audit(summaries: Summaries) -> list[Verdict]:
    """Other physics than the paper's is judged by the exact values only."""
    return list(_gathered("claims", summaries))


def checks(summaries: Summaries) -> list[Verdict]:
    """Return the verdicts on results that others have published. They are not among the paper's claims."""
    return list(_gathered("checks", summaries))


def findings(summaries: Summaries) -> list[Finding]:
    return [*_gathered("findings", summaries), SLIPS]
