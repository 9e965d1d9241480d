"""Free flight between two walls."""

import math

import numpy as np

from ... import random
from ...jit import Key, routine
from ...vectors import BATCH, dot, list_flagged, load_column, scale, store_column
from ..state import Molecules, Species
from ..walls import new_hit, scatter_on_wall
from .sampling import sample_arrivals
from .state import ROTATION, STATE, Channel, ProbeSums, Tallies

ACROSS_MOMENTUM, ALONG_MOMENTUM, ENERGY, GAINS = range(4)


@routine
def move(
    key: Key, time: float, molecules: Molecules, kinds: Species, channel: Channel, tallies: Tallies, samples: ProbeSums
) -> None:
    """Fly as if there were no walls, and then finish the flights of those that went beyond one."""
    x, v, mark, species, rotation = molecules
    masses, modes, _, _ = kinds
    laws, numbers, _, wall_velocity = channel.walls
    force = channel.force
    gained = tallies.walls
    sampled = len(samples.choice.share) > 0
    hit = new_hit()
    is_outside = np.empty(BATCH, np.uint8)
    outside = np.empty(BATCH, np.int64)
    arrivals = np.empty((STATE, BATCH))
    arrived_species = np.empty(BATCH, np.int64)
    arrived = 0
    if force != 0:
        for i in range(len(x)):
            v[1, i] += force * time
    for begin in range(0, len(x), BATCH):
        places = x[begin : begin + BATCH]
        speeds = v[0, begin : begin + BATCH]
        for k in range(len(places)):
            places[k] += speeds[k] * time
            is_outside[k] = abs(places[k] - 0.5) > 0.5
        for n in range(list_flagged(is_outside, len(places), outside)):
            i = begin + outside[n]
            place = x[i]
            velocity = load_column(v, i)
            draws = random.bits(key, i)
            kind = np.int64(species[i])
            mass = masses[kind]
            root = math.sqrt(mass)
            spin = rotation[i] if modes[kind] else 0.0
            while place < 0 or place > 1:
                wall = int(place > 1)
                inward = 1.0 - 2 * wall
                time_left = (place - wall) / velocity[0]
                before = velocity[0], velocity[1] - force * time_left, velocity[2]
                draws = random.bits(draws, 3)
                entry = wall * len(masses) + kind
                arriving = scale((-inward * before[0], before[1] - wall_velocity[entry], before[2]), root)
                leaving, new_spin = scatter_on_wall(
                    draws, laws[entry], numbers, entry, hit, arriving, spin, modes[kind]
                )
                if leaving == arriving:
                    after = -before[0], before[1], before[2]  # a mirror takes no momentum, not even round-off
                else:
                    leaving = scale(leaving, 1 / root)
                    after = inward * leaving[0], wall_velocity[entry] + leaving[1], leaving[2]
                    mark[i] = np.uint32(draws)
                first = GAINS * kind
                gained[wall, first + ACROSS_MOMENTUM] += mass * (before[0] - after[0])
                gained[wall, first + ALONG_MOMENTUM] += mass * (before[1] - after[1])
                gained[wall, first + ENERGY] += 0.5 * mass * (dot(before, before) - dot(after, after)) + (
                    spin - new_spin
                )
                place = wall + after[0] * time_left
                velocity = after[0], after[1] + force * time_left, after[2]
                if sampled:
                    store_column(arrivals, arrived, before)
                    arrivals[ROTATION, arrived] = spin
                    arrived_species[arrived] = kind
                    arrived += 1
                    if arrived == BATCH:
                        sample_arrivals(samples, masses, arrivals, arrived_species, arrived)
                        arrived = 0
                spin = new_spin
            if modes[kind]:
                rotation[i] = spin
            x[i] = place
            store_column(v, i, velocity)
    sample_arrivals(samples, masses, arrivals, arrived_species, arrived)
