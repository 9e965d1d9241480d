"""Collisions within cells: Bird's no-time-counter scheme, with candidates that arrive as a Poisson process.

Rounding each cell's expected number of candidates instead would make the error first order in the step, wherever
cells hold few molecules.

With few molecules, a pair often collides twice in a row. The second collision relaxes nothing, which would raise the
viscosity; so those are counted, and the rate is raised by their share. To give such a pair other partners instead would
tie the choice to the velocities, and a gas at rest would leave equilibrium.
"""

import math

import numpy as np

from .. import elementary, random
from ..jit import Array, Key, inline, routine
from ..scattering import polar, scatter, soften
from ..vectors import dot, load_column, store_column, subtract
from .exchange import log_kept_share, relaxed, scatter_unlike
from .state import Cells, Collider, Molecules

_AT_ONCE = 128
"""Candidates whose random numbers are made together, in loops that vectorise."""


@inline
def _index_below(word: Key, low: int, count: Key) -> Key:
    return (((word >> np.uint64(low)) & np.uint64(0xFFFFFFFF)) * count) >> np.uint64(32)


@routine
def _choose(
    key: Key, batch: int, cells: Cells, per_pair: float, reached: tuple[int, float], pairs: Array
) -> tuple[int, tuple[int, float]]:
    """Fill `pairs` with the next candidates. Return how many there are, and the point that was reached.

    The cells lie end to end on a line, each as long as the candidates that it expects. A point on it is a cell and the
    distance from that cell's beginning.
    """
    start = cells.start
    order = cells.order
    (cell, distance) = reached
    gaps = np.empty(_AT_ONCE)
    last = len(start) - 1
    for k in range(_AT_ONCE):
        gaps[k] = random.exponential(random.bits(key, 2 * _AT_ONCE * batch + k))
    for k in range(_AT_ONCE):
        distance += gaps[k]
        while True:
            if cell == last:
                return k, (cell, distance)
            held = np.int64(start[cell + 1]) - np.int64(start[cell])
            length = per_pair * (held * (held - 1))
            if distance < length:
                break
            cell += 1
            distance -= length
        word = random.bits(key, (2 * batch + 1) * _AT_ONCE + k)
        first = _index_below(word, 0, np.uint64(held))
        second = _index_below(word, 32, np.uint64(held - 1))
        second += np.uint64(second >= first)
        pairs[0, k] = order[start[cell] + first]
        pairs[1, k] = order[start[cell] + second]
    return _AT_ONCE, (cell, distance)


@routine
def collide(key: Key, time: float, molecules: Molecules, cells: Cells, law: Collider) -> None:
    if len(law.rate) == 1 and len(molecules.rotation) == 0:
        _collide_atoms(key, time, molecules, cells, law)
    else:
        _collide_molecules(key, time, molecules, cells, law)


@routine
def _collide_atoms(key: Key, time: float, molecules: Molecules, cells: Cells, law: Collider) -> None:
    """One species without rotation, whose acceptance needs nothing of the pair and so vectorises."""
    x, v, partner, _, _ = molecules
    exponent = law.exponent[0, 0]
    bound = law.bound[0]
    alpha = law.alpha[0, 0]
    every = law.collisions[0]
    fresh = law.fresh_collisions[0]
    rate = law.rate[0, 0] * min(2, (every + 1) / (fresh + 1))
    per_pair = 0.5 * rate * bound**exponent * time * (len(cells.start) - 1) / len(x)
    choices = random.bits(key, 0)
    verdicts = random.bits(key, 1)
    turns = random.bits(key, 2)
    pairs = np.empty((2, _AT_ONCE), np.uint32)
    needed = np.zeros(_AT_ONCE)
    slots = np.arange(_AT_ONCE)
    directions = np.empty((3, _AT_ONCE))
    reached = (0, 0.0)
    batch = 0
    count = _AT_ONCE
    fastest = bound * bound
    while count == _AT_ONCE:
        count, reached = _choose(choices, batch, cells, per_pair, reached, pairs)
        random.fill_isotropic(directions, turns, count, slots, batch * _AT_ONCE)
        if exponent > 0:  # a pair collides if (u/bound)^exponent exceeds a uniform number
            for k in range(count):
                needed[k] = random.exponential(random.bits(verdicts, batch * _AT_ONCE + k))
            for k in range(count):
                needed[k] = bound * bound * elementary.exp(needed[k] * (-2 / exponent))
        for k in range(count):
            i = pairs[0, k]
            j = pairs[1, k]
            before = load_column(v, i), load_column(v, j)
            relative = subtract(before[0], before[1])
            if dot(relative, relative) < needed[k]:
                continue
            fastest = max(fastest, dot(relative, relative))
            speed, direction = polar(relative)
            sigma = load_column(directions, k)
            after = scatter(before[0], before[1], speed, sigma if alpha == 1 else soften(sigma, direction, alpha))
            store_column(v, i, after[0])
            store_column(v, j, after[1])
            is_fresh = partner[i] != j or partner[j] != i
            partner[i] = j
            partner[j] = i
            every += 1
            fresh += is_fresh
        batch += 1
    law.collisions[0] = every
    law.fresh_collisions[0] = fresh
    if fastest > bound * bound:
        law.bound[0] = math.sqrt(fastest)


