"""One population of molecules between the walls, advanced in stretches whose sums are handed back."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...kernels.flow.slab import sampling, steps
from ...kernels.flow.slab.state import Channel, ProbeSums, Schedule, Tallies
from ...kernels.flow.state import Molecules
from ...kernels.flow.walls import compiled_walls
from ...support.checks import Array
from ...support.threads import blocks, until_cancelled
from .. import gas_effects
from ..collisions import collider, empty_cells
from ..results.result import Gain
from . import stretches
from .adjoint.sampler import ProbeSampler
from .columns import tallied
from .plan import Plan
from .population import Population, species_counts

WORK_IN_A_CALL = 2**21
"""Particle-steps between two looks at Ctrl-C."""


@dataclass(frozen=True)
class StretchSums:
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
        self, plan: Plan, sampler: ProbeSampler, seed: int, population: Population, progress: Callable[[int], None]
    ) -> None:
        scaled = plan.scaled
        gas = scaled.gas
        size = len(population.x)
        self.plan = plan
        self.sampler = sampler
        self.seed = seed
        self.progress = progress
        self.clock = 0
        self.counts = species_counts(gas, size, seed)
        self.share_of_one = gas.fraction / self.counts
        """Of the whole gas, for a molecule of each species."""
        self.molecules = Molecules(
            x=population.x,
            v=np.ascontiguousarray(population.velocities.T),
            mark=np.arange(size, dtype=np.uint32),
            species=np.repeat(np.arange(len(gas), dtype=np.uint8), self.counts),
            rotation=population.rotation if gas.rotates else np.empty(0),
        )
        laws = [law for of_wall in scaled.laws for law in of_wall]
        self.channel = Channel(
            compiled_walls([law.scatter for law in laws], [law.numbers for law in laws]), scaled.force
        )
        self.law = collider(gas, plan.scales.fastest_pair)
        self.cells = empty_cells(size, np.empty(plan.cells))

    def warm_up(self, count: int) -> None:
        self._run(stretches.resting(self.plan, count), np.zeros((0, 2, len(self.counts), 0, 0)))

    def steady_stretch(self, count: int, products: Array, effort: float = 1.0) -> StretchSums:
        """What the gas gains on the way is credited to the walls that will get it. That has no mean, and less noise."""
        held = self._held_for_walls()
        sums = self._run(stretches.steady(self.plan, count), products, effort)
        return dataclasses.replace(sums, walls=sums.walls + self._held_for_walls() - held)

    def stretch_in_time(self, count: int, products: Array, effort: float) -> StretchSums:
        sums = self._run(stretches.in_time(self.plan, count), products, effort)
        now = self._tallies()
        steps.tally_now(self.molecules, len(self.counts), now)
        return dataclasses.replace(sums, cells=self._for_the_gas(now.cells))

    def _held_for_walls(self) -> Array:
        x, v, _, species, rotation = self.molecules
        mass = self.law.species.mass[species]
        energy = mass * np.sum(v**2, axis=0) / 2 + (rotation if len(rotation) else 0)
        share = self.plan.request.case.steady_guess.lower_share(x)
        firsts = np.cumsum(self.counts) - self.counts
        by_wall = [
            np.add.reduceat([near * mass * v[0], taken * mass * v[1], taken * energy], firsts, axis=1).T.ravel()
            for near, taken in ((1 - x, share), (x, 1 - share))
        ]
        return self._for_the_gas(np.array(by_wall))

    def _tallies(self) -> Tallies:
        gas = self.plan.scaled.gas
        return Tallies(np.zeros((2, len(gas) * len(Gain))), np.zeros((self.plan.cells, len(gas) * len(tallied(gas)))))

    def _for_the_gas(self, sums: Array) -> Array:
        """Turn sums over the molecules, whose last axis begins with the species, into means for one of the gas."""
        return sums * np.repeat(self.share_of_one, sums.shape[-1] // len(self.counts))

    def _sources(self, samples: ProbeSums) -> Array:
        """Return (zone, parameter in the gas, species, function of either half)."""
        scaled = self.plan.scaled
        count = len(self.counts)
        zones = len(samples.pushed) // count
        functions = samples.pushed.shape[-1]
        share = self.share_of_one[:, None]
        effects = gas_effects.effect_count(scaled.gas)
        collided = samples.collided.reshape(zones, count, effects, samples.collided.shape[1] // effects, functions)
        of_collisions = gas_effects.in_directions(collided * share[..., None, None], scaled.gas_directions)
        of_flights = [share * sums.reshape(zones, 1, count, functions) for sums in (samples.pushed, samples.streamed)]
        return np.concatenate([of_collisions, *of_flights], axis=1)

    def _run(self, whole: Schedule, products: Array, effort: float = 1.0) -> StretchSums:
        """The probes' products are large, so they are added in place."""
        size = len(self.molecules.x)
        tallies = self._tallies()
        samples = self.sampler.samples(products, effort * whole.flight.sum() / max(whole.snapshot.sum(), 1))
        for rows in until_cancelled(blocks(len(whole.flight), math.ceil(WORK_IN_A_CALL / (size + self.plan.cells)))):
            part = Schedule(*(entries[rows] for entries in whole))
            steps.advance(
                self.seed, self.clock, part, self.molecules, self.channel, self.law, self.cells, tallies, samples
            )
            self.clock += len(part.flight)
            self.progress(size * int(np.count_nonzero(part.collision_time)))
        if len(products):
            sampling.empty_bins(self.seed, self.clock, samples, self.law, self.channel.force)
        return StretchSums(
            time=whole.flight.sum(),
            snapshots=whole.snapshot.sum(),
            exposure=samples.choice.level * whole.snapshot.sum(),
            walls=self._for_the_gas(tallies.walls),
            cells=self._for_the_gas(tallies.cells),
            sources=self._sources(samples),
            arrivals=samples.arrivals.reshape(2, len(self.counts), -1) * self.share_of_one[:, None],
        )
