"""Choosing probes from a snapshot: real molecules, and velocities that a change of a parameter would bring about."""

import math
from typing import Any

import numpy as np

from ... import random
from ...jit import Array, Key, inline, lean, lean_inline, routine
from ...scattering import polar, scatter
from ...vectors import Vec3, add, load_column, scale, subtract
from ..state import Cells, Collider, Molecules
from ..walls import Walls
from .sampling import sum_probes
from .state import DEPTH, ROTATION, STATE, Channel, ProbeSums

SLOWED_SHARE = 0.3
LUMPY = 0.01
"""Molecules slower than this across the gap are few, and seen again and again. Slowed probes take their place."""
IMAGINED_WEIGHT = 0.1
"""Of all imagined velocities together, beside the molecules' 1. They decide only where no molecule does."""


@lean_inline
def _neighbour(word: Key, molecule: int, first: Any, held: Any, order: Array) -> Any:
    """Return another molecule of the cell, or this one if it is alone."""
    other = np.int64(order[first + int(random.uniform(word) * (held - 1))])
    return np.int64(order[first + held - 1]) if other == molecule else other


@lean_inline
def _first_below(order: Array, first: Any, last: Any, molecule: Any) -> Any:
    """Return the first place in a cell, whose molecules are in falling order, that has one below this."""
    left = last - first
    while left > 1:  # without a branch that depends on the molecules
        half = left // 2
        first += half * (order[np.uint64(first + half - 1)] >= molecule)
        left -= half
    return first + (left == 1 and order[np.uint64(first)] >= molecule)


@inline
def _normals(key: Key) -> Vec3:
    first, second = random.normal_pair(random.bits(key, 0))
    return first, second, random.normal_pair(random.bits(key, 1))[0]


@lean
def _imagined(key: Key, molecule: Vec3, other: Vec3, walls: Walls, root_mass: float, hottest: float) -> Vec3:
    """Return a molecule, its mirror image, or one of a wall's; perhaps after a collision, or blurred by more heat.

    Unless the probes cover all that their own collisions lead to, the equations have modes that grow.
    """
    origin = random.uniform(random.bits(key, 0))
    fate = random.uniform(random.bits(key, 1))
    temperature = walls.temperature
    wall = -1 if origin < 0.75 else 0
    if origin < 0.5:
        probe = -molecule[0], molecule[1], molecule[2]
    else:
        thermal = scale(_normals(random.bits(key, 2)), math.sqrt(temperature[wall]) / root_mass)
        probe = add((0.0, walls.velocity[wall], 0.0), thermal)
    normals = _normals(random.bits(key, 3))
    if fate < 0.25:
        return scatter(probe, other, polar(subtract(probe, other))[0], polar(normals)[1])[0]
    if fate < 0.65:
        coldest = min(temperature[0], temperature[-1])
        variance = hottest * (coldest / hottest) ** (random.uniform(random.bits(key, 4)) ** 2)
        return add(probe, scale(normals, math.sqrt(variance) / root_mass))
    return probe


@lean_inline
def _imagined_rotation(key: Key, rotation: float, modes: int, temperature: Array, hottest: float) -> float:
    """Return the molecule's own energy, or one from a temperature between the coldest and the hottest."""
    if modes == 0 or random.uniform(random.bits(key, 0)) < 0.4:
        return rotation
    coldest = min(temperature[0], temperature[-1])
    variance = hottest * (coldest / hottest) ** random.uniform(random.bits(key, 1))
    return variance * modes / 2 * random.exponential(random.bits(key, 2))


@inline
def _slowed(key: Key, probe: Vec3, slowest: float) -> tuple[Vec3, float]:
    """Let some graze the walls, at any scale down to the slowest. The factor on their weight keeps the density even."""
    chance = random.uniform(key) / SLOWED_SHARE
    if chance > 1:
        return probe, 1.0
    factor = (slowest / 3) ** chance
    return (factor * probe[0], probe[1], probe[2]), -factor * math.log(slowest / 3)


@lean_inline
def _mirrored_in_beam(probe: Vec3, beams: Array, root_mass: float) -> float:
    """Return v_y mirrored about the centre of the first beam that holds the probe; or NaN if none does."""
    for n in range(len(beams)):
        centre = beams[n, 0]
        if probe[0] ** 2 + (probe[1] - centre) ** 2 + probe[2] ** 2 < (beams[n, 1] / root_mass) ** 2:
            return 2 * centre - probe[1]
    return math.nan


