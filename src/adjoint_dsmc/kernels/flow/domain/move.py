"""A step's flights. Most cannot meet a face, which their cell's clearance shows."""

import numpy as np

from ...jit import Array, Key, lean, routine
from ...vectors import BATCH, list_flagged, load_column, store_column
from ..state import Cells, Molecules, Species
from .bounces import follow, new_flights
from .cells import locate
from .flight import fly
from .state import NORMAL_X, NORMAL_Y, OFFSET, REACH, Clearances, Lattice, Surfaces, Swarm
from .watch import Watch

_F32 = np.float32


@lean
def _fly_in_plane(time: float, x: Array, y: Array, v_x: Array, v_y: Array, ends: Array) -> None:
    """`ends` gets x, y, y again, and the square of the flight's length."""
    for k in range(len(x)):
        x[k] += v_x[k] * time
        ends[0, k] = x[k]
    for k in range(len(x)):
        y[k] += v_y[k] * time
        ends[1, k] = y[k]
    for k in range(len(x)):
        ends[2, k] = ends[1, k]
    for k in range(len(x)):
        ends[3, k] = (v_x[k] ** 2 + v_y[k] ** 2) * time**2


@lean
def _fly_about_axis(time: float, x: Array, y: Array, v_x: Array, v_y: Array, v_z: Array, ends: Array) -> None:
    """The third of `ends` is where the tangent of the path leads. The radius is never less than on that."""
    for k in range(len(x)):
        x[k] += v_x[k] * time
        ends[0, k] = x[k]
    for k in range(len(x)):
        ends[2, k] = y[k] + v_y[k] * time
    for k in range(len(x)):
        ends[3, k] = (v_x[k] ** 2 + v_y[k] ** 2 + v_z[k] ** 2) * time**2
    for k in range(len(x)):
        _, y[k], (_, v_y[k], v_z[k]) = fly(0.0, y[k], (0.0, v_y[k], v_z[k]), time, True)
    for k in range(len(x)):
        ends[1, k] = y[k]


@lean
def _flag(cells: Array, numbers: Array, ends: Array, may_hit: Array) -> None:
    for k in range(len(cells)):
        cell = cells[k]
        normal_y = numbers[cell, NORMAL_Y]
        height = numbers[cell, NORMAL_X] * ends[0, k] + numbers[cell, OFFSET]
        height += min(normal_y * ends[1, k], normal_y * ends[2, k])
        may_hit[k] = min(height, numbers[cell, REACH] - ends[3, k]) <= 0


@lean
def remove(gone: Array, count: int, molecules: Molecules, swarm: Swarm, cells: Cells) -> None:
    """Fill the places of some molecules, listed in rising order, with the last ones."""
    x, v, mark, species, rotation = molecules
    for n in range(count - 1, -1, -1):
        swarm.size[0] -= 1
        last = np.uint64(swarm.size[0])
        i = gone[n]
        x[i] = x[last]
        swarm.y[i] = swarm.y[last]
        store_column(v, i, load_column(v, last))
        mark[i] = mark[last]
        species[i] = species[last]
        swarm.is_original[i] = swarm.is_original[last]
        cells.of_molecule[i] = cells.of_molecule[last]
        if len(rotation):
            rotation[i] = rotation[last]


@routine
def move(
    key: Key,
    time: float,
    molecules: Molecules,
    swarm: Swarm,
    kinds: Species,
    surfaces: Surfaces,
    lattice: Lattice,
    clearances: Clearances,
    cells: Cells,
    gained: Array,
    watch: Watch,
) -> None:
    """Fly as if there were no faces; then take back those that may have met one, and follow them."""
    x = molecules.x
    v = molecules.v
    y = swarm.y
    flights = new_flights()
    ends = np.empty((4, BATCH), _F32)
    may_hit = np.empty(BATCH, np.uint8)
    parts = np.empty(BATCH, np.uint32)
    gone = cells.order  # which is free until the next sort
    left = 0
    for begin in range(0, swarm.size[0], BATCH):
        batch = slice(begin, min(begin + BATCH, swarm.size[0]))
        if surfaces.axisymmetric:
            _fly_about_axis(time, x[batch], y[batch], v[0, batch], v[1, batch], v[2, batch], ends)
        else:
            _fly_in_plane(time, x[batch], y[batch], v[0, batch], v[1, batch], ends)
        _flag(cells.of_molecule[batch], clearances.numbers, ends, may_hit)
        count = list_flagged(may_hit, batch.stop - begin, flights.molecule)
        for n in range(count):
            i = begin + flights.molecule[n]
            x[i], y[i], velocity = fly(x[i], y[i], load_column(v, i), -time, surfaces.axisymmetric)
            store_column(v, i, velocity)
            flights.molecule[n] = i
            flights.time[n] = time
        follow(key, flights, count, molecules, swarm, kinds, surfaces, lattice, clearances, gained, watch)
        for n in range(count):
            gone[left] = flights.molecule[n]
            left += flights.has_left[n]
        locate(lattice, x[batch], y[batch], cells.of_molecule[batch], parts)
    remove(gone, left, molecules, swarm, cells)
