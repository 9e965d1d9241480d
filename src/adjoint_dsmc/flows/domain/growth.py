"""Running a domain until it is steady and meets its tolerance, from nothing or from an earlier tape."""

import dataclasses
import math

from threadpoolctl import threadpool_limits

from ...kernels.flow.domain import probes
from ...kernels.jit import load_kernels
from ...physics.gas import InternalEnergyWarning
from ...support.console import progress_bar, remark
from ...support.statistics import derived_seed
from ..stopping import NOT_REACHED, SAFETY, UNFINISHED, Stopped, warn
from ..work import Work, refuse_beyond_reach
from .doubts import disturbed_openings, doubts_about, left_out_physics
from .pilot import surveyed
from .plan import aim_of, plan_for, refuse_oversized
from .request import DomainRequest
from .run import DomainRun
from .tape import DomainTape, joined_tape
from .tolerance import drift, few_molecules, relative_error, weak_results

MOST_RESTARTS = 3
LEAST_GROWTH = 0.25


def sample(request: DomainRequest) -> tuple[DomainTape, list[str]]:
    """Return the tape and the warnings."""
    return _sampled(request, request.tolerance, earlier=None)


def sample_as_one_of_many(request: DomainRequest, tolerance: float | None) -> tuple[DomainTape, list[str]]:
    """It foretells no time. A tighter `tolerance` than the request's samples for longer on that one's cells."""
    return _sampled(request, tolerance or request.tolerance, earlier=None, foretells=False)


def reached_tolerance(tape: DomainTape) -> float:
    return relative_error(tape, plan_for(tape.request, here=False).resolver.survey.diffusion.through_flux)


def continued(earlier: DomainTape, tolerance: float | None, threads: int) -> tuple[DomainTape, list[str]]:
    """Return the tape with what a new run adds, whose resolution is chosen for the tolerance that was first asked."""
    seed = derived_seed(earlier.seed, "continued", *earlier.further_seeds)
    request = dataclasses.replace(earlier.request, seed=seed, threads=threads, gradients=earlier.has_gradients)
    left = (request.duration or 0) - earlier.settings.duration - earlier.settings.dt
    if left > 0:
        return _sampled(dataclasses.replace(request, duration=left + earlier.settings.dt), tolerance, earlier)
    through_flux = plan_for(request).resolver.survey.diffusion.through_flux
    if not tolerance or relative_error(earlier, through_flux) <= tolerance:
        weak = weak_results(earlier, through_flux, tolerance) if tolerance else []
        return earlier, [*weak, *few_molecules(earlier, through_flux)]
    return _sampled(dataclasses.replace(request, duration=None), tolerance, earlier)


def _sampled(
    request: DomainRequest, tolerance: float | None, earlier: DomainTape | None, foretells: bool = True
) -> tuple[DomainTape, list[str]]:
    # The matrix products are small, and BLAS's own threads could change their last bits.
    with progress_bar("particle-steps") as progress, threadpool_limits(1):
        work = Work(progress, remark if foretells else None)
        guess = plan_for(request)
        if request.gradients:
            load_kernels(probes.__name__)  # or the time that is foretold would include their compilation
        work.expect(guess.expected_work)
        plan = surveyed(guess, work)
        refuse_oversized(plan)
        run = DomainRun(plan, work)
        left_out = left_out_physics(plan)
        warn(left_out, InternalEnergyWarning)
        of_settings = [*doubts_about(plan, run.scenery.biases), *run.doubts]
        warn(of_settings)
        growth = _DomainGrowth(run, tolerance, earlier)
        try:
            growth.grow()
        except KeyboardInterrupt:
            if run.sums is None:
                raise
            raise Stopped(growth.whole_tape(), [*left_out, *of_settings, *growth.doubts, UNFINISHED]) from None
    tape = growth.whole_tape()
    late_doubts = [*growth.doubts, *few_molecules(tape, growth.through_flux), *disturbed_openings(tape)]
    warn(late_doubts)
    return tape, [*left_out, *of_settings, *late_doubts]


class _DomainGrowth:
    """A round at most doubles the samples, so that an interrupted one leaves the slices nearly equal."""

    def __init__(self, run: DomainRun, tolerance: float | None, earlier: DomainTape | None) -> None:
        self.run = run
        self.plan = run.plan
        self.tolerance = tolerance
        self.earlier = earlier
        self.through_flux = run.plan.resolver.survey.diffusion.through_flux
        self.restarts = 0
        self.doubts: list[str] = []

    def tape(self) -> DomainTape:
        """A flow that is continued counts as the same particles for a longer time."""
        tape = self.run.tape()
        if not self.earlier:
            return tape
        joined = joined_tape([self.earlier.without_gradients(), tape])
        particles = max(self.earlier.settings.particles, tape.settings.particles)
        duration = joined.settings.duration * joined.settings.particles / particles
        settings = dataclasses.replace(joined.settings, particles=particles, duration=duration)
        return dataclasses.replace(joined, settings=settings)

    def whole_tape(self) -> DomainTape:
        """Return it with the adjoint's sums, which ends the run."""
        sampler = self.run.sampler
        if sampler and self.earlier and self.earlier.adjoint:
            sampler.sums.absorb(self.earlier.adjoint)
        return dataclasses.replace(self.tape(), adjoint=sampler.sums if sampler else None)

    def grow(self) -> None:
        request = self.plan.request
        self._run_set()
        if not self.tolerance:
            return
        while (missing := (relative_error(self.tape(), self.through_flux) / self.tolerance) ** 2) > 1:
            if request.particles and request.duration:
                self.doubts.append(f"{NOT_REACHED}: it needs about {missing:.2g} times the particles.")
                return
            own_share = self.run.tape().slices.exposure.sum() / self.tape().slices.exposure.sum()
            self._grow_by((SAFETY * missing - 1) / own_share)
        self.doubts += weak_results(self.tape(), self.through_flux, self.tolerance)

    def _grow_by(self, share: float) -> None:
        run = self.run
        adds_chains = bool(self.plan.whole_duration)
        steps = run.sampled_steps + adds_chains * run.warm_up_steps
        ahead = share * run.sets * self.plan.work_in(steps * run.scenery.dt)
        refuse_beyond_reach(self.tolerance, ahead)
        run.work.expect_only(ahead)
        if adds_chains:
            for _ in range(math.ceil(min(share, 1) * run.sets)):
                self._run_set()
        else:
            self._round(math.ceil(min(max(share, LEAST_GROWTH), 1) * run.sampled_steps))

    def _run_set(self) -> None:
        run = self.run
        first = self.plan.steps(self.plan.first_duration)
        whole = self.plan.steps(self.plan.whole_duration or 0)
        run.begin_set()
        self._round(whole if 0 < whole < 1.5 * first else first)
        while (left := whole - run.sampled_steps) > 0:
            self._round(left if left < 1.5 * run.sampled_steps else run.sampled_steps)

    def _round(self, steps: int) -> None:
        """A flow that is still changing starts its sampling anew, unless the user has chosen its warm-up."""
        run = self.run
        request = self.plan.request
        run.sample(steps)
        while change := drift(run.tape(run.latest), self.through_flux, aim_of(request)):
            if request.warm_up is not None or self.restarts == MOST_RESTARTS or run.sets > 1:
                self.doubts = [f"The flow may not be steady: {change} while it was sampled. Give a longer warm_up."]
                return
            self.restarts += 1
            steps = run.sampled_steps * (1 if request.duration else 2)
            run.forget()
            run.work.expect(self.plan.work_in(steps * run.scenery.dt))
            run.sample(steps)
