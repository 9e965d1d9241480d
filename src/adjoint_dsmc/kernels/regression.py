"""Sums and values of all monomials up to a degree, in lexicographic order, at the points (v − centre)·factor."""

import numpy as np

from .jit import Array, In1, In2, InView2, Out1, Out2, inline, kernel
from .lanes import LANES, add_folded, load_lanes, spread, store_lanes
from .vectors import load, load_flat, scale, scratch, store_column, subtract

_WIDTH = 8 * LANES


@inline
def _transpose(work: Array, points: Array, first: int, centre: Array, factor: float) -> int:
    """Put a batch's x, y and z in the first rows of `work`; return its size."""
    batch = points[first : first + _WIDTH]
    origin = load_flat(centre, 0)
    if len(batch) < _WIDTH:
        work[:] = 0
    for k in range(len(batch)):
        store_column(work, k, scale(subtract(load(batch, k), origin), factor))
    return len(batch)


@inline
def _accumulate(lanes: Array, row: int, work: Array, at: int, weight_row: int, degree: int) -> int:
    x = load_lanes(work, at)
    y = load_lanes(work, _WIDTH + at)
    z = load_lanes(work, 2 * _WIDTH + at)
    in_x = load_lanes(work, weight_row * _WIDTH + at)
    for a in range(degree + 1):
        in_xy = in_x
        for b in range(degree + 1 - a):
            term = in_xy
            for _ in range(degree + 1 - a - b):
                add_folded(lanes, 8 * row, term)
                term = term * z
                row += 1
            in_xy = in_xy * y
        in_x = in_x * x
    return row


@kernel
def add_moments(
    points: InView2, centre: In1, factor: float, degree: int, values: InView2, value_degree: int, sums: Out1
) -> None:
    """Add Σ monomial up to `degree` to `sums`, and behind it Σ value·monomial up to `value_degree` for each column."""
    work = scratch(4 + values.shape[1], _WIDTH)
    lanes = scratch(len(sums), 8)
    lanes[:] = 0
    for first in range(0, len(points), _WIDTH):
        count = _transpose(work, points, first, centre, factor)
        work[3, :count] = 1
        for column in range(values.shape[1]):
            for k in range(count):
                work[4 + column, k] = values[np.uint64(first + k), column]
        for at in range(0, count, LANES):
            row = _accumulate(lanes, 0, work, at, 3, degree)
            for column in range(values.shape[1]):
                row = _accumulate(lanes, row, work, at, 4 + column, value_degree)
    for row in range(len(sums)):
        for lane in range(8):
            sums[row] += lanes[row, lane]


@kernel
def predict(points: InView2, centre: In1, factor: float, degree: int, coefficients: In2, out: Out2) -> None:
    """Evaluate each row of coefficients into a column of `out`, by Horner's rule on each axis."""
    work = scratch(4, _WIDTH)
    for first in range(0, len(points), _WIDTH):
        count = _transpose(work, points, first, centre, factor)
        for column in range(len(coefficients)):
            for at in range(0, count, LANES):
                x = load_lanes(work, at)
                y = load_lanes(work, _WIDTH + at)
                z = load_lanes(work, 2 * _WIDTH + at)
                total = spread(0.0)
                row = coefficients.shape[1]
                for left_by_x in range(degree + 1):
                    in_y = spread(0.0)
                    for left_by_y in range(left_by_x + 1):
                        row -= 1
                        in_z = spread(coefficients[column, np.uint64(row)])
                        for _ in range(left_by_y):
                            row -= 1
                            in_z = in_z * z + spread(coefficients[column, np.uint64(row)])
                        in_y = in_y * y + in_z
                    total = total * x + in_y
                store_lanes(work, 3 * _WIDTH + at, total)
            for k in range(count):
                out[np.uint64(first + k), column] = work[3, k]
