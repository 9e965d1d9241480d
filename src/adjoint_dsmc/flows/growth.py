"""Running a slab's flow until it meets its tolerance, from nothing or from an earlier tape."""

import dataclasses
import math
from collections.abc import Callable

from threadpoolctl import threadpool_limits

from ..physics.gas import InternalEnergyWarning
from ..support.console import progress_bar, remark
from .request import Request
from .slab.joining import joined_tape
from .slab.plan import doubts_about, left_out_physics, plan_for
from .slab.run import SlabRun
from .slab.tape import SlabTape
from .slab.tolerance import relative_error
from .stopping import NOT_REACHED, SAFETY, UNFINISHED, Stopped, warn
from .work import Work, refuse_beyond_reach

MOST_GROWTH = 30
"""In one round. A short run may misjudge which fluxes are near zero."""
LEAST_SHARE = 0.25
"""Of its plan, for a run that continues another. A shorter one might have too few samples for gradients."""

Goal = Callable[[SlabTape], float]
"""A ratio of errors to bring below 1."""


def sample(request: Request, goal: Goal | None = None) -> tuple[SlabTape, list[str]]:
    """Return the tape and the warnings. A `goal` replaces the tolerance's, and its caller then answers for the time."""
    return _Growth(request, request.tolerance, goal, earlier=None).sampled()


def continued(earlier: SlabTape, request: Request, tolerance: float | None) -> tuple[SlabTape, list[str]]:
    """Return the tape with what a new run of its `request` adds, on the same cells and step; and its warnings."""
    return _Growth(request, tolerance, None, earlier).sampled()


class _Growth:
    def __init__(self, request: Request, tolerance: float | None, goal: Goal | None, earlier: SlabTape | None) -> None:
        self.plan = plan_for(request)
        self.tolerance = tolerance
        self.goal = goal
        self.earlier = earlier
        self.earlier_exposure = earlier.exposure if earlier else 0.0

    def sampled(self) -> tuple[SlabTape, list[str]]:
        if self.tolerance and not self.goal:
            refuse_beyond_reach(self.tolerance, self.plan.least_work(self.tolerance))
        left_out = left_out_physics(self.plan)
        warn(left_out, InternalEnergyWarning)
        of_settings = doubts_about(self.plan)
        warn(of_settings)
        doubts = [*left_out, *of_settings]
        left = 1 - self.earlier_exposure / self.plan.exposure
        # The matrix products are small, and BLAS's own threads could change their last bits.
        with progress_bar("particle-steps") as progress, threadpool_limits(1):
            run = SlabRun(self.plan, Work(progress, None if self.goal else remark), max(left, LEAST_SHARE))
            if self.earlier and left < 1e-6 and self._shortfall(run, self.earlier) <= 1:
                return self.earlier, doubts
            try:
                run.begin()
                not_reached = self._grow(run)
            except KeyboardInterrupt:
                if self.goal or not run.has_samples:
                    raise
                raise Stopped(self._with_earlier(run.last_tape()), [*doubts, *run.doubts, UNFINISHED]) from None
            tape = self._with_earlier(run.last_tape())
        late_doubts = [*run.doubts, *not_reached, *_biased_signal(run, tape)]
        warn(late_doubts)
        return tape, [*doubts, *late_doubts]

    def _grow(self, run: SlabRun) -> list[str]:
        """Return a warning if the goal is not reached."""
        trusted: float = MOST_GROWTH  # until a second round has seen the fluxes well
        while (missing := self._shortfall(run, self._with_earlier(run.tape())) ** 2) > 1:
            if not run.can_grow and not (self.earlier and self.tolerance != self.plan.request.tolerance):
                return [f"{NOT_REACHED}: it needs about {missing:.2g} times the particles."]
            before = self.earlier_exposure / run.tape().exposure
            refuse_beyond_reach(self.tolerance, missing * (1 + before) * run.sampling_work)
            wanted = SAFETY * missing * (1 + before) - before
            run.work.expect((min(wanted, trusted) - 1) * run.sampling_work)
            run.grow(min(wanted, MOST_GROWTH))
            trusted = math.inf
        return []

    def _shortfall(self, run: SlabRun, tape: SlabTape) -> float:
        if not self.tolerance:
            return 0.0
        return self.goal(tape) if self.goal else relative_error(tape, run.sampler) / self.tolerance

    def _with_earlier(self, tape: SlabTape) -> SlabTape:
        """A steady flow that is continued counts as the same particles for a longer time."""
        if not self.earlier:
            return tape
        joined = joined_tape([self.earlier, tape])
        if not joined.steady:
            return joined
        particles = max(self.earlier.settings.particles, tape.settings.particles)
        settings = dataclasses.replace(joined.settings, particles=particles, duration=joined.exposure / particles)
        return dataclasses.replace(joined, settings=settings)


def _biased_signal(run: SlabRun, tape: SlabTape) -> list[str]:
    bias = tape.settings.discretisation_error
    if not run.signal or bias < 2 * max(run.plan.accuracy, 0.002):
        return []
    return [f"This weak flow comes from the gradients, and may be biased by {bias:.1%}; take a higher degree."]
