"""Groups of chains that run to a plan, and can then be asked for more."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..kernels.flow.cells import TALLIED
from ..support.checks import Array
from ..support.statistics import derived_seed, over_runs
from ..support.threads import as_threads_free_up, until_cancelled
from . import starts
from .chain import Chain, Sampler, Sums
from .plan import Plan
from .request import GROUPS
from .tape import Means, Settings, Tape

Progress = Callable[[int, int], None]
"""Is told the particle-steps that are done, and those that are planned so far."""
Result = TypeVar("Result")

DRIFT = 5.2
"""Student's t for 16 groups passes this once in 10,000 times."""
MOST_RESTARTS = 3
WATCHED = [TALLIED.index(powers) for powers in ((0, 1, 0), (2, 0, 0), (1, 1, 0), (0, 0, 1))]


class Groups(ABC):
    def __init__(self, plan: Plan, progress: Progress) -> None:
        self.plan, self.sampler, self._progress = plan, Sampler(plan.basis, plan.zones), progress
        self.sums: list[list[Sums]] = []
        """By group and interval."""
        self.chains, self.warm_up, self.steps = 0, plan.warm_up, sum(plan.stretches)
        self.doubts: list[str] = []
        self._done, self._planned, self._lock = 0, 0, threading.Lock()

    @abstractmethod
    def begin(self) -> None: ...

    @abstractmethod
    def _whole_chain(self, group: int, index: int) -> list[Sums]: ...

    @abstractmethod
    def _start(self) -> tuple[Array, dict[str, Array], Array]:
        """Return the tape's times, start and start's slopes."""

    @property
    def can_grow(self) -> bool:
        return self.plan.request.particles is None

    @property
    def sampling_work(self) -> int:
        return GROUPS * self.chains * self.plan.particles * self.steps

    def grow(self, factor: float) -> None:
        """Sample about `factor` times as much as so far, in all."""
        self._add_chains(math.ceil(self.chains * (factor - 1)))

    def tape(self) -> Tape:
        plan, time = self.plan, float(self.plan.dt * self.plan.units.time)
        settings = Settings(
            particles=GROUPS * self.chains * plan.particles,
            cells=plan.cells,
            dt=plan.request.dt or time,
            warm_up=self.warm_up * time,
            duration=plan.request.t_final or self.steps * time,
            discretisation_error=float(sum(plan.biases.values())),
        )
        times, start, slopes = self._start()
        case, seed, basis = plan.request.case, plan.request.seed, self.sampler.basis
        return Tape(case, plan.units, settings, seed, times, basis, plan.zones, Means.of(self.sums), start, slopes)

    def _add_chains(self, count: int) -> None:
        def more(group: int) -> list[Sums]:
            total = self.sums[group] if self.sums else []
            for index in until_cancelled(range(self.chains, self.chains + count)):
                own = self._whole_chain(group, index)
                total = [Sums.of(pair) for pair in zip(total, own, strict=True)] if total else own
            return total

        self.sums = self._each_group(more, count * (self.warm_up + self.steps))
        self.chains += count

    def _each_group(self, function: Callable[[int], Result], steps: int) -> list[Result]:
        self._planned += GROUPS * self.plan.particles * steps
        return as_threads_free_up(function, range(GROUPS), self.plan.request.threads)

    def _seed(self, *labels: object) -> int:
        return derived_seed(self.plan.request.seed, "flow", *labels)

    def _report(self, more: int) -> None:
        with self._lock:
            self._done += more
            self._progress(self._done, self._planned)


class GroupsInTime(Groups):
    def __init__(self, plan: Plan, progress: Progress) -> None:
        super().__init__(plan, progress)
        assert plan.request.start is not None
        self.start = plan.request.start
        starts.require_symmetry(plan, self.start)

    def begin(self) -> None:
        self._add_chains(self.plan.chains)

    def _whole_chain(self, group: int, index: int) -> list[Sums]:
        seed = self._seed(group, index)
        chain = Chain(self.plan, self.sampler, seed, *starts.from_start(self.plan, self.start, seed), self._report)
        return [chain.stretch_in_time(steps) for steps in self.plan.stretches]

    def _start(self) -> tuple[Array, dict[str, Array], Array]:
        plan, basis = self.plan, self.sampler.basis
        times = np.cumsum(plan.stretches) / self.steps * plan.request.t_final
        if not plan.request.gradients:
            return times, {}, np.empty((GROUPS, 0, 2 * basis.half))
        slopes = [starts.start_slopes(plan, self.start, basis, self._seed("slopes", group)) for group in range(GROUPS)]
        return times, starts.differentiable(self.start), np.array(slopes)


class SteadyGroups(Groups):
    """They grow by running longer; or, if the user has fixed the duration, by more chains."""

    def begin(self) -> None:
        """Compare the early and the late samples. If they differ, they become more warm-up."""
        self.chains = 1
        self.running = self._each_group(lambda group: self._warm_chain(group, 0), self.warm_up)
        for restart in range(MOST_RESTARTS + 1):
            early, late = (self._sample(steps) for steps in self.plan.stretches)
            if not _drifts(early, late):
                break
            if self.plan.request.warm_up is not None or restart == MOST_RESTARTS:
                time = self.warm_up * self.plan.dt * self.plan.units.time
                self.doubts.append(
                    f"The flow was not yet steady after warm_up = {time:.3g}: its early and late samples differ by "
                    "more than their noise. Take a longer one."
                )
                break
            self._rest(self.warm_up)
            self.warm_up += self.warm_up + self.steps
        self.sums = [[Sums.of(pair)] for pair in zip(early, late, strict=True)]

    @property
    def can_grow(self) -> bool:
        return super().can_grow or self.plan.request.duration is None

    def grow(self, factor: float) -> None:
        if self.plan.request.duration is not None:
            return super().grow(factor)
        steps = math.ceil(self.steps * (factor - 1))
        self.sums = [[Sums.of([*old, new])] for old, new in zip(self.sums, self._sample(steps), strict=True)]
        self.steps += steps

    def _rest(self, steps: int) -> None:
        self._each_group(lambda group: self.running[group].warm_up(steps), steps)

    def _sample(self, steps: int) -> list[Sums]:
        return self._each_group(lambda group: self.running[group].steady_stretch(steps), steps)

    def _warm_chain(self, group: int, index: int) -> Chain:
        seed, guess = self._seed(group, index), self.plan.request.case.steady_guess
        chain = Chain(
            self.plan, self.sampler, seed, *starts.near_steady(guess, self.plan.particles, seed), self._report
        )
        chain.warm_up(self.warm_up)
        return chain

    def _whole_chain(self, group: int, index: int) -> list[Sums]:
        return [self._warm_chain(group, index).steady_stretch(self.steps)]

    def _start(self) -> tuple[Array, dict[str, Array], Array]:
        return np.empty(0), {}, np.empty((GROUPS, 0, 2 * self.sampler.basis.half))


def _drifts(early: list[Sums], late: list[Sums]) -> bool:
    """Watch the walls' fluxes, and the low moments of the whole gas."""

    def watched(sums: Sums) -> Array:
        return np.r_[sums.walls.ravel() / sums.time, sums.cells.sum(axis=0)[WATCHED] / sums.snapshots]

    change = over_runs([watched(first) - watched(second) for first, second in zip(early, late, strict=True)])
    return bool(np.any(np.abs(change.mean) > DRIFT * change.standard_error + 1e-10))
