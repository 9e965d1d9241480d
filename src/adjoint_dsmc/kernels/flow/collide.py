"""Collisions within cells, by Bird's no-time-counter scheme.

With few molecules, a pair often collides twice in a row. The second collision relaxes nothing, which would raise the
viscosity; so those are counted, and the rate is raised by their share. To give such a pair other partners instead would
tie the choice to the velocities, and a gas at rest would leave equilibrium.
"""

import math

import numpy as np

from .. import random
from ..jit import Array, Key, inline, lean, routine
from ..vectors import Vec3, add, cross, dot, load_column, scale, store_column, subtract
from .candidates import AT_ONCE, MARK, Candidates, choose, new_candidates, pair_laws, prepare
from .exchange import relaxed
from .state import Cells, Collider, Molecules

MOST_RAISE = 2


@inline
def raise_for_repeats(collisions: int, repeats: int) -> float:
    return min(MOST_RAISE, (collisions + 1) / (collisions - repeats + 1))


@lean
def sort(cells: Cells, count: int) -> None:
    """A counting sort of the indices. The molecules stay where they are, since few of them collide in a step."""
    cell = cells.of_molecule
    start = cells.start
    order = cells.order
    start[:] = 0
    for i in range(count):
        start[cell[i]] += 1
    total = np.uint32(0)
    for c in range(len(start)):
        total += start[c]
        start[c] = total
    for i in range(count):
        place = np.uint32(start[cell[i]] - 1)
        start[cell[i]] = place
        order[place] = i


@routine
def collide(key: Key, time: float, molecules: Molecules, cells: Cells, law: Collider) -> None:
    candidates = new_candidates(len(molecules.rotation) > 0)
    laws = pair_laws(law)
    per_pair = 0.5 * law.bound[0] * time
    fastest = np.zeros(law.rate.shape)
    reached = (0, 0.0)
    batch = 0
    count = AT_ONCE
    while count == AT_ONCE:
        count, reached = choose(random.bits(key, 2 * batch), candidates, cells, per_pair, reached)
        prepare(candidates, count, molecules, laws)
        _try(random.bits(key, 2 * batch + 1), candidates, count, molecules, cells, law, fastest)
        batch += 1
    weight = law.species.weight
    for first in range(len(weight)):
        for second in range(len(weight)):
            rate = law.rate[first, second] * fastest[first, second] ** (law.exponent[first, second] / 2)
            law.bound[0] = max(law.bound[0], max(weight[first], weight[second]) * rate)


@inline
def turned(relative: Vec3, square: float, cosine: float, direction: Vec3) -> Vec3:
    """Deflect it toward where it is perpendicular to `direction` too."""
    across = cross(relative, direction)
    stretch = math.sqrt((1 - cosine * cosine) * square / (dot(across, across) + 1e-300))
    return add(scale(relative, cosine), scale(across, stretch))


@lean
def _try(
    key: Key, candidates: Candidates, count: int, molecules: Molecules, cells: Cells, law: Collider, fastest: Array
) -> None:
    """Of two molecules with unlike weights, the heavier changes only as often as the other's weight asks for."""
    _, v, mark, species, rotation = molecules
    mass, _, _, weight = law.species
    words, _, pairs, needed, cosines, directions, kept, _ = candidates
    cell_of, _, _, _, collisions, repeats = cells
    for k in range(count):
        i = pairs[0, k]
        j = pairs[1, k]
        relative = subtract(load_column(v, i), load_column(v, j))
        square = dot(relative, relative)
        if square <= needed[k]:
            continue
        first = species[i]
        second = species[j]
        fastest[first, second] = max(fastest[first, second], square)
        second_share = mass[second] / (mass[first] + mass[second])
        direction = np.float64(directions[0, k]), np.float64(directions[1, k]), np.float64(directions[2, k])
        after = turned(relative, square, np.float64(cosines[k]), direction)
        first_changes = True
        second_changes = True
        if weight[first] != weight[second]:
            chance = random.uniform(random.bits(key, k)) * max(weight[first], weight[second])
            first_changes = chance < weight[second]
            second_changes = chance < weight[first]
        if len(rotation):
            before = mass[first] * second_share * square / 2
            motion, first_spin = relaxed(before, rotation[i], np.float64(kept[0, k]))
            motion, second_spin = relaxed(motion, rotation[j], np.float64(kept[1, k]))
            rotation[i] = first_spin if first_changes else rotation[i]
            rotation[j] = second_spin if second_changes else rotation[j]
            after = scale(after, math.sqrt(motion / before))
        change = subtract(after, relative)
        if first_changes:
            store_column(v, i, add(load_column(v, i), scale(change, second_share)))
        if second_changes:
            store_column(v, j, subtract(load_column(v, j), scale(change, 1 - second_share)))
        collisions[cell_of[i]] += 1
        repeats[cell_of[i]] += mark[i] == mark[j]
        mark[i] = words[MARK, k]
        mark[j] = words[MARK, k]
