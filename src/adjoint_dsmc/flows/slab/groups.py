"""Groups of chains that run to a plan, and can then be asked for more."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...physics.gaussian import Gaussian
from ...support.checks import Array
from ...support.statistics import derived_seed, over_runs
from ...support.threads import as_threads_free_up, blocks, until_cancelled
from ..results.result import Gain, Powers
from ..run_options import GROUPS, FlowSettings
from ..scaled_gas import ScaledGas
from ..work import Work
from . import starts, steady_start
from .adjoint.sampler import ProbeSampler
from .adjoint.solve import SampledSlopes
from .chain import Chain, StretchSums
from .columns import tallied
from .plan import LARGE_CHAIN, Plan
from .tape import Means, SlabTape

Result = TypeVar("Result")

DRIFT = 5.2
"""Student's t for 16 groups passes this once in 10,000 times."""
MOST_RESTARTS = 3
WATCHED = (Powers(along=1), Powers(across=2), Powers(across=1, along=1), Powers(tangential=1), Powers(rotation=1))
PIECE = 2**28
"""The particle-steps after which all groups have come equally far. An interrupted run keeps its whole pieces."""


class Groups(ABC):
    def __init__(self, plan: Plan, sampler: ProbeSampler, work: Work) -> None:
        self.plan = plan
        self.sampler = sampler
        self.work = work
        self.products = sampler.products()
        self.sums: list[list[StretchSums]] = []
        """By group and interval."""
        self.chains = 0
        self.warm_up = plan.warm_up
        self.steps = sum(plan.stretches)
        self.doubts: list[str] = []

    @abstractmethod
    def begin(self) -> None: ...

    @abstractmethod
    def _whole_chain(self, group: int, indices: range) -> list[StretchSums]:
        """Run several chains as one."""

    @property
    @abstractmethod
    def _start(self) -> tuple[Array, dict[str, Array], Array]:
        """Return the tape's times, the start's parameters, and the slopes of the basis's means in those."""

    @property
    def can_grow(self) -> bool:
        return self.plan.request.particles is None

    @property
    def sampling_work(self) -> int:
        return GROUPS * self.chains * self.plan.particles * self.steps

    def grow(self, factor: float) -> None:
        """Sample about `factor` times as much as so far, in all."""
        self._add_chains(math.ceil(self.chains * (factor - 1)))

    def tape(self) -> SlabTape:
        plan = self.plan
        sampler = self.sampler
        time = float(plan.dt * plan.units.time)
        settings = FlowSettings(
            particles=GROUPS * self.chains * plan.particles,
            cells=plan.cells,
            dt=plan.request.dt or time,
            warm_up=self.warm_up * time,
            duration=plan.request.t_final or self.steps * time,
            discretisation_error=float(sum(plan.biases.values())),
        )
        means = Means(
            walls=self._each_mean(lambda sums: sums.walls / sums.time),
            cells=self._each_mean(lambda sums: sums.cells / sums.cells[:, :: len(tallied(plan.scaled.gas))].sum()),
        )
        times, start, start_slopes = self._start
        sampled = SampledSlopes(
            basis=sampler.basis,
            coarse_basis=sampler.coarse_basis,
            zones=sampler.zones,
            scaled=plan.scaled,
            blocks=sampler.blocks,
            products=self.products,
            sources=self._each_mean(lambda sums: sums.sources / sums.exposure),
            arrivals=self._each_mean(lambda sums: sums.arrivals / sums.time),
            start=start_slopes,
            lengths=np.diff(times, prepend=0) / plan.units.time,
            epochs=sampler.epochs,
            signal=sampler.signal,
            threads=plan.request.threads,
            arriving=sampler.arriving,
        )
        return SlabTape(
            case=plan.request.case,
            units=plan.units,
            settings=settings,
            seed=plan.request.seed,
            times=times,
            degree=sampler.degree,
            zones=sampler.zones,
            means=means,
            start=start,
            slopes=sampled if sampler.is_wanted else None,
            scalable_start=bool(start) and isinstance(plan.request.start, Gaussian),
            request=plan.request.as_kept(),
        )

    @property
    def _no_start_slopes(self) -> Array:
        return np.empty((GROUPS, 0, len(self.plan.scaled.gas), 2 * len(self.sampler.basis)))

    def _each_mean(self, mean: Callable[[StretchSums], Array]) -> Array:
        return np.array([[mean(sums) for sums in group] for group in self.sums])

    def _add_chains(self, count: int) -> None:
        def more(indices: range, group: int) -> list[StretchSums]:
            total = self.sums[group] if self.sums else []
            for together in until_cancelled(blocks(len(indices), max(1, LARGE_CHAIN // self.plan.particles))):
                joined = indices[together]
                total = _added(total, [sums.times(len(joined)) for sums in self._whole_chain(group, joined)])
            return total

        for piece in self._pieces(count, self.warm_up + self.steps):
            self.sums = self._each_group(functools.partial(more, range(self.chains, self.chains + piece)))
            self.chains += piece

    def _pieces(self, count: int, steps_each: int) -> list[int]:
        """Divide so many chains or steps."""
        work_each = GROUPS * self.plan.particles * steps_each
        self.work.expect(count * work_each)
        return [rows.stop - rows.start for rows in blocks(count, math.ceil(PIECE / work_each))]

    def _each_group(self, function: Callable[[int], Result]) -> list[Result]:
        return as_threads_free_up(function, range(GROUPS), self.plan.request.threads)

    def _seed(self, *labels: object) -> int:
        return derived_seed(self.plan.request.seed, "flow", *labels)


class GroupsInTime(Groups):
    def __init__(self, plan: Plan, sampler: ProbeSampler, work: Work) -> None:
        super().__init__(plan, sampler, work)
        assert plan.request.start is not None
        self.start = plan.request.start
        starts.require_symmetry(plan, self.start)

    def begin(self) -> None:
        self._add_chains(self.plan.chains)

    def _whole_chain(self, group: int, indices: range) -> list[StretchSums]:
        seed = self._seed(group, indices.start)
        molecules = starts.from_start(self.plan, self.start, len(indices) * self.plan.particles, seed)
        chain = Chain(self.plan, self.sampler, seed, molecules, self.work.report)
        stretches = zip(self.plan.stretches, self.sampler.epochs, strict=True)
        effort = self.sampler.effort(indices.start + len(indices) // 2)
        return [chain.stretch_in_time(steps, self.products[group, epoch], effort) for steps, epoch in stretches]

    @functools.cached_property
    def _start(self) -> tuple[Array, dict[str, Array], Array]:
        plan = self.plan
        times = np.cumsum(plan.stretches) / self.steps * plan.request.t_final
        parameters = starts.differentiable(self.start) if self.sampler.is_wanted else {}
        if not parameters:
            return times, {}, self._no_start_slopes
        seeds = [self._seed("slopes", group) for group in range(GROUPS)]
        return times, parameters, starts.start_slopes(plan, self.start, self.sampler.basis, seeds)


class SteadyGroups(Groups):
    """They grow by running longer; or, if the user has fixed the duration, by more chains."""

    def begin(self) -> None:
        """Compare the early and the late samples. If they differ, they become more warm-up."""
        self.chains = 1
        self.running = self._each_group(lambda group: self._warm_chain(group, range(1)))
        for restart in range(MOST_RESTARTS + 1):
            early, late = (self._run_on(steps, self.sampler.first_effort) for steps in self._afresh())
            if not _drifts(early, late, self.plan.scaled.gas):
                break
            if self.plan.request.warm_up is not None or restart == MOST_RESTARTS:
                time = self.warm_up * self.plan.dt * self.plan.units.time
                self.doubts.append(
                    f"The flow was not yet steady after warm_up = {time:.3g}: its early and late samples differ by "
                    "more than their noise. Take a longer one."
                )
                break
            self._each_group(lambda group: self.running[group].warm_up(self.warm_up))
            self.warm_up += self.warm_up + self.steps

    @property
    def can_grow(self) -> bool:
        return super().can_grow or self.plan.request.duration is None

    def grow(self, factor: float) -> None:
        if self.plan.request.duration is not None:
            super().grow(factor)
        else:
            self._run_on(math.ceil(self.steps * (factor - 1)))

    def _afresh(self) -> list[int]:
        """Forget what has been sampled, and return the early and the late steps."""
        self.sums = []
        self.steps = 0
        self.products[...] = 0
        return self.plan.stretches

    def _run_on(self, steps: int, effort: float = 1.0) -> list[StretchSums]:
        """Add to each group's sums, and return what was added."""
        added: list[StretchSums] = []
        for piece in self._pieces(steps, 1):
            new = self._each_group(functools.partial(self._stretch, piece, effort))
            added = _added(added, new)
            self.sums = [[total] for total in _added([total for (total,) in self.sums], new)]
            self.steps += piece
        return added

    def _stretch(self, steps: int, effort: float, group: int) -> StretchSums:
        return self.running[group].steady_stretch(steps, self.products[group, 0], effort)

    def _warm_chain(self, group: int, indices: range) -> Chain:
        seed = self._seed(group, indices.start)
        molecules = steady_start.near_steady(
            self.plan.request.case.steady_guess, len(indices) * self.plan.particles, seed
        )
        chain = Chain(self.plan, self.sampler, seed, molecules, self.work.report)
        chain.warm_up(self.warm_up)
        return chain

    def _whole_chain(self, group: int, indices: range) -> list[StretchSums]:
        return [self._warm_chain(group, indices).steady_stretch(self.steps, self.products[group, 0])]

    @property
    def _start(self) -> tuple[Array, dict[str, Array], Array]:
        return np.empty(0), {}, self._no_start_slopes


def _added(old: list[StretchSums], new: list[StretchSums]) -> list[StretchSums]:
    return [StretchSums.of(pair) for pair in zip(old, new, strict=True)] if old else new


def _drifts(early: list[StretchSums], late: list[StretchSums], gas: ScaledGas) -> bool:
    """Watch the walls' fluxes, and the low moments of the whole gas; and on which side each species is."""
    moments = [place for place, powers in enumerate(tallied(gas)) if powers in WATCHED]

    def watched(sums: StretchSums) -> Array:
        gains = sums.walls.reshape(2, len(gas), len(Gain)).sum(axis=1) / sums.time
        cells = sums.cells.reshape(len(sums.cells), len(gas), -1) / sums.snapshots
        centres = np.linspace(-1, 1, len(cells)) @ cells[..., 0] if len(gas) > 1 else np.empty(0)
        return np.r_[gains.ravel(), gas.mass @ cells.sum(axis=0)[:, moments], centres]

    change = over_runs([watched(first) - watched(second) for first, second in zip(early, late, strict=True)])
    return bool(np.any(np.abs(change.mean) > DRIFT * change.standard_error + 1e-10))
