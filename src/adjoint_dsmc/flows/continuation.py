"""What is needed to add samples to a flow between two walls."""

import dataclasses

from ..physics.start import Start
from ..support.checks import InputError
from ..support.statistics import derived_seed
from .request import Request
from .slab.tape import SlabTape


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
        threads=threads,
    )
