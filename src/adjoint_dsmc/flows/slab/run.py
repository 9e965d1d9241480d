"""A flow's run: its groups, and for a small signal those of its twin at rest."""

import dataclasses

from ..work import Work
from .adjoint.sampler import ProbeSampler
from .estimator import SlabEstimator
from .groups import Groups, GroupsInTime, SteadyGroups
from .linear_response import with_signal
from .plan import Plan
from .small_signal import at_rest, signal_of
from .tape import SlabTape


class SlabRun:
    def __init__(self, plan: Plan, work: Work, share: float = 1.0) -> None:
        """It begins with this `share` of the plan's sampling."""
        self.plan = plan
        self.work = work
        self.signal = signal_of(plan)
        kind = SteadyGroups if plan.steady else GroupsInTime
        self.sampler = ProbeSampler(plan, self.signal)
        self.first_round = plan.shortened(share)
        self.members: list[Groups] = [kind(self.first_round, self.sampler, work)]
        if self.signal and self.signal.whole and self.signal.warmth > plan.accuracy:
            self.members.append(kind(at_rest(self.first_round), self.sampler, work))
        self._tape: SlabTape | None = None

    @property
    def can_grow(self) -> bool:
        return self.members[0].can_grow

    @property
    def sampling_work(self) -> int:
        return sum(groups.sampling_work for groups in self.members)

    @property
    def has_samples(self) -> bool:
        return all(groups.sums for groups in self.members)

    @property
    def doubts(self) -> list[str]:
        return next((list(groups.doubts) for groups in self.members if groups.doubts), [])

    def begin(self) -> None:
        self.work.expect(len(self.members) * self.first_round.work)
        for groups in self.members:
            groups.begin()

    def grow(self, factor: float) -> None:
        self._tape = None
        for groups in self.members:
            groups.grow(factor)

    def tape(self) -> SlabTape:
        """Return what has been sampled so far. It holds only until the run grows."""
        if self._tape is None:
            self._tape, *twin = (groups.tape() for groups in self.members)
            if self.signal:
                self._tape = with_signal(self._tape, self.signal, twin[0] if twin else self._tape)
        return self._tape

    def last_tape(self) -> SlabTape:
        """A small signal has the bias of the basis, too. Its slopes are kept only if they were asked for."""
        tape = self.tape()
        if self.signal:
            bias = tape.settings.discretisation_error + self.signal.nonlinearity + self._basis_bias(tape)
            tape = dataclasses.replace(tape, settings=dataclasses.replace(tape.settings, discretisation_error=bias))
        return tape if self.plan.request.gradients else tape.without_gradients()

    def _basis_bias(self, tape: SlabTape) -> float:
        drivers = {"lower.shear": "upper.velocity", "lower.heat": "upper.temperature", "flow_rate": "force"}
        shares = [0.0]
        for result in tape.case.driven_results:
            driver = drivers[result]
            (found,) = SlabEstimator(tape).estimates([result], [driver])
            if not found.is_noise(driver) and found.gradient[driver]:
                shares.append(float(found.basis_error[driver] / abs(found.gradient[driver])))
        return max(shares)
