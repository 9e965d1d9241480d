"""The forward step for a rate that grows with the relative speed, and any scattering exponent.

A pair's slot serves as its uniform number: slot m collides if m + ξ < load·(|u|/u_ref)^β, where ξ is the step's
rounding number and `load` is N·Δt·rate(u_ref)/2. The bound on the rate then only says how many slots to look at.
It has no say in the result, and nearby parameters share almost all their collisions.
"""

import math

import numpy as np

from . import random
from .jit import In1, Out2, OutIndices, inline, kernel
from .pairing import consecutive_pairs
from .scattering import polar, scatter, soften
from .vectors import AHEAD, BATCH, dot, load, load_column, request_pair, scratch, store, store_column, subtract


@inline
def _threshold(place: float, load: float, exponent: float, reference_speed: float) -> float:
    """Return the least |u|² that collides at this place."""
    return reference_speed**2 * (place / load) ** (2 / exponent) if exponent > 0 else 0.0


@kernel
def collide_candidates(
    velocities: Out2,
    seed: int,
    step: int,
    start: int,
    stop: int,
    rounding: float,
    pair_load: float,
    exponent: float,
    reference_speed: float,
    alpha: float,
    centre: In1,
    slots: OutIndices,
    tape: Out2,
) -> tuple[int, float, float]:
    """Try the slots from `start` to `stop`, and record the accepted ones and their û.

    Returns their number, the largest relative speed met and the largest new speed about `centre`.
    """
    pairs = np.zeros(2 * (BATCH + AHEAD), np.uint32)
    chosen = np.empty(BATCH + 1, np.uint32)
    sigma = scratch(3, BATCH)
    direction = scratch(3, BATCH)
    speed = np.empty(BATCH)
    pairing = random.stream(seed, random.PAIRING, step)
    scattering = random.stream(seed, random.SCATTERING, step)
    mean = centre[0], centre[1], centre[2]
    total = 0
    fastest_pair = 0.0
    fastest = 0.0
    for first in range(start, stop, BATCH):
        consecutive_pairs(pairs, first, min(BATCH + AHEAD, stop - first), pairing, len(velocities))
        # Most pairs fall outside the batch's range of thresholds and need no power.
        never = _threshold(first + rounding, pair_load, exponent, reference_speed) * (1 - 1e-9)
        always = _threshold(first + BATCH + rounding, pair_load, exponent, reference_speed) * (1 + 1e-9)
        middle = (always + never) / 2
        margin = (always - never) / 2
        count = 0
        for k in range(min(BATCH, stop - first)):
            request_pair(velocities, pairs, k + AHEAD, 3)
            relative = subtract(load(velocities, pairs[2 * k]), load(velocities, pairs[2 * k + 1]))
            square = dot(relative, relative)
            fastest_pair = max(fastest_pair, square)
            accepted = square >= middle
            if not abs(square - middle) > margin:
                accepted = square >= _threshold(first + k + rounding, pair_load, exponent, reference_speed)
            chosen[count] = k
            store_column(direction, np.uint64(count), relative)
            count += accepted
        for k in range(count):
            speed[k], unit = polar(load_column(direction, k))
            store_column(direction, k, unit)
        random.fill_isotropic(sigma, scattering, count, chosen, first)
        if alpha != 1:
            for k in range(count):
                store_column(sigma, k, soften(load_column(sigma, k), load_column(direction, k), alpha))
        for k in range(count):
            i = pairs[2 * chosen[k]]
            j = pairs[2 * chosen[k] + 1]
            v, w = scatter(load(velocities, i), load(velocities, j), speed[k], load_column(sigma, k))
            store(velocities, i, v)
            store(velocities, j, w)
            v = subtract(v, mean)
            w = subtract(w, mean)
            fastest = max(fastest, dot(v, v), dot(w, w))
            slots[total + k] = first + chosen[k]
            store(tape, total + k, load_column(direction, k))
        total += count
    return total, math.sqrt(fastest_pair), math.sqrt(fastest)
