"""Sorting molecules into cells, and the sums that profiles come from."""

import numpy as np

from ...jit import Array, Key, inline, routine
from ...vectors import load_column
from ..state import Cells, Molecules
from .state import Tallies

TALLIED = tuple((a, b, c) for c in range(3) for b in range(5 - 2 * c) for a in range(5 - 2 * c - b))
"""The powers of (v_x, v_y, v_y² + v_z²) in the order of `tally`: all that are even in v_z, up to degree 4."""
WITH_ROTATION = ((0, 0, 0), (1, 0, 0), (0, 1, 0))
"""If any species rotates, these follow, times the energy of the rotation."""


@routine
def sort(molecules: Molecules, cells: Cells) -> None:
    """A counting sort of the indices. The molecules stay where they are, since few of them collide in a step."""
    x = molecules.x
    (cell, start, order) = cells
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
        start[cell[i]] = place
        order[place] = i


@inline
def _add_powers(sums: Array, cell: Key, first: Key, count: int, factor: float, base: float) -> Key:
    """Return the next free column."""
    for k in range(count):
        sums[cell, first + np.uint64(k)] += factor
        factor *= base
    return first + np.uint64(count)


@routine
def tally(molecules: Molecules, species: int, tallies: Tallies) -> None:
    """Each line has a fixed count, so that its loop is unrolled."""
    x = molecules.x
    v = molecules.v
    sums = tallies.cells
    kinds = molecules.species
    rotation = molecules.rotation
    width = sums.shape[1] // species
    for i in range(len(x)):
        cell = np.uint64(min(x[i] * len(sums), len(sums) - 0.5))
        across, along, sideways = load_column(v, i)
        square = along * along
        tangential = square + sideways * sideways
        column = _add_powers(sums, cell, np.uint64(kinds[i] * width), 5, 1.0, across)
        column = _add_powers(sums, cell, column, 4, along, across)
        column = _add_powers(sums, cell, column, 3, square, across)
        column = _add_powers(sums, cell, column, 2, square * along, across)
        column = _add_powers(sums, cell, column, 1, square * square, across)
        column = _add_powers(sums, cell, column, 3, tangential, across)
        column = _add_powers(sums, cell, column, 2, along * tangential, across)
        column = _add_powers(sums, cell, column, 1, square * tangential, across)
        column = _add_powers(sums, cell, column, 1, tangential * tangential, across)
        if len(rotation):
            column = _add_powers(sums, cell, column, 2, rotation[i], across)
            _add_powers(sums, cell, column, 1, along * rotation[i], across)
