"""Finding a molecule's cell, the room around each cell, and the sums that fields come from."""

import math
from typing import Any

import numpy as np

from ...intrinsics import add32, add_at, and32, multiply32, shift_left32, shift_right32
from ...jit import Array, In1, In2, OutIndices, kernel, lean, lean_inline, routine
from ...vectors import BATCH, dot, load_column
from ..state import Molecules
from .state import (
    FINEST,
    LENGTH,
    NORMAL_X,
    NORMAL_Y,
    OFFSET,
    REACH,
    ROTATION,
    START_X,
    START_Y,
    TANGENT_X,
    TANGENT_Y,
    Clearances,
    Lattice,
    Surfaces,
    Swarm,
)

MARGIN = 1e-6
"""It covers the round-off of clearances in single precision."""
_PARTS = 2**FINEST


@lean_inline
def _root_and_part(lattice: Lattice, x: float, y: float) -> tuple[Any, Any]:
    """Return the root, and the finest part of it as 256 times its row plus its column."""
    column = np.int32(min(max(x * (lattice.roots_per_x * _PARTS), 0.0), lattice.roots_x * _PARTS - 0.5))
    row = np.int32(min(max(y * (lattice.roots_per_y * _PARTS), 0.0), lattice.roots_y * _PARTS - 0.5))
    root = add32(multiply32(shift_right32(row, FINEST), lattice.roots_x), shift_right32(column, FINEST))
    return root, add32(shift_left32(and32(row, _PARTS - 1), FINEST), and32(column, _PARTS - 1))


@lean_inline
def _entry(lattice: Lattice, root: Any, part: Any) -> Any:
    packed = lattice.roots[root]
    in_x = and32(packed, 15)
    in_y = and32(shift_right32(packed, 4), 15)
    column = shift_right32(and32(part, _PARTS - 1), FINEST - in_x)
    row = shift_right32(part, 2 * FINEST - in_y)
    return lattice.table[add32(shift_right32(packed, 8), add32(shift_left32(row, in_x), column))]


@lean_inline
def _piece_around(lattice: Lattice, entry: Any, x: float, y: float) -> Any:
    """A point lies within an outline that a ray from it crosses an odd number of times."""
    corners = lattice.corners
    divided = np.int64(entry) - lattice.cells
    last = lattice.first_piece[divided + 1] - 1
    for piece in range(lattice.first_piece[divided], last):
        is_inside = False
        for k in range(lattice.first_corner[piece], lattice.first_corner[piece + 1] - 1):
            if (corners[k, 1] > y) != (corners[k + 1, 1] > y):
                share = (y - corners[k, 1]) / (corners[k + 1, 1] - corners[k, 1])
                is_inside ^= x < corners[k, 0] + share * (corners[k + 1, 0] - corners[k, 0])
        if is_inside:
            return np.uint32(lattice.piece_cell[piece])
    return np.uint32(lattice.piece_cell[last])


@lean_inline
def cell_at(lattice: Lattice, x: float, y: float) -> Any:
    root, part = _root_and_part(lattice, x, y)
    entry = _entry(lattice, root, part)
    return entry if entry < lattice.cells else _piece_around(lattice, entry, x, y)


@lean
def locate(lattice: Lattice, x: Array, y: Array, cells: Array, parts: Array) -> None:
    """`parts` is room for as many numbers."""
    for k in range(len(x)):
        cells[k], parts[k] = _root_and_part(lattice, x[k], y[k])
    if len(lattice.table) == len(lattice.roots):
        for k in range(len(x)):
            cells[k] = lattice.table[cells[k]]
    else:
        for k in range(len(x)):
            cells[k] = _entry(lattice, cells[k], parts[k])
    for k in range(len(x) if len(lattice.piece_cell) else 0):
        if cells[k] >= lattice.cells:
            cells[k] = _piece_around(lattice, cells[k], x[k], y[k])


@kernel
def fill_cells(lattice: Lattice, x: In1, y: In1, cells: OutIndices) -> None:
    for k in range(len(x)):
        cells[k] = cell_at(lattice, x[k], y[k])


@routine
def tally(molecules: Molecules, swarm: Swarm, lattice: Lattice, sums: Array) -> None:
    x, v, _, species, rotation = molecules
    cells = np.empty(BATCH, np.uint32)
    parts = np.empty(BATCH, np.uint32)
    for begin in range(0, swarm.size[0], BATCH):
        end = min(begin + BATCH, swarm.size[0])
        locate(lattice, x[begin:end], swarm.y[begin:end], cells, parts)
        for k in range(end - begin):
            i = np.uint64(begin + k)
            first = (np.int64(cells[k]) * sums.shape[1] + species[i]) * sums.shape[2]
            velocity = load_column(v, i)
            add_at(sums, first, (1.0, velocity[0], velocity[1], dot(velocity, velocity)))
            if len(rotation):
                sums[cells[k], species[i], ROTATION] += rotation[i]


@lean_inline
def _least_distance(faces: Array, face: int, x: float, y: float, half_x: float, half_y: float) -> float:
    """Return a distance that no point of a box is closer to a face than."""
    tangent_x = faces[face, TANGENT_X]
    tangent_y = faces[face, TANGENT_Y]
    x -= faces[face, START_X]
    y -= faces[face, START_Y]
    across = abs(y * tangent_x - x * tangent_y) - half_x * abs(tangent_y) - half_y * abs(tangent_x)
    half_length = faces[face, LENGTH] / 2
    beyond = abs(x * tangent_x + y * tangent_y - half_length) - half_length
    beyond -= half_x * abs(tangent_x) + half_y * abs(tangent_y)
    return math.hypot(max(across, 0.0), max(beyond, 0.0))


@kernel
def fill_clearances(surfaces: Surfaces, bounds: In2, enough: float, clearances: Clearances) -> None:
    """`bounds` has each cell's box as its centre and half-widths. No reach need be longer than `enough`."""
    _, faces, _, _, boxes, links, _ = surfaces
    for cell in range(len(bounds)):
        x, y, half_x, half_y = bounds[cell, 0], bounds[cell, 1], bounds[cell, 2], bounds[cell, 3]
        nearest = -1
        least = enough
        second = enough
        node = 0
        while node < len(boxes):
            gap_x = max(abs(boxes[node, 0] - x) - boxes[node, 2] - half_x, 0.0)
            gap_y = max(abs(boxes[node, 1] - y) - boxes[node, 3] - half_y, 0.0)
            if gap_x * gap_x + gap_y * gap_y >= second * second:
                node = links[node, 0]
                continue
            face = links[node, 1]
            if face >= 0:
                distance = _least_distance(faces, face, x, y, half_x, half_y)
                second = min(second, max(least, distance))
                if distance < least:
                    nearest = face
                    least = distance
            node += 1
        numbers = clearances.numbers[cell]
        numbers[:] = 0
        numbers[OFFSET] = 1
        numbers[REACH] = max(least - MARGIN, 0.0) ** 2
        clearances.nearest[cell] = -1
        if nearest >= 0:
            normal_x = -faces[nearest, TANGENT_Y]
            normal_y = faces[nearest, TANGENT_X]
            offset = -normal_x * faces[nearest, START_X] - normal_y * faces[nearest, START_Y]
            is_in_front = normal_x * x + normal_y * y + offset > 0
            if second > 1.2 * least and (is_in_front or least == 0):
                numbers[NORMAL_X] = normal_x
                numbers[NORMAL_Y] = normal_y
                numbers[OFFSET] = offset - MARGIN
                numbers[REACH] = max(second - MARGIN, 0.0) ** 2
                clearances.nearest[cell] = nearest
