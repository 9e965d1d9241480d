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
from .state import Cells, Collisions, Molecules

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
    start, order, (cell, distance) = cells.start, cells.order, reached
    gaps, last = np.empty(_AT_ONCE), len(start) - 1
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
            cell, distance = cell + 1, distance - length
        word = random.bits(key, (2 * batch + 1) * _AT_ONCE + k)
        first, second = _index_below(word, 0, np.uint64(held)), _index_below(word, 32, np.uint64(held - 1))
        second += np.uint64(second >= first)
        pairs[0, k], pairs[1, k] = order[start[cell] + first], order[start[cell] + second]
    return _AT_ONCE, (cell, distance)


@routine
def collide(key: Key, time: float, molecules: Molecules, cells: Cells, law: Collisions) -> None:
    (x, v, partner), bound, alpha = molecules, law.bound[0], law.alpha
    every, fresh = law.counts[0], law.counts[1]
    rate = law.rate * min(2, (every + 1) / (fresh + 1))
    per_pair = 0.5 * rate * bound**law.exponent * time * (len(cells.start) - 1) / len(x)
    choices, verdicts, turns = random.bits(key, 0), random.bits(key, 1), random.bits(key, 2)
    pairs, needed, slots = np.empty((2, _AT_ONCE), np.uint32), np.zeros(_AT_ONCE), np.arange(_AT_ONCE)
    directions = np.empty((3, _AT_ONCE))
    reached, batch, count, fastest = (0, 0.0), 0, _AT_ONCE, bound * bound
    while count == _AT_ONCE:
        count, reached = _choose(choices, batch, cells, per_pair, reached, pairs)
        random.fill_isotropic(directions, turns, count, slots, batch * _AT_ONCE)
        if law.exponent > 0:  # a pair collides if (u/bound)^exponent exceeds a uniform number
            for k in range(count):
                needed[k] = random.exponential(random.bits(verdicts, batch * _AT_ONCE + k))
            for k in range(count):
                needed[k] = bound * bound * elementary.exp(needed[k] * (-2 / law.exponent))
        for k in range(count):
            i, j = pairs[0, k], pairs[1, k]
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
            partner[i], partner[j], every, fresh = j, i, every + 1, fresh + is_fresh
        batch += 1
    law.counts[0], law.counts[1] = every, fresh
    if fastest > bound * bound:
        law.bound[0] = math.sqrt(fastest)
