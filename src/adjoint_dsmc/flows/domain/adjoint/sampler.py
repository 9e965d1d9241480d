"""Turning what a run's chains note into the adjoint's sums, one batch of steps at a time."""

import math

import numpy as np

from ....kernels.flow.domain.probes.flights import SeenGas
from ....kernels.flow.domain.probes.worth import WorthSums
from ....kernels.flow.domain.watch import SNAPSHOTS, STEPS, Watch
from ...collisions import collider
from ..chain import Scenery
from ..survey import guessed_survey
from . import boundary_terms, collision_terms, shape_terms, turning_terms
from .basis import chart_of, patches_of
from .batch import Batch
from .budget import Budget
from .contour import contour_of, near_elements
from .elements import elements_of
from .hits import hits_of
from .ledger import Ledger
from .sums import AdjointSums, empty_sums

WORK_IN_A_BATCH = 2**23
STEPS_A_PROBE = 50
"""Both in particle-steps. The probes then take about as long as the flow."""
FEWEST_STEPS = 32
"""Of a whole batch, so that the cells' densities are well known."""
FEWEST_PROBES = 2000
NOTED_HITS = 2**18
NOTED_SKIMS = 2**17


class DomainSampler:
    """What all chains share. Each group of the sums is filled by one thread at a time."""

    def __init__(self, scenery: Scenery, particles: int, memory: int) -> None:
        self.scenery = scenery
        mesh = scenery.mesh
        layout = scenery.survey.layout
        budget = Budget(layout, memory)
        elements = elements_of(layout, budget.most_elements)
        self.chart, shortfall = chart_of(guessed_survey(layout), budget.room_beside(elements))
        self.ledger = Ledger(
            layout.case, elements, self.chart.nodes, self.chart.first_knot, self.chart.functions, shortfall
        )
        budget.require_room(self.ledger)
        self.contour = contour_of(scenery.survey, elements)
        self.near = near_elements(self.contour, elements, mesh)
        self.law = collider(scenery.gas, scenery.fastest_pair)
        influence = np.sqrt(layout.influence[layout.centres.query(mesh.centre)[1]])
        by_cell = mesh.volume, patches_of(self.chart, mesh.centre), influence
        self.regions = collision_terms.Regions(*(np.r_[each, 0] for each in by_cell))
        self.stride = np.r_[np.sqrt(mesh.widths.prod(axis=1)), 1]
        self.slots = int(np.clip(3 * particles / len(mesh), 6, 32))
        self.sums: AdjointSums = empty_sums(self.ledger)

    def forget(self) -> None:
        for group in range(len(self.sums.exposure)):
            self.sums.empty(group)


class Recorder:
    """It watches the chains of one group, and then adds what it has summed to that."""

    def __init__(self, sampler: DomainSampler, seed: int) -> None:
        self.sampler = sampler
        self.generator = np.random.default_rng(seed)
        ledger = sampler.ledger
        elements = len(ledger.elements)
        cells = len(sampler.stride)
        self.watch = Watch(
            counts=np.zeros(3, np.int64),
            contour=sampler.contour,
            crossings=np.zeros((elements, NOTED_HITS // elements, 8), np.float32),
            crossed=np.zeros(elements, np.int64),
            skims=np.zeros((1, NOTED_SKIMS, 8), np.float32),
            first_near=sampler.near[0],
            near=sampler.near[1],
            bank=np.zeros((cells, sampler.slots, 8), np.float32),
            banked=np.zeros(cells, np.int64),
        )
        tests = ledger.node_count * ledger.kinds
        self.sums = WorthSums(
            tested=np.zeros((tests, ledger.columns, 4 * math.ceil(len(ledger.functions) / 4))),
            tested_weights=np.zeros((tests, 2)),
            rows=np.zeros((ledger.rows, ledger.columns)),
        )
        self.exposure = 0.0
        self.work = 0

    def has_seen(self, work: int) -> None:
        self.work += work
        if self.work >= WORK_IN_A_BATCH and self.watch.counts[STEPS] >= FEWEST_STEPS:
            self._digest()

    def finish(self, group: int) -> None:
        if self.watch.counts[STEPS]:
            self._digest()
        tested = self.sums.tested[..., : len(self.sampler.ledger.functions)].swapaxes(1, 2)
        self.sampler.sums.add(group, self.exposure, tested, self.sums.tested_weights, self.sums.rows)

    def _digest(self) -> None:
        """The numbers are each term's share of the probes."""
        sampler = self.sampler
        scenery = sampler.scenery
        case = sampler.ledger.case
        watch = self.watch
        batch = Batch(
            ledger=sampler.ledger,
            surfaces=scenery.surfaces,
            contour=sampler.contour,
            chart=sampler.chart,
            medium=self._medium(),
            sums=self.sums,
            weight=scenery.weight,
            exposure=watch.counts[STEPS] * scenery.dt / scenery.weight,
            generator=self.generator,
        )
        hits = hits_of(batch, watch)
        probes = max(self.work / STEPS_A_PROBE, FEWEST_PROBES)
        if scenery.gas.collides:
            collision_terms.add_gas(batch, sampler.regions, 0.45 * probes)
            collision_terms.add_slivers(batch, hits, 0.3 * probes)
        else:
            probes *= 4
        if not case.reservoirs:
            collision_terms.add_displaced_gas(batch, hits)
        boundary_terms.add_emission(batch, hits, 0.12 * probes)
        boundary_terms.add_inflow(batch, hits, 0.08 * probes)
        boundary_terms.add_wall_differences(batch, hits, 0.1 * probes)
        shape_terms.add_front(batch, hits)
        shape_terms.add_passing(batch, watch, 0.05 * probes)
        shape_terms.add_plain_emission(batch, hits, 0.06 * probes)
        shape_terms.add_inflow_at_junctions(batch, hits)
        if case.domain.axisymmetric:
            shape_terms.add_cones(batch, hits, 0.02 * probes)
        turning_terms.add_remembered(batch, hits, probes)

        self.exposure += batch.exposure
        self.work = 0
        for counts in (watch.counts, watch.crossed, watch.banked):
            counts[:] = 0

    def _medium(self) -> SeenGas:
        sampler = self.sampler
        scenery = sampler.scenery
        watch = self.watch
        filled = np.minimum(watch.banked, sampler.slots)
        density = watch.banked * scenery.density_of_one / watch.counts[SNAPSHOTS]
        is_filled = (np.arange(sampler.slots) < filled[:, None]).astype(np.float32)
        velocity = watch.bank[..., 2:5]
        mean = np.einsum("cs,csk->ck", is_filled, velocity[..., :2]) / np.maximum(filled, 1, dtype=np.float32)[:, None]
        squares = (velocity[..., 0] - mean[:, :1]) ** 2 + (velocity[..., 1] - mean[:, 1:]) ** 2 + velocity[..., 2] ** 2
        spread = np.sqrt(np.max(squares * is_filled, axis=1))
        cells = np.ascontiguousarray(np.c_[density, mean, spread, sampler.stride, filled], np.float32)

        # A rate is concave in the relative speed, so it lies under its tangent at a usual one.
        law = sampler.law
        usual = scenery.fastest_pair / 2
        at_usual = law.species.weight * law.rate * usual**law.exponent
        bounds = np.c_[np.max(at_usual * (1 - law.exponent), axis=1), np.max(at_usual * law.exponent / usual, axis=1)]
        return SeenGas(scenery.lattice, watch.bank, cells, np.ascontiguousarray(bounds), law)