@routine
def _collide_molecules(key: Key, time: float, molecules: Molecules, cells: Cells, law: Collider) -> None:
    """A pair collides at the rate that its heavier weight asks for. That one then changes only as often as its own."""
    x, v, partner, species, rotation = molecules
    mass, modes, relaxation, weight, _ = law.species
    rates = law.rate
    exponents = law.exponent
    alphas = law.alpha
    bound = law.bound[0]
    every = law.collisions[0]
    fresh = law.fresh_collisions[0]
    per_pair = 0.5 * bound * min(2, (every + 1) / (fresh + 1)) * time * (len(cells.start) - 1) / len(x)
    choices = random.bits(key, 0)
    verdicts = random.bits(key, 1)
    turns = random.bits(key, 2)
    pairs = np.empty((2, _AT_ONCE), np.uint32)
    slots = np.arange(_AT_ONCE)
    directions = np.empty((3, _AT_ONCE))
    reached = (0, 0.0)
    batch = 0
    count = _AT_ONCE
    highest = bound
    while count == _AT_ONCE:
        count, reached = _choose(choices, batch, cells, per_pair, reached, pairs)
        random.fill_isotropic(directions, turns, count, slots, batch * _AT_ONCE)
        for k in range(count):
            i = pairs[0, k]
            j = pairs[1, k]
            first = species[i]
            second = species[j]
            before = load_column(v, i), load_column(v, j)
            relative = subtract(before[0], before[1])
            square = dot(relative, relative)
            exponent = exponents[first, second]
            heavier = max(weight[first], weight[second])
            rate = heavier * rates[first, second] * elementary.exp(exponent / 2 * elementary.log(square))
            draws = random.bits(verdicts, batch * _AT_ONCE + k)
            chance = bound * random.uniform(draws)
            if rate <= chance:
                continue
            highest = max(highest, rate)
            second_share = mass[second] / (mass[first] + mass[second])
            reduced_mass = mass[first] * second_share
            motion = reduced_mass * square / 2
            first_changes = chance * heavier < rate * weight[second]
            second_changes = chance * heavier < rate * weight[first]
            for turn in range(2 if len(rotation) else 0):
                molecule = j if turn else i
                kind = species[molecule]
                if random.uniform(random.bits(draws, turn)) < relaxation[kind]:
                    log_share = log_kept_share(random.bits(draws, 2 + turn), modes[kind], exponent)
                    motion, spin = relaxed(motion, rotation[molecule], log_share)
                    if second_changes if turn else first_changes:
                        rotation[molecule] = spin
            speed = math.sqrt(2 * motion / reduced_mass)
            direction = polar(relative)[1]
            sigma = load_column(directions, k)
            after = scatter_unlike(before[0], before[1], second_share, direction, speed, sigma, alphas[first, second])
            if first_changes:
                store_column(v, i, after[0])
            if second_changes:
                store_column(v, j, after[1])
            is_fresh = partner[i] != j or partner[j] != i
            partner[i] = j
            partner[j] = i
            every += 1
            fresh += is_fresh
        batch += 1
    law.collisions[0] = every
    law.fresh_collisions[0] = fresh
    law.bound[0] = highest
