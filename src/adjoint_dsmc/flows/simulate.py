"""The public way to run a flow."""

import time
import warnings
from collections.abc import Callable, Sequence

from threadpoolctl import threadpool_limits

from ..gradients.estimated import EstimateWarning
from ..physics.gas import Gas
from ..physics.start import Start
from ..support.checks import InputError
from ..support.console import progress_bar
from .case import Case
from .flow import Flow
from .plan import MOST_WORK, doubts_about, plan_for
from .request import Request
from .runs import Groups, GroupsInTime, SteadyGroups
from .slab import Slab
from .tape import Tape
from .tolerance import shortfall

MOST_GROWTH = 30
"""In one round. A short run may misjudge which fluxes are near zero."""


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
    `degree` is that of the moment adjoint's basis. `threads` changes no result.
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
    return Flow(*sample(request), time.process_time() - began)


def sample(request: Request, goal: Callable[[Tape], float] | None = None) -> tuple[Tape, list[str]]:
    """Return the tape and the warnings. A `goal` replaces the tolerance's: it is a ratio of errors to bring below 1."""
    plan, tolerance = plan_for(request), request.tolerance
    doubts = doubts_about(plan)
    _warn(doubts)
    # The matrix products are small, and BLAS's own threads could change their last bits.
    with progress_bar("particle-steps") as report, threadpool_limits(1):
        groups = SteadyGroups(plan, report) if plan.steady else GroupsInTime(plan, report)
        groups.begin()
        if tolerance:
            _grow(groups, goal or (lambda tape: shortfall(tape, plan.scales, tolerance)))
    _warn(groups.doubts)
    return groups.tape(), [*doubts, *groups.doubts]


def _grow(groups: Groups, goal: Callable[[Tape], float]) -> None:
    while (missing := goal(groups.tape()) ** 2) > 1:
        if not groups.can_grow:
            groups.doubts.append(f"The tolerance was not reached: it needs about {missing:.2g} times the particles.")
            return
        if (needed := missing * groups.sampling_work) > MOST_WORK:
            raise InputError(
                f"tolerance = {groups.plan.request.tolerance:g} would need about {needed:.1g} particle-steps; "
                f"the limit is {MOST_WORK:.0e}"
            )
        # Sixteen groups know their own variance only to a third. Stopping on a lucky one would understate the error.
        groups.grow(min(1.3 * missing, MOST_GROWTH))


def _warn(doubts: Sequence[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, EstimateWarning, stacklevel=5)
