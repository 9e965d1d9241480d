"""One population of molecules between the walls, advanced in stretches whose sums are handed back."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..kernels.flow import sampling, steps
from ..kernels.flow.cells import TALLIED
from ..kernels.flow.state import Cells, Channel, Collisions, Molecules, Schedule, Tallies
from ..support.checks import Array
from ..support.threads import blocks, until_cancelled
from . import schedule
from .plan import Plan
from .sampler import Sampler

WORK_IN_A_CALL = 2**21
"""Particle-steps between two looks at Ctrl-C."""


@dataclass(frozen=True)
class Sums:
    """What a stretch has seen, for one molecule. Stretches add up. The last two are empty without gradients."""

    time: float
    snapshots: float
    exposure: float
    """The probes that a molecule has given."""
    walls: Array
    cells: Array
    sources: Array
    arrivals: Array

    @classmethod
    def of(cls, parts: Sequence[Self]) -> Self:
        names = [field.name for field in dataclasses.fields(cls)]
        totals: dict[str, Any] = {name: sum(getattr(part, name) for part in parts) for name in names}
        return cls(**totals)

    def times(self, count: int) -> Self:
        """Return what so many chains would have seen together."""
        return self.of([self] * count)


class Chain:
    def __init__(
        self, plan: Plan, sampler: Sampler, seed: int, x: Array, velocities: Array, progress: Callable[[int], None]
    ) -> None:
        scaled = plan.scaled
        self.plan, self.sampler, self.seed, self.progress, self.clock = plan, sampler, seed, progress, 0
        self.molecules = Molecules(x, np.ascontiguousarray(velocities.T), np.arange(len(x), dtype=np.uint32))
        self.channel = Channel(scaled.temperature, scaled.velocity, scaled.accommodation, scaled.force)
        bound, counts = np.array([plan.scales.fastest_pair]), np.zeros(2, np.int64)
        self.law = Collisions(scaled.rate, scaled.exponent, scaled.alpha, bound, counts)

    def warm_up(self, count: int) -> None:
        self._run(schedule.resting(self.plan, count), np.zeros((0, 2, 0, 0)))

    def steady_stretch(self, count: int, products: Array, effort: float = 1.0) -> Sums:
        """What the gas gains on the way is credited to the walls that will get it. That has no mean, and less noise."""
        held = self._held_for_walls()
        sums = self._run(schedule.steady(self.plan, count), products, effort)
        return dataclasses.replace(sums, walls=sums.walls + self._held_for_walls() - held)

    def stretch_in_time(self, count: int, products: Array, effort: float) -> Sums:
        sums, now = self._run(schedule.in_time(self.plan, count), products, effort), self._tallies()
        steps.tally_now(self.molecules, now)
        return dataclasses.replace(sums, cells=now.cells / len(self.molecules.x))

    def _held_for_walls(self) -> Array:
        x, v, _ = self.molecules
        share, energy = self.plan.request.case.steady_guess.lower_share(x), np.sum(v**2, axis=0) / 2
        by_wall = [[near @ v[0], own @ v[1], own @ energy] for near, own in ((1 - x, share), (x, 1 - share))]
        return np.array(by_wall) / len(x)

    def _tallies(self) -> Tallies:
        return Tallies(np.zeros((2, 3)), np.zeros((self.plan.cells, len(TALLIED))))

    def _run(self, whole: Schedule, products: Array, effort: float = 1.0) -> Sums:
        """The probes' products are large, so they are added in place."""
        size, tallies = len(self.molecules.x), self._tallies()
        samples = self.sampler.samples(products, effort * whole.flight.sum() / max(whole.snapshot.sum(), 1))
        cells = Cells(np.empty(size, np.uint32), np.empty(self.plan.cells + 1, np.uint32), np.empty(size, np.uint32))
        for rows in until_cancelled(blocks(len(whole.flight), math.ceil(WORK_IN_A_CALL / (size + self.plan.cells)))):
            part = Schedule(*(entries[rows] for entries in whole))
            steps.advance(self.seed, self.clock, part, self.molecules, self.channel, self.law, cells, tallies, samples)
            self.clock += len(part.flight)
            self.progress(size * int(np.count_nonzero(part.collision_time)))
        if len(products):
            sampling.empty_bins(self.seed, self.clock, samples, self.law, self.channel.force)
        return Sums(
            time=whole.flight.sum(),
            snapshots=whole.snapshot.sum(),
            exposure=samples.choice.level * whole.snapshot.sum(),
            walls=tallies.walls / size,
            cells=tallies.cells / size,
            sources=samples.sources / size,
            arrivals=samples.arrivals / size,
        )
