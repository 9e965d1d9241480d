"""The public way to run a flow."""

import math
import time
import warnings
from collections.abc import Callable, Sequence

from threadpoolctl import threadpool_limits

from ..gradients.estimated import EstimateWarning
from ..physics.gas import Gas
from ..physics.start import Start
from ..support.checks import InputError
from ..support.console import progress_bar, remark
from .case import Case
from .flow import UNFINISHED, Flow, FlowInterrupted
from .plan import MOST_WORK, doubts_about, plan_for
from .request import Request
from .run import Run
from .slab import Slab
from .tape import Tape
from .tolerance import shortfall
from .work import Work

MOST_GROWTH = 30
"""In one round. A short run may misjudge which fluxes are near zero."""


class _Stopped(KeyboardInterrupt):
    """Its arguments are the tape so far, and the warnings."""


def simulate_flow(
    slab: Slab,
    *,
    seed: int,
    gas: Gas | None = None,
    tolerance: float | None = None,
    start: Start | None = None,
    t_final: float | None = None,
    times: Sequence[float] | None = None,
    particles: int | None = None,
    cells: int | None = None,
    dt: float | None = None,
    warm_up: float | None = None,
    duration: float | None = None,
    gradients: bool = True,
    degree: int | None = None,
    threads: int = 1,
) -> Flow:
    """Run DSMC between two walls: to a steady flow, or from a uniform `start` until `t_final`.

    It samples until the wall fluxes' relative standard errors are below `tolerance` (0.01 by default), and chooses
    `particles`, `cells`, `dt` and the times `warm_up` and `duration` unless they are given. A flow in time keeps its
    results at 20 even times, and at `times`. `gradients=False` skips the sampling that only gradients need, and
    `degree` is that of their basis. `threads` changes no result. Ctrl-C raises `FlowInterrupted`, which holds the flow
    so far.
    """
    request = Request.checked(
        Case.checked(slab, gas),
        seed=seed,
        tolerance=tolerance,
        start=start,
        t_final=t_final,
        times=times,
        particles=particles,
        cells=cells,
        dt=dt,
        warm_up=warm_up,
        duration=duration,
        gradients=gradients,
        degree=degree,
        threads=threads,
    )
    return solve(request)


def solve(request: Request) -> Flow:
    began = time.process_time()
    try:
        return Flow(*sample(request), time.process_time() - began)
    except _Stopped as stopped:
        tape, doubts = stopped.args
        raise FlowInterrupted(Flow(tape, doubts, time.process_time() - began)) from None


def sample(request: Request, goal: Callable[[Tape], float] | None = None) -> tuple[Tape, list[str]]:
    """Return the tape and the warnings.

    A `goal` replaces the tolerance's: it is a ratio of errors to bring below 1. Its caller then answers for the time.
    """
    plan = plan_for(request)
    if request.tolerance and not goal:
        _refuse_beyond_reach(request, plan.least_work(request.tolerance))
    doubts = doubts_about(plan)
    _warn(doubts)
    # The matrix products are small, and BLAS's own threads could change their last bits.
    with progress_bar("particle-steps") as progress, threadpool_limits(1):
        run = Run(plan, Work(progress, None if goal else remark))
        try:
            run.begin()
            reached = _grow(run, goal or (lambda tape: shortfall(tape, run.sampler))) if request.tolerance else []
        except KeyboardInterrupt:
            if goal or not run.has_samples:
                raise
            raise _Stopped(run.last_tape(), [*doubts, *run.doubts, UNFINISHED]) from None
        tape = run.last_tape()
    late_doubts = [*run.doubts, *reached, *_biased_signal(run, tape)]
    _warn(late_doubts)
    return tape, [*doubts, *late_doubts]


def _grow(run: Run, goal: Callable[[Tape], float]) -> list[str]:
    """Return a warning if the goal is not reached."""
    trusted: float = MOST_GROWTH  # until a second round has seen the fluxes well
    while (missing := goal(run.tape()) ** 2) > 1:
        if not run.can_grow:
            return [f"The tolerance was not reached: it needs about {missing:.2g} times the particles."]
        _refuse_beyond_reach(run.plan.request, missing * run.sampling_work)
        # Sixteen groups know their own variance only to a third. Stopping on a lucky one would understate the error.
        wanted = 1.3 * missing
        run.work.expect((min(wanted, trusted) - 1) * run.sampling_work)
        run.grow(min(wanted, MOST_GROWTH))
        trusted = math.inf
    return []


def _refuse_beyond_reach(request: Request, needed: float) -> None:
    if needed > MOST_WORK:
        raise InputError(
            f"tolerance = {request.tolerance:g} would need about {needed:.1g} particle-steps; "
            f"the limit is {MOST_WORK:.0e}"
        )


def _biased_signal(run: Run, tape: Tape) -> list[str]:
    bias = tape.settings.discretisation_error
    if not run.signal or bias < 2 * max(run.plan.accuracy, 0.002):
        return []
    return [f"This weak flow comes from the gradients, and may be biased by {bias:.1%}; take a higher degree."]


def _warn(doubts: Sequence[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, EstimateWarning, stacklevel=5)
