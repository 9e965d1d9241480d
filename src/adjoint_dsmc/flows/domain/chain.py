"""One population of molecules in a domain, advanced in stretches whose sums are handed back."""

import math
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from ...kernels.flow.collide import MOST_RAISE
from ...kernels.flow.domain.state import GAINS, MOLECULES, ROTATION, DomainSums, Swarm
from ...kernels.flow.domain.steps import SNAPSHOT_EVERY, advance_domain
from ...kernels.flow.domain.watch import Watch, idle_watch
from ...kernels.flow.state import Molecules
from ...support.checks import Array
from ...support.memory import require_memory
from ...support.threads import LONG_BLOCK, blocks, until_cancelled
from ..collisions import collider, empty_cells
from .resolution import Resolution, Resolver
from .scene import cells_at, clearances_of, inlets_of, lattice_of, surfaces_of
from .slices import Slices
from .start import starting_molecules

WORK_IN_A_CALL = 2**22
"""Particle-steps between two looks at Ctrl-C."""
BEYOND_CACHE = 2**16
REORDER_EVERY = 64
"""A chain with more particles than the first is put in the order of its cells after so many steps."""


class Watcher(Protocol):
    watch: Watch

    def has_seen(self, work: int) -> None: ...


class Scenery:
    """What all the chains of a run share."""

    def __init__(self, resolver: Resolver, resolution: Resolution) -> None:
        self.survey = resolver.survey
        layout = self.survey.layout
        case = layout.case
        self.gas = case.scaled_gas
        self.dt = resolution.dt
        self.weight = resolution.weight
        self.surfaces = surfaces_of(case, layout.panel_counts)
        self.inlets = inlets_of(case, self.weight)
        self.field_lattice = lattice_of(layout.mesh)
        mesh = resolver.mesh(resolution)
        self.mesh = mesh
        self.biases = resolver.biases(mesh, resolution)
        self.lattice = lattice_of(mesh)
        self.density_of_one = np.r_[self.weight / mesh.volume, 0]
        hottest = max(self.survey.temperature_range[1], *(wall.temperature for wall in case.walls.values()), 0)
        self.fastest_pair = np.sqrt(24 * hottest / self.gas.reduced_mass)
        fastest = np.linalg.norm(self.survey.velocity, axis=1).max() + self.fastest_pair.max()
        self.clearances = clearances_of(mesh, self.surfaces, fastest * self.dt)

    @property
    def cell_count(self) -> int:
        return len(self.density_of_one) - 1

    def room_to_spare(self, count: float) -> int:
        """For what enters in a step, and for the count's wandering."""
        if not len(self.inlets.ends):
            return 0
        return math.ceil(0.04 * count + 1.1 * self.inlets.ends[-1] * self.dt + 1000)


