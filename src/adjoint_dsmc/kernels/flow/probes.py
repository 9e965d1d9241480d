"""Choosing probes from a snapshot: real molecules, and velocities that a change of a parameter would bring about."""

import math
from typing import Any

import numpy as np

from .. import random
from ..jit import Array, Key, inline, routine
from ..scattering import polar, scatter
from ..vectors import Vec3, add, load_column, scale, subtract
from .sampling import DENSITY, MOLECULES, PARTNER, PARTNERS, TURN, WEIGHT, sum_probes
from .state import DEPTH, Cells, Channel, Collisions, Molecules, Samples

SLOWED_SHARE = 0.3
LUMPY = 0.01
"""Molecules slower than this across the gap are few, and seen again and again. Slowed probes take their place."""
IMAGINED_WEIGHT = 0.1
"""Of all imagined velocities together, beside the molecules' 1. They decide only where no molecule does."""


@inline
def _neighbour(word: Key, molecule: int, first: Any, held: Any, order: Array) -> Any:
    """Return another molecule of the cell, or this one if it is alone."""
    other = np.int64(order[first + int(random.uniform(word) * (held - 1))])
    return np.int64(order[first + held - 1]) if other == molecule else other


@inline
def _normals(key: Key) -> Vec3:
    first, second = random.normal_pair(random.bits(key, 0))
    return first, second, random.normal_pair(random.bits(key, 1))[0]


@routine
def _imagined(key: Key, own: Vec3, other: Vec3, temperature: Array, velocity: Array, hottest: float) -> Vec3:
    """Return a molecule, its mirror image, or one of a wall's; perhaps after a collision, or blurred by more heat.

    Unless the probes cover all that their own collisions lead to, the equations have modes that grow.
    """
    origin = random.uniform(random.bits(key, 0))
    fate = random.uniform(random.bits(key, 1))
    wall = int(origin < 0.75)
    if origin < 0.5:
        probe = -own[0], own[1], own[2]
    else:
        probe = add((0.0, velocity[wall], 0.0), scale(_normals(random.bits(key, 2)), math.sqrt(temperature[wall])))
    normals = _normals(random.bits(key, 3))
    if fate < 0.25:
        return scatter(probe, other, polar(subtract(probe, other))[0], polar(normals)[1])[0]
    if fate < 0.65:
        coldest = min(temperature[0], temperature[1])
        variance = hottest * (coldest / hottest) ** (random.uniform(random.bits(key, 4)) ** 2)
        return add(probe, scale(normals, math.sqrt(variance)))
    return probe


@inline
def _slowed(key: Key, probe: Vec3, slowest: float) -> tuple[Vec3, float]:
    """Let some graze the walls, at any scale down to the slowest. The factor on their weight keeps the density even."""
    chance = random.uniform(key) / SLOWED_SHARE
    if chance > 1:
        return probe, 1.0
    factor = (slowest / 3) ** chance
    return (factor * probe[0], probe[1], probe[2]), -factor * math.log(slowest / 3)


@inline
def _mirrored_in_beam(probe: Vec3, beams: Array) -> float:
    """Return v_y mirrored about the centre of the first beam that holds the probe; or NaN if none does."""
    for n in range(len(beams)):
        centre = beams[n, 0]
        if probe[0] ** 2 + (probe[1] - centre) ** 2 + probe[2] ** 2 < beams[n, 1] ** 2:
            return 2 * centre - probe[1]
    return math.nan


@routine
def choose_probes(
    key: Key, molecules: Molecules, cells: Cells, channel: Channel, law: Collisions, samples: Samples
) -> None:
    """Each molecule adds its expected number of probes to a count, and gives one whenever that passes a whole number.

    A probe in a narrow beam gets a twin on the beam's other side, with the same partners and the same turns. Their
    difference is what a wall's velocity does, and it is then free of the collision's far larger noise.
    """
    x, v, _ = molecules
    cell_of, start, order = cells
    temperature, velocity, _, force = channel
    level, share, zone_at, (grazing, slowest), imagined, hottest, beams = samples.choice
    waiting = samples.waiting
    filled = samples.filled
    per_molecule = (len(start) - 1) / len(x)
    lumpy = min(100 * slowest, LUMPY) if imagined else 1e-300
    due = random.uniform(random.bits(key, 0))
    made = 0
    partners = np.empty(PARTNERS, np.int64)
    for i in range(len(x)):
        zone = np.int64(zone_at[min(int(x[i] * len(zone_at)), len(zone_at) - 1)])
        favour = share[zone] * (1 + grazing / (slowest + abs(v[0, i])))
        due += level * favour
        while due >= 1:
            due -= 1
            made += 1
            draws = random.bits(key, made)
            first = np.int64(start[cell_of[i]])
            held = np.int64(start[cell_of[i] + 1]) - first
            probe = load_column(v, i)
            weight = 1 / favour
            evening = abs(probe[0]) / (abs(probe[0]) + lumpy)
            for turn in range(1 + (random.uniform(random.bits(draws, 0)) < imagined)):
                if turn == 1:
                    other = load_column(v, _neighbour(random.bits(draws, 3), i, first, held, order))
                    probe = _imagined(random.bits(draws, 4), probe, other, temperature, velocity, hottest)
                    weight *= IMAGINED_WEIGHT / imagined
                    probe, thinning = _slowed(random.bits(draws, 1), probe, slowest)
                    weight *= thinning
                    evening = 1.0
                for which in range(PARTNERS):
                    partners[which] = _neighbour(random.bits(draws, 7 + 2 * which + turn), i, first, held, order)
                place = int(2 * zone + (probe[0] >= 0))
                mirrored = _mirrored_in_beam(probe, beams)
                copies = 1 if math.isnan(mirrored) else 2
                if filled[place] + copies > DEPTH:
                    sum_probes(random.bits(draws, 5 + turn), samples, place, law, force)
                for copy in range(copies):
                    k = filled[place] + copy
                    for axis in range(3):
                        waiting[place, axis, k] = probe[axis]
                        for which in range(PARTNERS):
                            waiting[place, PARTNER + 3 * which + axis, k] = v[axis, partners[which]]
                    if copy:
                        waiting[place, 1, k] = mirrored
                    waiting[place, DENSITY, k] = (held - 1) * per_molecule
                    waiting[place, TURN, k] = filled[place]
                    waiting[place, WEIGHT, k] = evening * weight / copies
                    waiting[place, MOLECULES, k] = weight if turn + copy == 0 else 0.0
                filled[place] += copies
