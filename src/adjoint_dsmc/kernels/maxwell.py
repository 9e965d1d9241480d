"""Algorithms 1 and 3 for a constant rate and isotropic scattering, with selection fused into the sweep.

Step s collides its first `offsets[s + 1] − offsets[s]` slots. A call does share `part` of `parts` of each step.
"""

import numpy as np

from . import random
from .jit import Array, In2, Ints1, Out2, inline, kernel
from .pairing import consecutive_pairs
from .scattering import polar, pull_back, scatter
from .vectors import (
    AHEAD,
    BATCH,
    load_at,
    load_column,
    load_flat,
    request_pair,
    scratch,
    store_at,
    store_flat,
    subtract,
)

_IN_ORDER = np.arange(BATCH, dtype=np.uint32)


@inline
def share(offsets: Array, step: int, part: int, parts: int) -> tuple[int, int]:
    count = offsets[step + 1] - offsets[step]
    return count * part // parts, count * (part + 1) // parts


@inline
def prepare(pairs: Array, sigma: Array, seed: int, step: int, first: int, stop: int, particles: int) -> int:
    """Fill one batch of pairs and σ, with the pairs that are to be prefetched behind it; return its size."""
    count = min(BATCH, stop - first)
    key = random.stream(seed, random.PAIRING, step)
    consecutive_pairs(pairs, first, min(BATCH + AHEAD, stop - first), key, particles)
    random.fill_isotropic(sigma, random.stream(seed, random.SCATTERING, step), count, _IN_ORDER, first)
    return count


@kernel
def collide_steps(
    velocities: Out2, tape: Out2, origin: int, offsets: Ints1, seed: int, begin: int, end: int, part: int, parts: int
) -> None:
    """Advance from step `begin` to `end`. Row r of a non-empty tape receives û of collision `origin` + r."""
    pairs = np.zeros(2 * (BATCH + AHEAD), np.uint32)
    sigma = scratch(3, BATCH)
    numbers = velocities.reshape(-1)
    directions = tape.reshape(-1)
    for step in range(begin, end):
        start, stop = share(offsets, step, part, parts)
        for first in range(start, stop, BATCH):
            row = offsets[step] - origin + first
            for k in range(prepare(pairs, sigma, seed, step, first, stop, len(velocities))):
                request_pair(numbers, pairs, k + AHEAD, 3)
                i = pairs[2 * k]
                j = pairs[2 * k + 1]
                v = load_flat(numbers, i)
                w = load_flat(numbers, j)
                speed, direction = polar(subtract(v, w))
                v, w = scatter(v, w, speed, load_column(sigma, k))
                store_flat(numbers, i, v)
                store_flat(numbers, j, w)
                if len(tape):
                    store_at(directions, 3 * (row + k), direction)


@kernel
def pull_back_steps(
    adjoint: Out2, tape: In2, origin: int, offsets: Ints1, seed: int, begin: int, end: int, part: int, parts: int
) -> None:
    """Carry adjoint particles back from step `end` to `begin`. Each three columns are one objective's."""
    pairs = np.zeros(2 * (BATCH + AHEAD), np.uint32)
    sigma = scratch(3, BATCH)
    numbers = adjoint.reshape(-1)
    directions = tape.reshape(-1)
    for step in range(end - 1, begin - 1, -1):
        start, stop = share(offsets, step, part, parts)
        for first in range(start, stop, BATCH):
            count = prepare(pairs, sigma, seed, step, first, stop, len(adjoint))
            row = offsets[step] - origin + first
            if adjoint.shape[1] == 3:  # a constant width unrolls
                _pull_back_batch(numbers, 3, pairs, sigma, directions[3 * row :], count)
            else:
                _pull_back_batch(numbers, adjoint.shape[1], pairs, sigma, directions[3 * row :], count)


@inline
def _pull_back_batch(numbers: Array, width: int, pairs: Array, sigma: Array, directions: Array, count: int) -> None:
    for k in range(count):
        request_pair(numbers, pairs, k + AHEAD, width)
        i = pairs[2 * k] * width
        j = pairs[2 * k + 1] * width
        after = load_column(sigma, k)
        before = load_flat(directions, k)
        for column in range(0, width, 3):
            first, second = pull_back(load_at(numbers, i + column), load_at(numbers, j + column), after, before)
            store_at(numbers, i + column, first)
            store_at(numbers, j + column, second)
