"""How any flow's sampling ends: at its tolerance, short of it, or by Ctrl-C."""

import warnings
from collections.abc import Sequence
from typing import Any

from ..estimation.estimated import Estimated, EstimateWarning

SAFETY = 1.3
"""Sixteen groups know their own variance only to a third. Stopping on a lucky one would understate the error."""
UNFINISHED = "This run is unfinished: it was interrupted before it had reached its tolerance or its size."
NOT_REACHED = "The tolerance was not reached"
WEAK = "This flow is weak"
TOO_FEW = "Too few molecules were counted"
BIASED = "The bias of the cells and the step"
OUTDATED = (UNFINISHED, NOT_REACHED, WEAK, TOO_FEW, BIASED)
"""How the warnings begin that no longer hold once a flow is continued."""
BIAS_TO_WARN = 1.5
"""In standard errors. A single run may come close to 1."""


class Stopped(KeyboardInterrupt):
    def __init__(self, tape: Any, doubts: list[str]) -> None:
        super().__init__(tape, doubts)
        self.tape = tape
        self.doubts = doubts


def bias_doubts(fluxes: Sequence[Estimated], bias: float) -> list[str]:
    """More samples shrink the error bars, but not the bias of the settings that were chosen for wider ones."""
    errors = [flux.value_standard_error / abs(flux.value) for flux in fluxes if flux.value]
    error = min(errors, default=0.0)
    if not error or bias < BIAS_TO_WARN * error:
        return []
    return [
        f"{BIASED}, about {bias:.2%}, exceeds the standard error of {error:.2%}. More samples do not lower it; "
        "runs with a tighter tolerance do."
    ]


def warn(doubts: Sequence[str], category: type[Warning] = EstimateWarning) -> None:
    """The warning points to the caller of `simulate_flow`."""
    for doubt in doubts:
        warnings.warn(doubt, category, stacklevel=8)
