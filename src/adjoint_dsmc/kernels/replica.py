"""Algorithms 1 and 3 for one small run of Maxwell molecules, in single precision, eight collisions at a time.

Particles lie in rows of eight, as (row, axis, lane). A step pairs whole rows, so a collision needs no gather. Each pair
of rows also draws a mask, and lane l meets lane l XOR mask: the lanes are then one gas, with an eighth of the bias
that eight separate ones would have. `tape` is (pair, σ or û, axis, lane), and `pairs` has two rows and a mask.
"""

import math
from typing import Any

import numpy as np

from . import octet_random, random
from .intrinsics import prefetch
from .jit import Array, In1, Ints1, Ints2, Out2, Out3, OutInts1, Pairs, Rows, Tape, inline, kernel
from .octets import Reals, everywhere, fetch, fused, put, root, swapped, total
from .scattering import scatter
from .vectors import scale, subtract

Triple = tuple[Reals, Reals, Reals]

_AHEAD = 8
"""Pairs by which the request for their rows runs ahead."""
_STRETCH = 64
"""Rows that are added in single precision, before their sum moves to double."""


@inline
def _row(array: Array, row: Any) -> Triple:
    return fetch(array, 3 * row), fetch(array, 3 * row + 1), fetch(array, 3 * row + 2)


@inline
def _set_row(array: Array, row: Any, value: Triple) -> None:
    put(array, 3 * row, value[0])
    put(array, 3 * row + 1, value[1])
    put(array, 3 * row + 2, value[2])


@inline
def _dot(a: Triple, b: Triple) -> Reals:
    return fused(a[0], b[0], fused(a[1], b[1], a[2] * b[2]))


@inline
def _mixed(row: Triple, mask: Any) -> Triple:
    return swapped(row[0], mask), swapped(row[1], mask), swapped(row[2], mask)


@inline
def _request(array: Array, pairs: Array, k: int) -> None:
    for side in range(2):
        prefetch(array, 96 * np.int64(pairs[np.uint64(k), side]))
        prefetch(array, 96 * np.int64(pairs[np.uint64(k), side]) + 64)


@inline
def _sums(left: Array, right: Array) -> Array:
    """Return the means of left and of left·right, axis by axis, as (2, 3)."""
    sums = np.zeros((2, 3))
    for first in range(0, len(left), _STRETCH):
        x = y = z = x_by = y_by = z_by = everywhere(0.0)
        for row in range(first, min(first + _STRETCH, len(left))):
            a = _row(left, row)
            b = _row(right, row)
            x = x + a[0]
            y = y + a[1]
            z = z + a[2]
            x_by = fused(a[0], b[0], x_by)
            y_by = fused(a[1], b[1], y_by)
            z_by = fused(a[2], b[2], z_by)
        for axis, (plain, product) in enumerate(((x, x_by), (y, y_by), (z, z_by))):
            sums[0, axis] += total(plain)
            sums[1, axis] += total(product)
    return sums / (8 * len(left))


@inline
def _draw_start(normal: Array, velocities: Array, seed: int, replica: int, deviation: Array, matched: bool) -> Array:
    """Return the shift and the factor that turn the normal numbers into the velocities, as (2, 3)."""
    octet_random.fill_normal(normal, random.stream(seed, random.REPLICA_START, replica))
    change = _sums(normal, normal)
    for axis in range(3):
        mean, square = (change[0, axis], change[1, axis]) if matched else (0.0, 1.0)
        change[0, axis] = mean
        change[1, axis] = deviation[axis] / math.sqrt(square - mean**2)
    shift = everywhere(change[0, 0]), everywhere(change[0, 1]), everywhere(change[0, 2])
    x = everywhere(change[1, 0])
    y = everywhere(change[1, 1])
    z = everywhere(change[1, 2])
    for row in range(len(normal)):
        centred = subtract(_row(normal, row), shift)
        _set_row(velocities, row, (centred[0] * x, centred[1] * y, centred[2] * z))
    return change


@inline
def _start_slopes(adjoint: Array, normal: Array, change: Array) -> Array:
    """Return ⟨G·v⟩ on each axis, which is the derivative in the logarithm of its deviation."""
    sums = _sums(adjoint, normal)
    return (sums[1] - change[0] * sums[0]) * change[1]


