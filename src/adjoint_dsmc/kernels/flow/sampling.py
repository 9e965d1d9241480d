"""Sampling for the moment adjoint: snapshots, collisions and arrivals wait in bins, and are summed when one is full."""

from typing import Any

import numpy as np

from .. import elementary
from ..jit import Array, inline, kernel, routine
from ..vectors import Vec3, dot, load_column, subtract
from .state import DEPTH, Molecules, Samples


@routine
def _raised(velocities: Array, count: int, slow: float, highest: int) -> Array:
    """Return (variable, power, sample). Places beyond `count` are zero, also in the power 0."""
    raised = np.empty((4, highest + 1, DEPTH))
    for k in range(DEPTH):
        x, y, z = load_column(velocities, k)
        raised[0, 1, k], raised[1, 1, k] = abs(x), slow / (slow + abs(x))
        raised[2, 1, k], raised[3, 1, k] = y, y * y + z * z
    for variable in range(4):
        raised[variable, 0, :count] = 1
        raised[variable, :2, count:] = 0
        for power in range(2, highest + 1):
            for k in range(DEPTH):
                raised[variable, power, k] = raised[variable, power - 1, k] * raised[variable, 1, k]
    return raised


@routine
def _monomials(raised: Array, powers: Array) -> Array:
    values = np.empty((len(powers), DEPTH))
    for row in range(len(powers)):
        a, p, b, c = powers[row, 0], powers[row, 1], powers[row, 2], powers[row, 3]
        for k in range(DEPTH):
            values[row, k] = raised[0, a, k] * raised[1, p, k] * raised[2, b, k] * raised[3, c, k]
    return values


@routine
def _add_products(total: Array, rows: Array, columns: Array) -> None:
    flat, product = total.reshape(-1), np.dot(rows, columns.T).reshape(-1)
    for k in range(len(flat)):
        flat[k] += product[k]


@routine
def _sum_snapshots(samples: Samples, place: int) -> None:
    bins, highest = samples.snapshots, max(samples.across.max(), samples.along.max())
    raised = _raised(bins.waiting[place], bins.filled[place], samples.slow, highest)
    _add_products(bins.sums[place], _monomials(raised, samples.across), _monomials(raised, samples.along))
    bins.filled[place] = 0


@routine
def _sum_arrivals(samples: Samples, wall: int) -> None:
    bins = samples.arrivals
    raised = _raised(bins.waiting[wall], bins.filled[wall], samples.slow, samples.basis.max())
    _add_products(bins.sums[wall], raised[0, :1], _monomials(raised, samples.basis))
    bins.filled[wall] = 0


@routine
def _sum_collisions(samples: Samples, zone: int) -> None:
    """Add Σ w Δbᵀ, where w is b(v) + b(v₁) before the collision, and then the scores of the exponent and of α."""
    bins, half = samples.collisions, len(samples.basis)
    waiting = bins.waiting[zone]
    weights, change = np.zeros((2 * half + 2, DEPTH)), np.zeros((2 * half, DEPTH))
    for which in range(4):
        velocities = waiting[3 * which : 3 * which + 3]
        values = _monomials(_raised(velocities, bins.filled[zone], samples.slow, samples.basis.max()), samples.basis)
        total = weights if which < 2 else change
        for row in range(half):
            for k in range(DEPTH):
                total[row, k] += values[row, k] * (velocities[0, k] < 0)
            for k in range(DEPTH):
                total[half + row, k] += values[row, k] * (velocities[0, k] >= 0)
    for row in range(2 * half):
        for k in range(DEPTH):
            change[row, k] -= weights[row, k]
    for k in range(DEPTH):
        weights[-2, k] = 0.5 * elementary.log(waiting[12, k])
    for k in range(DEPTH):
        weights[-1, k] = waiting[14, k] + elementary.log(waiting[13, k])
    _add_products(bins.sums[zone], weights, change)
    bins.filled[zone] = 0


@inline
def _zone(zone_at: Array, x: float) -> Any:
    return np.int64(zone_at[min(int(x * len(zone_at)), len(zone_at) - 1)])


@routine
def sample_molecules(samples: Samples, molecules: Molecules) -> None:
    x, v, zone_at = molecules.x, molecules.v, samples.zone_at
    waiting, filled = samples.snapshots.waiting, samples.snapshots.filled
    for i in range(len(x)):
        place = 2 * _zone(zone_at, x[i]) + (v[0, i] >= 0)
        k = filled[place]
        waiting[place, 0, k], waiting[place, 1, k], waiting[place, 2, k] = load_column(v, i)
        filled[place] = k + 1
        if k + 1 == DEPTH:
            _sum_snapshots(samples, place)


@routine
def sample_arrivals(samples: Samples, arrivals: Array, count: int) -> None:
    """Take in columns that hold a velocity. Its sign tells the wall."""
    waiting, filled = samples.arrivals.waiting, samples.arrivals.filled
    for n in range(count):
        wall = int(arrivals[0, n] > 0)
        k = filled[wall]
        waiting[wall, 0, k], waiting[wall, 1, k], waiting[wall, 2, k] = load_column(arrivals, n)
        filled[wall] = k + 1
        if k + 1 == DEPTH:
            _sum_arrivals(samples, wall)


@inline
def note_collision(log: Array, n: int, x: float, before: tuple[Vec3, Vec3], after: tuple[Vec3, Vec3]) -> None:
    """Write a column for `sample_collisions`."""
    log[0, n], log[1, n], log[2, n] = before[0]
    log[3, n], log[4, n], log[5, n] = before[1]
    log[6, n], log[7, n], log[8, n] = after[0]
    log[9, n], log[10, n], log[11, n] = after[1]
    log[12, n] = x


@routine
def sample_collisions(samples: Samples, log: Array, count: int, alpha: float) -> None:
    waiting, filled, zone_at = samples.collisions.waiting, samples.collisions.filled, samples.zone_at
    for n in range(count):
        zone = _zone(zone_at, log[12, n])
        k = filled[zone]
        for number in range(12):
            waiting[zone, number, k] = log[number, n]
        before = subtract((log[0, n], log[1, n], log[2, n]), (log[3, n], log[4, n], log[5, n]))
        after = subtract((log[6, n], log[7, n], log[8, n]), (log[9, n], log[10, n], log[11, n]))
        square = dot(before, before)
        waiting[zone, 12, k] = square
        waiting[zone, 13, k] = max(0.5 + 0.5 * dot(before, after) / square, 0.0) if square > 0 else 1.0
        waiting[zone, 14, k] = 1 / alpha
        filled[zone] = k + 1
        if k + 1 == DEPTH:
            _sum_collisions(samples, zone)


@kernel
def empty_bins(samples: Samples) -> None:
    """Sum what is still waiting."""
    for place in range(len(samples.snapshots.filled)):
        if samples.snapshots.filled[place]:
            _sum_snapshots(samples, place)
    for zone in range(len(samples.collisions.filled)):
        if samples.collisions.filled[zone]:
            _sum_collisions(samples, zone)
    for wall in range(len(samples.arrivals.filled)):
        if samples.arrivals.filled[wall]:
            _sum_arrivals(samples, wall)
