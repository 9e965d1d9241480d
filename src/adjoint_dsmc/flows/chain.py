"""One population of molecules between the walls, advanced in stretches whose sums are handed back."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..kernels.flow import sampling, steps
from ..kernels.flow.cells import TALLIED
from ..kernels.flow.state import DEPTH, Bins, Cells, Channel, Collisions, Molecules, Samples, Schedule, Tallies
from ..support.checks import Array
from ..support.threads import blocks, until_cancelled
from . import schedule
from .basis import SLICES, Basis, rows_in
from .plan import Plan

WORK_IN_A_CALL = 2**21
"""Particle-steps between two looks at Ctrl-C."""


@dataclass(frozen=True)
class Sums:
    """What a stretch has seen, for one molecule. Stretches add up. The last three are empty without gradients."""

    time: float
    snapshots: float
    sampled_time: float
    sampled_snapshots: float
    walls: Array
    cells: Array
    moments: Array
    collisions: Array
    arrivals: Array

    @classmethod
    def of(cls, parts: Sequence[Self]) -> Self:
        names = [field.name for field in dataclasses.fields(cls)]
        totals: dict[str, Any] = {name: sum(getattr(part, name) for part in parts) for name in names}
        return cls(**totals)


class Sampler:
    """Makes the bins for one stretch."""

    def __init__(self, basis: Basis, zones: Array) -> None:
        self.basis, self.zones = basis, len(zones) - 1
        self.zone_at = (np.searchsorted(zones, (np.arange(SLICES) + 0.5) / SLICES) - 1).astype(np.uint32)
        across, along = basis.moments * [1, 1, 0, 0], basis.moments * [0, 0, 1, 1]
        self.across, self.along = np.unique(across, axis=0), np.unique(along, axis=0)
        self.kept = rows_in(self.across, across), rows_in(self.along, along)

    def samples(self, wanted: bool) -> Samples:
        def bins(count: int, numbers: int, rows: int, columns: int) -> Bins:
            count *= wanted
            return Bins(np.zeros((count, numbers, DEPTH)), np.zeros(count, np.int64), np.zeros((count, rows, columns)))

        half = self.basis.half
        return Samples(
            wanted=wanted,
            zone_at=self.zone_at,
            slow=self.basis.slow,
            basis=self.basis.powers,
            across=self.across,
            along=self.along,
            snapshots=bins(2 * self.zones, 3, len(self.across), len(self.along)),
            collisions=bins(self.zones, 15, 2 * half + 2, 2 * half),
            arrivals=bins(2, 3, 1, half),
        )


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
        self._run(schedule.resting(self.plan, count))

    def steady_stretch(self, count: int) -> Sums:
        """What the gas gains on the way is credited to the walls that will get it. That has no mean, and less noise."""
        held = self._held_for_walls()
        sums = self._run(schedule.steady(self.plan, count))
        return dataclasses.replace(sums, walls=sums.walls + self._held_for_walls() - held)

    def stretch_in_time(self, count: int) -> Sums:
        sums, now = self._run(schedule.in_time(self.plan, count)), self._tallies()
        steps.tally_now(self.molecules, now)
        return dataclasses.replace(sums, cells=now.cells / len(self.molecules.x))

    def _held_for_walls(self) -> Array:
        x, v, _ = self.molecules
        share, energy = self.plan.request.case.steady_guess.lower_share(x), np.sum(v**2, axis=0) / 2
        by_wall = [[near @ v[0], own @ v[1], own @ energy] for near, own in ((1 - x, share), (x, 1 - share))]
        return np.array(by_wall) / len(x)

    def _tallies(self) -> Tallies:
        return Tallies(np.zeros((2, 3)), np.zeros((self.plan.cells, len(TALLIED))))

    def _run(self, whole: Schedule) -> Sums:
        size, tallies = len(self.molecules.x), self._tallies()
        samples = self.sampler.samples(bool(whole.sampled_molecules.any()))
        cells = Cells(np.empty(size, np.uint32), np.empty(self.plan.cells + 1, np.uint32), np.empty(size, np.uint32))
        for rows in until_cancelled(blocks(len(whole.flight), math.ceil(WORK_IN_A_CALL / (size + self.plan.cells)))):
            part = Schedule(*(entries[rows] for entries in whole))
            steps.advance(self.seed, self.clock, part, self.molecules, self.channel, self.law, cells, tallies, samples)
            self.clock += len(part.flight)
            self.progress(size * int(np.count_nonzero(part.collision_time)))
        sampling.empty_bins(samples)
        return Sums(
            time=whole.flight.sum(),
            snapshots=whole.snapshot.sum(),
            sampled_time=whole.collision_time[whole.sampled_collisions].sum(),
            sampled_snapshots=whole.sampled_molecules.sum(),
            walls=tallies.walls / size,
            cells=tallies.cells / size,
            moments=samples.snapshots.sums[:, *self.sampler.kept] / size,
            collisions=samples.collisions.sums / size,
            arrivals=samples.arrivals.sums[:, 0] / size,
        )
