"""What is needed to add samples to a flow, and what to warn of once they have been added."""

import dataclasses

from ..physics.start import Start
from ..support.checks import InputError, whole
from ..support.statistics import derived_seed
from .growth import NOT_REACHED, UNFINISHED
from .request import Request
from .run_options import MOST_THREADS
from .slab.estimator import SlabEstimator
from .slab.tape import SlabTape

BIASED = "The bias of the cells and the step"
OUTDATED = (UNFINISHED, NOT_REACHED, BIASED)
"""How the warnings begin that no longer hold once a flow is continued."""
BIAS_TO_WARN = 1.5
"""In standard errors. A single run may come close to 1."""


def next_request(tape: SlabTape, start: Start | None, threads: int) -> Request:
    """Return the tape's request, with a seed that follows from its own and is none of them."""
    request = tape.request
    if request is None:
        raise InputError(
            "this flow's file does not say what was asked of it, so it cannot be continued; run its case anew"
        )
    needs_start = not tape.steady and request.start is None
    if needs_start and not isinstance(start, Start):
        raise InputError("this flow began with a start of your own, which it does not keep; give that start again")
    if start is not None and not needs_start:
        raise InputError("this flow keeps all that it needs to go on, so leave out start")
    return dataclasses.replace(
        request,
        seed=derived_seed(tape.seed, "continued", *tape.further_seeds),
        start=start or request.start,
        gradients=request.gradients and tape.has_gradients,
        threads=whole("threads", threads, 1, MOST_THREADS),
    )


def bias_doubts(tape: SlabTape) -> list[str]:
    """More samples shrink the error bars, but not the bias of the settings that were chosen for wider ones."""
    fluxes = SlabEstimator(tape).estimates(tape.case.driven_results, [])
    errors = [flux.value_standard_error / abs(flux.value) for flux in fluxes if flux.value]
    error = min(errors, default=0.0)
    bias = tape.settings.discretisation_error
    if not error or bias < BIAS_TO_WARN * error:
        return []
    return [
        f"{BIASED}, about {bias:.2%}, exceeds the standard error of {error:.2%}. More samples do not lower it; "
        "runs with a tighter tolerance do."
    ]
