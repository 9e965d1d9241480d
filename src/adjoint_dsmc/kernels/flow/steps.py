"""The time loop of a flow."""

from .. import random
from ..jit import kernel
from .cells import sort, tally
from .collide import collide
from .move import move
from .sampling import sample_molecules
from .state import Cells, Channel, Collisions, Molecules, Samples, Schedule, Tallies


@kernel
def advance(
    seed: int,
    clock: int,
    schedule: Schedule,
    molecules: Molecules,
    channel: Channel,
    law: Collisions,
    cells: Cells,
    tallies: Tallies,
    samples: Samples,
) -> None:
    """For each step of the schedule: move, sort, collide. `clock` counts the steps of all earlier calls.

    A snapshot is taken halfway through the collisions. On one side of them, it would be wrong to first order.
    """
    for step in range(len(schedule.flight)):
        flight, time = schedule.flight[step], schedule.collision_time[step]
        move(random.stream(seed, random.FLOW_WALLS, clock + step), flight, molecules, channel, tallies, samples)
        key, sampled = random.stream(seed, random.FLOW_COLLISIONS, clock + step), schedule.sampled_collisions[step]
        collides, parts = time > 0 and law.rate > 0, 2 if schedule.snapshot[step] else 1
        if collides:
            sort(molecules, cells)
        for part in range(parts):
            if part == 1:
                tally(molecules, tallies)
            if part == 1 and schedule.sampled_molecules[step]:
                sample_molecules(samples, molecules)
            if collides:
                collide(random.bits(key, part), time / parts, molecules, cells, law, samples, sampled)


@kernel
def tally_now(molecules: Molecules, tallies: Tallies) -> None:
    tally(molecules, tallies)