@routine
def choose_probes(
    key: Key, molecules: Molecules, cells: Cells, channel: Channel, law: Collider, samples: ProbeSums
) -> None:
    """The molecules of one species must lie together, in the order of the species."""
    count = len(law.rate)
    ends = np.searchsorted(molecules.species, np.arange(1, count + 1).astype(np.uint8))
    partners = np.empty(samples.waiting.partners.shape[1] // STATE, np.int64)
    _choose(key, molecules, cells, channel, law, samples, ends, partners, np.sqrt(law.species.mass), np.empty(count))


@lean
def _choose(
    key: Key,
    molecules: Molecules,
    cells: Cells,
    channel: Channel,
    law: Collider,
    samples: ProbeSums,
    ends: Array,
    partners: Array,
    root_masses: Array,
    densities: Array,
) -> None:
    """Each molecule adds its expected number of probes to a count, and gives one whenever that passes a whole number.

    A probe in a narrow beam gets a twin on the beam's other side, with the same partners and the same turns. Their
    difference is what a wall's velocity does, and it is then free of the collision's far larger noise.
    """
    x, v, _, species_of, rotation = molecules
    cell_of, start, order, _, _, _ = cells
    masses, modes, _, weights = law.species
    level, share, species_share, zone_at, (grazing, slowest), imagined, hottest, beams = samples.choice
    state_of, partners_of, density_of, turn_of, weight_of, molecules_of = samples.waiting
    temperature = channel.walls.temperature
    filled = samples.filled
    count = len(masses)
    per_molecule = (len(start) - 1) / len(x)
    lumpy = min(100 * slowest, LUMPY) if imagined else 1e-300
    due = random.uniform(random.bits(key, 0))
    made = 0
    partners_each = len(partners) // count
    for i in range(len(x)):
        zone = np.int64(zone_at[min(int(x[i] * len(zone_at)), len(zone_at) - 1)])
        species = np.int64(species_of[i])
        root_mass = root_masses[species]
        across = root_mass * abs(v[0, i])
        favour = share[zone] * species_share[species] * (1 + grazing / (slowest + across))
        due += level * favour
        while due >= 1:
            due -= 1
            made += 1
            draws = random.bits(key, made)
            first = np.int64(start[cell_of[i]])
            last = np.int64(start[cell_of[i] + 1])
            probe = load_column(v, i)
            spin = rotation[i] if len(rotation) else 0.0
            weight = 1 / favour
            evening = across / (across + lumpy)
            for turn in range(1 + (random.uniform(random.bits(draws, 0)) < imagined)):
                if turn == 1:
                    other = load_column(v, _neighbour(random.bits(draws, 3), i, first, last - first, order))
                    if count > 1:  # a lighter species' speeds would be far beyond this one's
                        other = _imagined(random.bits(draws, -2), probe, probe, channel.walls, root_mass, hottest)
                    probe = _imagined(random.bits(draws, 4), probe, other, channel.walls, root_mass, hottest)
                    spin = _imagined_rotation(random.bits(draws, -3), spin, modes[species], temperature, hottest)
                    weight *= IMAGINED_WEIGHT / imagined
                    probe, thinning = _slowed(random.bits(draws, 1), probe, slowest)
                    weight *= thinning
                    evening = 1.0
                end = last
                for kind in range(count):
                    begin = first if kind == count - 1 else _first_below(order, first, end, ends[kind])
                    others = end - begin - (kind == species)
                    densities[kind] = others * per_molecule * weights[kind]
                    for which in range(kind * partners_each, (kind + 1) * partners_each):
                        word = random.bits(draws, 7 + 2 * which + turn)
                        if kind == species:
                            partners[which] = _neighbour(word, i, begin, end - begin, order)
                        else:
                            partners[which] = order[begin + int(random.uniform(word) * others)] if others else i
                    end = begin
                place = int((2 * zone + (probe[0] >= 0)) * count + species)
                mirrored = _mirrored_in_beam(probe, beams, root_mass)
                copies = 1 if math.isnan(mirrored) else 2
                if filled[place] + copies > DEPTH:
                    sum_probes(random.bits(draws, 5 + turn), samples, place, law, channel.force)
                for copy in range(copies):
                    k = filled[place] + copy
                    for axis in range(3):
                        state_of[place, axis, k] = probe[axis]
                        for which in range(len(partners)):
                            partners_of[place, STATE * which + axis, k] = v[axis, partners[which]]
                    if len(rotation):
                        state_of[place, ROTATION, k] = spin
                        for which in range(len(partners)):
                            partners_of[place, STATE * which + ROTATION, k] = rotation[partners[which]]
                    if copy:
                        state_of[place, 1, k] = mirrored
                    for kind in range(count):
                        density_of[place, kind, k] = densities[kind]
                    turn_of[place, k] = filled[place]
                    weight_of[place, k] = evening * weight / copies
                    molecules_of[place, k] = weight if turn + copy == 0 else 0.0
                filled[place] += copies