class DomainChain:
    def __init__(self, scenery: Scenery, seed: int, progress: Callable[[int], None]) -> None:
        self.scenery = scenery
        self.seed = seed
        self.progress = progress
        self.clock = 0
        self.reordered_at = 0
        spare = scenery.room_to_spare(scenery.survey.amount / scenery.weight)
        self.molecules, self.swarm = starting_molecules(scenery.survey, scenery.weight, spare, seed)
        self.law = collider(scenery.gas, scenery.fastest_pair)
        self.cells = empty_cells(len(self.swarm.y), scenery.density_of_one.copy())
        for rows in blocks(self.count, LONG_BLOCK):
            self.cells.of_molecule[rows] = cells_at(scenery.lattice, self.molecules.x[rows], self.swarm.y[rows])
        self._held: tuple[int, Array] = (-1, np.empty(0))

    @property
    def count(self) -> int:
        return int(self.swarm.size[0])

    def warm_up(self, steps: int) -> None:
        for part in np.diff(np.linspace(0, steps, 9, dtype=int)):
            self._advance(int(part), self._empty_sums(cells=0))

    def sample(self, steps: int, watcher: Watcher | None = None) -> Slices:
        """Return one slice."""
        scenery = self.scenery
        layout = scenery.survey.layout
        held = self._held_for_boundaries()
        sums = self._empty_sums(cells=len(layout.mesh) + 1)
        snapshots = self._advance(steps, sums, watcher)
        outflow = self._held_for_boundaries() - held
        np.add.at(outflow, layout.panels.faces.boundary, sums.panels[..., MOLECULES])
        weights = scenery.gas.weight
        return Slices(
            exposure=np.array([steps * scenery.dt / scenery.weight]),
            panels=sums.panels[None] * weights[:, None],
            outflow=outflow[None] * weights,
            snapshots=np.array([snapshots / scenery.weight]),
            cells=sums.cells[None, :-1] * weights[:, None],
        )

    def share_of_originals(self) -> float:
        """Among the molecules that matter, for the species that has the most."""
        influence = np.r_[self.scenery.survey.layout.influence, 0]
        sums = np.zeros((2, len(self.scenery.gas)))
        for rows, cell in self._in_field_cells():
            np.add.at(sums, (self.swarm.is_original[rows], self.molecules.species[rows]), influence[cell])
        return float(np.max(sums[1] / np.maximum(sums.sum(axis=0), 1e-300)))

    def _in_field_cells(self) -> Iterator[tuple[slice, Array]]:
        for rows in blocks(self.count, LONG_BLOCK):
            yield rows, cells_at(self.scenery.field_lattice, self.molecules.x[rows], self.swarm.y[rows])

    def _held_for_boundaries(self) -> Array:
        """Return (boundary, species). A molecule that round-off has left outside all cells counts as in the first."""
        if self._held[0] != self.clock:
            shares = self.scenery.survey.diffusion.exit_shares
            kinds = len(self.scenery.gas)
            counts = np.zeros(len(shares) * kinds)
            for rows, cell in self._in_field_cells() if shares.any() else ():
                counts += np.bincount(cell % len(shares) * kinds + self.molecules.species[rows], minlength=len(counts))
            self._held = (self.clock, shares.T @ counts.reshape(-1, kinds))
        return self._held[1]

    def _empty_sums(self, cells: int) -> DomainSums:
        gas = self.scenery.gas
        panels = len(self.scenery.survey.layout.panels.area)
        return DomainSums(np.zeros((panels, len(gas), GAINS)), np.zeros((cells, len(gas), ROTATION + gas.rotates)))

    def _advance(self, steps: int, sums: DomainSums, watcher: Watcher | None = None) -> int:
        """Return the number of snapshots."""
        scenery = self.scenery
        at_once = SNAPSHOT_EVERY * math.ceil(WORK_IN_A_CALL / SNAPSHOT_EVERY / (self.count + scenery.cell_count))
        watch = watcher.watch if watcher else idle_watch()
        snapshots = 0
        for part in until_cancelled(blocks(steps, at_once)):
            end = self.clock + part.stop - part.start
            while self.clock < end:
                made, seen = advance_domain(
                    self.seed,
                    self.clock,
                    end - self.clock,
                    scenery.dt,
                    self.molecules,
                    self.swarm,
                    self.law,
                    scenery.surfaces,
                    scenery.inlets,
                    scenery.lattice,
                    scenery.clearances,
                    self.cells,
                    scenery.field_lattice,
                    sums,
                    watch,
                )
                self.clock += made
                snapshots += seen
                self.progress(made * self.count)
                if watcher:
                    watcher.has_seen(made * self.count)
                if self.clock < end:
                    self._make_room()
            if scenery.gas.collides and self.count > BEYOND_CACHE and self.clock >= self.reordered_at + REORDER_EVERY:
                self._reorder()
        self._raise_for_repeats()
        return snapshots

    def _reorder(self) -> None:
        """Partners then lie close in memory, which halves the time of a dense gas. The last step has sorted them."""
        x, v, mark, species, rotation = self.molecules
        order = self.cells.order[: self.count].astype(np.intp)
        for array in (x, *v, mark, species, rotation, self.swarm.y, self.swarm.is_original, self.cells.of_molecule):
            if len(array):
                array[: self.count] = array.take(order)
        self.reordered_at = self.clock

    def _raise_for_repeats(self) -> None:
        cells = self.cells
        raised = np.minimum((cells.collisions + 1) / (cells.collisions - cells.repeats + 1), MOST_RAISE)
        cells.density_of_one[:] = self.scenery.density_of_one * raised

    def _make_room(self) -> None:
        room = len(self.swarm.y) + self.count // 12 + self.scenery.room_to_spare(self.count)
        require_memory(f"a chain that has grown to {self.count} particles", 120 * room)

        def wider(array: Array) -> Array:
            if not array.size:
                return array
            return np.concatenate([array, np.zeros_like(array, shape=(*array.shape[:-1], room - array.shape[-1]))], -1)

        self.molecules = Molecules(*map(wider, self.molecules))
        self.swarm = Swarm(wider(self.swarm.y), wider(self.swarm.is_original), self.swarm.size)
        self.cells = self.cells._replace(of_molecule=wider(self.cells.of_molecule), order=wider(self.cells.order))