@inline
def _draw_collisions(
    pairs: Array, tape: Array, rows: int, seed: int, replica: int, load: float, steps: Array, ends: Array
) -> None:
    """Draw `load` disjoint pairs a step, on average, with their σ. `ends` gets the pairs before each of `steps`."""
    rounding = random.stream(seed, random.REPLICA_ROUNDING, replica)
    pairing = random.stream(seed, random.REPLICA_PAIRING, replica)
    order = np.arange(rows, dtype=np.uint32)
    count = 0
    step = 0
    low = np.uint64(0xFFFFFFFF)
    for stop in range(len(steps)):
        while step < steps[stop]:
            uniform = np.int64(random.bits(rounding, step) >> np.uint64(11)) * 2.0**-53
            for place in range(0, 2 * min(int(load + uniform), rows // 2, len(tape) - count), 2):
                word = random.bits(pairing, count)
                for side in range(2):  # Fisher–Yates
                    own = np.uint64(place + side)
                    other = own + ((((word >> np.uint64(32 * side)) & low) * (np.uint64(rows) - own)) >> np.uint64(32))
                    chosen = order[other]
                    order[other] = order[own]
                    order[own] = chosen
                    pairs[np.uint64(count), side] = chosen
                pairs[np.uint64(count), 2] = word & np.uint64(7)
                count += 1
            step += 1
        ends[stop] = count
    octet_random.fill_directions(tape, count, 6, random.stream(seed, random.REPLICA_SCATTERING, replica))


@inline
def _collide(velocities: Array, pairs: Array, tape: Array, begin: int, end: int) -> None:
    for k in range(begin, end):
        _request(velocities, pairs, min(k + _AHEAD, end - 1))
        i = pairs[np.uint64(k), 0]
        j = pairs[np.uint64(k), 1]
        mask = pairs[np.uint64(k), 2]
        v = _row(velocities, i)
        w = _mixed(_row(velocities, j), mask)
        relative = subtract(v, w)
        speed = root(_dot(relative, relative))
        v, w = scatter(v, w, speed, _row(tape, 2 * k))
        _set_row(velocities, i, v)
        _set_row(velocities, j, w)
        _set_row(tape, 2 * k + 1, scale(relative, 1 / (speed + 1e-30)))


@inline
def _pull_back(adjoint: Array, pairs: Array, tape: Array, end: int) -> None:
    """The second row was stored with its lanes exchanged, and goes back to its own order."""
    for k in range(end - 1, -1, -1):
        _request(adjoint, pairs, max(k - _AHEAD, 0))
        i = pairs[np.uint64(k), 0]
        j = pairs[np.uint64(k), 1]
        mask = pairs[np.uint64(k), 2]
        first = _row(adjoint, i)
        second = _row(adjoint, j)
        first, second = scatter(first, second, _dot(subtract(first, second), _row(tape, 2 * k)), _row(tape, 2 * k + 1))
        _set_row(adjoint, i, first)
        _set_row(adjoint, j, _mixed(second, mask))


@inline
def _times_power(product: Reals, slope: Reals, x: Reals, power: int) -> tuple[Reals, Reals]:
    """Return product·x^power, and slope·∂x^power/∂x."""
    if power == 0:
        return product, everywhere(0.0)
    lower = everywhere(1.0)
    for _ in range(power - 1):
        lower = lower * x
    return product * lower * x, slope * lower * power


@inline
def _observe(velocities: Array, powers: Array, weights: Array, adjoint: Array) -> float:
    """Return a polynomial's mean, and write its gradient to `adjoint`, which may be `velocities` or empty."""
    mean = 0.0
    one = everywhere(1.0)
    for first in range(0, len(velocities), _STRETCH):
        value = everywhere(0.0)
        for row in range(first, min(first + _STRETCH, len(velocities))):
            x, y, z = _row(velocities, row)
            by_x = by_y = by_z = everywhere(0.0)
            for term in range(len(weights)):
                in_x, slope_x = _times_power(everywhere(weights[term]), everywhere(weights[term]), x, powers[term, 0])
                in_xy, slope_y = _times_power(in_x, in_x, y, powers[term, 1])
                in_y = _times_power(one, one, y, powers[term, 1])[0]
                in_z, slope_z = _times_power(one, in_xy, z, powers[term, 2])
                value = fused(in_xy, in_z, value)
                by_x = fused(slope_x, in_y * in_z, by_x)
                by_y = fused(slope_y, in_z, by_y)
                by_z = by_z + slope_z
            if len(adjoint):
                _set_row(adjoint, row, (by_x, by_y, by_z))
        mean += total(value)
    return mean / (8 * len(velocities))


@kernel
def run_polynomial_replicas(
    seed: int,
    first: int,
    deviation: In1,
    matched: bool,
    load: float,
    steps: Ints1,
    monomials: Ints1,
    powers: Ints2,
    weights: In1,
    normal: Rows,
    velocities: Rows,
    adjoint: Rows,
    pairs: Pairs,
    tape: Tape,
    out: Out3,
) -> None:
    """Run replicas from a Gaussian without returning to Python. `out` is (replica − first, term, mean and slopes).

    Term k is observed at `steps[k]`, which ascend, and has the rows `monomials[k]:monomials[k + 1]` of `powers` and
    `weights`. With an empty `adjoint` there are no slopes.
    """
    ends = np.empty(len(steps), np.int64)
    for replica in range(first, first + len(out)):
        change = _draw_start(normal, velocities, seed, replica, deviation, matched)
        _draw_collisions(pairs, tape, len(velocities), seed, replica, load, steps, ends)
        for k in range(len(steps)):
            _collide(velocities, pairs, tape, ends[k - 1] if k else 0, ends[k])
            own = slice(monomials[k], monomials[k + 1])
            target = velocities if len(adjoint) and k == len(steps) - 1 else adjoint  # the last needs no second array
            out[replica - first, k, 0] = _observe(velocities, powers[own], weights[own], target)
            if len(adjoint):
                _pull_back(target, pairs, tape, ends[k])
                out[replica - first, k, 1:] = _start_slopes(target, normal, change)


# The same steps one by one, for replicas whose start or observables are Python's.


@kernel
def draw_start(normal: Rows, velocities: Rows, seed: int, replica: int, deviation: In1, matched: bool) -> Out2:
    return _draw_start(normal, velocities, seed, replica, deviation, matched)


@kernel
def draw_collisions(
    pairs: Pairs, tape: Tape, rows: int, seed: int, replica: int, load: float, steps: Ints1, ends: OutInts1
) -> None:
    _draw_collisions(pairs, tape, rows, seed, replica, load, steps, ends)


@kernel
def collide(velocities: Rows, pairs: Pairs, tape: Tape, begin: int, end: int) -> None:
    _collide(velocities, pairs, tape, begin, end)


@kernel
def pull_back(adjoint: Rows, pairs: Pairs, tape: Tape, end: int) -> None:
    _pull_back(adjoint, pairs, tape, end)


@kernel
def start_slopes(adjoint: Rows, normal: Rows, change: Out2) -> Array:
    return _start_slopes(adjoint, normal, change)
