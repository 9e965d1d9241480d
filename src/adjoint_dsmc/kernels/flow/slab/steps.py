"""The time loop of a flow."""

from ... import random
from ...jit import kernel
from ..collide import collide
from ..state import Cells, Collider, Molecules
from .cells import fill_cells, tally
from .move import move
from .probes import choose_probes
from .state import Channel, ProbeSums, Schedule, Tallies


@kernel
def advance(
    seed: int,
    clock: int,
    schedule: Schedule,
    molecules: Molecules,
    channel: Channel,
    law: Collider,
    cells: Cells,
    tallies: Tallies,
    samples: ProbeSums,
) -> None:
    """For each step of the schedule: move, sort, collide. `clock` counts the steps of all earlier calls.

    A snapshot is taken halfway through the collisions. On one side of them, it would be wrong to first order.
    """
    sampled = len(samples.choice.share) > 0
    for step in range(len(schedule.flight)):
        walls_key = random.stream(seed, random.FLOW_WALLS, clock + step)
        move(walls_key, schedule.flight[step], molecules, law.species, channel, tallies, samples)
        key = random.stream(seed, random.FLOW_COLLISIONS, clock + step)
        time = schedule.collision_time[step]
        collides = time > 0 and law.rate[0, 0] > 0
        parts = 2 if schedule.snapshot[step] else 1
        if collides or (sampled and parts == 2):
            fill_cells(molecules, cells)
        for part in range(parts):
            if part == 1:
                tally(molecules, len(law.rate), tallies)
            if part == 1 and sampled:
                choose_probes(random.bits(key, 2), molecules, cells, channel, law, samples)
            if collides:
                collide(random.bits(key, part), time / parts, molecules, cells, law)


@kernel
def tally_now(molecules: Molecules, species: int, tallies: Tallies) -> None:
    tally(molecules, species, tallies)
