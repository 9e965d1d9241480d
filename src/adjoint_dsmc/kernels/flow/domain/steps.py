"""The time loop of a domain."""

import math

from ... import random
from ...jit import kernel
from ..collide import collide, sort
from ..state import Cells, Collider, Molecules
from .cells import tally
from .inflow import let_in
from .move import move
from .state import Clearances, DomainSums, Inlets, Lattice, Surfaces, Swarm
from .watch import Watch, look

SNAPSHOT_EVERY = 8


@kernel
def advance_domain(
    seed: int,
    clock: int,
    steps: int,
    dt: float,
    molecules: Molecules,
    swarm: Swarm,
    law: Collider,
    surfaces: Surfaces,
    inlets: Inlets,
    lattice: Lattice,
    clearances: Clearances,
    cells: Cells,
    field_lattice: Lattice,
    sums: DomainSums,
    watch: Watch,
) -> tuple[int, int]:
    """Move, let in, sort, collide. Return the steps and the snapshots; it stops early if the molecules need more room.

    `clock` counts the steps of all earlier calls. If collisions change what a snapshot sums, it is taken halfway
    through them. There are none if `sums` has no cells. The watch looks before the collisions as often as after them.
    """
    entering = inlets.ends[-1] * dt if len(inlets.ends) else 0.0
    most_entering = entering + 12 * math.sqrt(entering) + 40 if entering else 0.0
    collides = law.rate[0, 0] > 0
    exchanges = len(law.rate) > 1 or len(molecules.rotation) > 0
    kinds = law.species
    snapshots = 0
    for step in range(steps):
        if swarm.size[0] + most_entering > len(swarm.y):
            return step, snapshots
        key = random.stream(seed, random.FLOW_WALLS, clock + step)
        move(key, dt, molecules, swarm, kinds, surfaces, lattice, clearances, cells, sums.panels, watch)
        key = random.stream(seed, random.FLOW_INLETS, clock + step)
        let_in(key, dt, molecules, swarm, kinds, surfaces, inlets, lattice, clearances, cells, sums.panels, watch)
        key = random.stream(seed, random.FLOW_COLLISIONS, clock + step)
        is_sampled = len(sums.cells) > 0 and (steps - 1 - step) % SNAPSHOT_EVERY == 0
        parts = 2 if is_sampled and exchanges else 1
        notes = random.stream(seed, random.FLOW_NOTES, clock + step)
        looks_first = random.uniform(notes) < 0.5
        if len(watch.counts) and looks_first:
            look(notes, molecules, swarm, cells, surfaces.axisymmetric, watch)
        if collides:
            sort(cells, swarm.size[0])
        for part in range(parts):
            if is_sampled and part == parts - 1:
                tally(molecules, swarm, field_lattice, sums.cells)
                snapshots += 1
            if collides:
                collide(random.bits(key, part), dt / parts, molecules, cells, law)
        if len(watch.counts) and not looks_first:
            look(notes, molecules, swarm, cells, surfaces.axisymmetric, watch)
    return steps, snapshots
