"""Sorting molecules into cells, and the sums that profiles come from."""

import numpy as np

from ...intrinsics import add_at
from ...jit import lean, routine
from ...vectors import load_column
from ..collide import raise_for_repeats, sort
from ..state import Cells, Molecules
from .state import Tallies

TALLIED = tuple((a, b, c) for c in range(3) for b in range(5 - 2 * c) for a in range(5 - 2 * c - b))
"""The powers of (v_x, v_y, v_y² + v_z²) in the order of `tally`: all that are even in v_z, up to degree 4."""
WITH_ROTATION = ((0, 0, 0), (1, 0, 0), (0, 1, 0))
"""If any species rotates, these follow, times the energy of the rotation."""


@routine
def fill_cells(molecules: Molecules, cells: Cells) -> None:
    """The cells are equal, so they share one count of the repeated collisions."""
    x = molecules.x
    cell = cells.of_molecule
    count = len(cells.start) - 1
    for i in range(len(x)):
        cell[i] = np.int32(min(x[i] * count, count - 0.5))
    sort(cells, len(x))
    cells.density_of_one[:] = raise_for_repeats(cells.collisions.sum(), cells.repeats.sum()) * count / len(x)


@lean
def tally(molecules: Molecules, species: int, tallies: Tallies) -> None:
    x, v, _, kinds, rotation = molecules
    sums = tallies.cells
    width = sums.shape[1] // species
    for i in range(len(x)):
        first = int(min(x[i] * len(sums), len(sums) - 0.5)) * sums.shape[1] + kinds[i] * width
        across, along, sideways = load_column(v, i)
        across_2 = across * across
        across_3 = across_2 * across
        along_2 = along * along
        along_3 = along_2 * along
        tangential = along_2 + sideways * sideways
        mixed = along * tangential
        add_at(sums, first, (1.0, across, across_2, across_3))
        add_at(sums, first + 4, (across_2 * across_2, along, along * across, along * across_2))
        add_at(sums, first + 8, (along * across_3, along_2, along_2 * across, along_2 * across_2))
        add_at(sums, first + 12, (along_3, along_3 * across, along_2 * along_2, tangential))
        add_at(sums, first + 16, (tangential * across, tangential * across_2, mixed, mixed * across))
        add_at(sums, first + 20, (along_2 * tangential, tangential * tangential))
        if len(rotation):
            add_at(sums, first + 22, (rotation[i], rotation[i] * across, rotation[i] * along))
