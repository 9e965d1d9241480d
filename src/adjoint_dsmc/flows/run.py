"""A flow's run: its groups, and for a small signal those of its twin at rest."""

import dataclasses

from .estimates import Estimator
from .groups import Groups, GroupsInTime, SteadyGroups
from .linear_response import with_signal
from .plan import Plan
from .sampler import Sampler
from .small_signal import at_rest, signal_of
from .summary import driven_results
from .tape import Tape
from .work import Work


class Run:
    def __init__(self, plan: Plan, work: Work) -> None:
        self.plan = plan
        self.work = work
        self.signal = signal_of(plan)
        kind = SteadyGroups if plan.steady else GroupsInTime
        self.sampler = Sampler(plan, self.signal)
        self.members: list[Groups] = [kind(plan, self.sampler, work)]
        if self.signal and self.signal.whole and self.signal.warmth > plan.accuracy:
            self.members.append(kind(at_rest(plan), self.sampler, work))
        self._tape: Tape | None = None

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
        return list(self.members[0].doubts)

    def begin(self) -> None:
        self.work.expect(len(self.members) * self.plan.work)
        for groups in self.members:
            groups.begin()

    def grow(self, factor: float) -> None:
        self._tape = None
        for groups in self.members:
            groups.grow(factor)

    def tape(self) -> Tape:
        """Return what has been sampled so far. It holds only until the run grows."""
        if self._tape is None:
            self._tape, *twin = (groups.tape() for groups in self.members)
            if self.signal:
                self._tape = with_signal(self._tape, self.signal, twin[0] if twin else self._tape)
        return self._tape

    def last_tape(self) -> Tape:
        """A small signal has the bias of the basis, too. Its slopes are kept only if they were asked for."""
        tape = self.tape()
        if self.signal:
            bias = tape.settings.discretisation_error + self.signal.nonlinearity + self._basis_bias(tape)
            tape = dataclasses.replace(tape, settings=dataclasses.replace(tape.settings, discretisation_error=bias))
        return tape if self.plan.request.gradients else dataclasses.replace(tape, slopes=None, start={})

    def _basis_bias(self, tape: Tape) -> float:
        drivers = {"lower.shear": "upper.velocity", "lower.heat": "upper.temperature", "flow_rate": "force"}
        shares = [0.0]
        for result in driven_results(tape.case):
            (found,) = Estimator(tape).estimates([result], [driver := drivers[result]])
            if not found.is_noise(driver) and found.gradient[driver]:
                shares.append(float(found.basis_error[driver] / abs(found.gradient[driver])))
        return max(shares)
