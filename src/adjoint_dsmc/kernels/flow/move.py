"""Free flight, and Maxwell's walls."""

import math

import numpy as np

from .. import random
from ..jit import Key, inline, routine
from ..vectors import BATCH, Vec3, dot, load_column, store_column
from .sampling import sample_arrivals
from .state import Channel, Molecules, Samples, Tallies


@inline
def _emitted(key: Key, temperature: float, velocity: float, inward: float) -> Vec3:
    """Draw from a Maxwellian's flux, which favours fast molecules: v_x has Rayleigh's law."""
    spread = math.sqrt(temperature)
    along, sideways = random.normal_pair(random.bits(key, 0))
    across = math.sqrt(2 * random.exponential(random.bits(key, 1)))
    return inward * spread * across, velocity + spread * along, spread * sideways


@routine
def move(key: Key, time: float, molecules: Molecules, channel: Channel, tallies: Tallies, samples: Samples) -> None:
    """Fly as if there were no walls, and then finish the flights of those that went beyond one."""
    x, v, gained, force = molecules.x, molecules.v, tallies.walls, channel.force
    temperature, velocity, accommodation = channel.temperature, channel.velocity, channel.accommodation
    sampled = len(samples.choice.share) > 0
    outside, arrivals, arrived = np.empty(BATCH, np.int64), np.empty((3, BATCH)), 0
    if force != 0:
        for i in range(len(x)):
            v[1, i] += force * time
    for begin in range(0, len(x), BATCH):
        places, speeds, count = x[begin : begin + BATCH], v[0, begin : begin + BATCH], 0
        for k in range(len(places)):
            places[k] += speeds[k] * time
        for k in range(len(places)):
            outside[np.uint64(count)] = begin + k
            count += abs(places[k] - 0.5) > 0.5
        for n in range(count):
            i = outside[n]
            place, own, draws = x[i], load_column(v, i), random.bits(key, i)
            while place < 0 or place > 1:
                wall = int(place > 1)
                left = (place - wall) / own[0]
                before = own[0], own[1] - force * left, own[2]
                draws = random.bits(draws, 3)
                if random.uniform(random.bits(draws, 2)) < accommodation[wall]:
                    after = _emitted(draws, temperature[wall], velocity[wall], 1.0 - 2 * wall)
                    molecules.partner[i] = i
                else:
                    after = -before[0], before[1], before[2]
                gained[wall, 0] += before[0] - after[0]
                gained[wall, 1] += before[1] - after[1]
                gained[wall, 2] += 0.5 * (dot(before, before) - dot(after, after))
                place, own = wall + after[0] * left, (after[0], after[1] + force * left, after[2])
                if sampled:
                    store_column(arrivals, arrived, before)
                    arrived += 1
                    if arrived == BATCH:
                        sample_arrivals(samples, arrivals, arrived)
                        arrived = 0
            x[i] = place
            store_column(v, i, own)
    sample_arrivals(samples, arrivals, arrived)
