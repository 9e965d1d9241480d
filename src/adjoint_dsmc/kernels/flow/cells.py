"""Sorting molecules into cells, and the sums that profiles come from."""

import numpy as np

from ..jit import Array, Key, inline, routine
from ..vectors import load_column
from .state import Cells, Molecules, Tallies

TALLIED = tuple((a, b, c) for c in range(3) for b in range(5 - 2 * c) for a in range(5 - 2 * c - b))
"""The powers of (v_x, v_y, v_y² + v_z²) in the order of `tally`: all that are even in v_z, up to degree 4."""


@routine
def sort(molecules: Molecules, cells: Cells) -> None:
    """A counting sort of the indices. The molecules stay where they are, since few of them collide in a step."""
    x, (cell, start, order) = molecules.x, cells
    count = len(start) - 1
    for i in range(len(x)):
        cell[i] = np.int32(min(x[i] * count, count - 0.5))
    start[:] = 0
    for i in range(len(x)):
        start[cell[i]] += 1
    for c in range(count):
        start[c + 1] += start[c]
    for i in range(len(x)):
        place = np.uint32(start[cell[i]] - 1)
        start[cell[i]], order[place] = place, i


@inline
def _add_powers(sums: Array, cell: Key, first: int, count: int, factor: float, base: float) -> None:
    for k in range(first, first + count):
        sums[cell, k] += factor
        factor *= base


@routine
def tally(molecules: Molecules, tallies: Tallies) -> None:
    """Each line has a fixed count, so that its loop is unrolled."""
    x, v, sums = molecules.x, molecules.v, tallies.cells
    for i in range(len(x)):
        cell = np.uint64(min(x[i] * len(sums), len(sums) - 0.5))
        u, y, z = load_column(v, i)
        yy, r = y * y, y * y + z * z
        _add_powers(sums, cell, 0, 5, 1.0, u)
        _add_powers(sums, cell, 5, 4, y, u)
        _add_powers(sums, cell, 9, 3, yy, u)
        _add_powers(sums, cell, 12, 2, yy * y, u)
        _add_powers(sums, cell, 14, 1, yy * yy, u)
        _add_powers(sums, cell, 15, 3, r, u)
        _add_powers(sums, cell, 18, 2, y * r, u)
        _add_powers(sums, cell, 20, 1, yy * r, u)
        _add_powers(sums, cell, 21, 1, r * r, u)
