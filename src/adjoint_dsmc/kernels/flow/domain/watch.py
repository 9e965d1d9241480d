"""What a run notes for its gradients: samples of the molecules that cross a face, that skim one, and that fill a cell.

Each sample has a fixed room. Once that is full, a newcomer takes a random place or none, so that all are equally likely
to be kept.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ... import random
from ...jit import Array, Key, Out2, OutInts1, Rows, lean, lean_inline
from ...vectors import Vec3, dot, load_column
from ..state import Cells, Molecules
from .flight import fly
from .state import LENGTH, START_X, START_Y, TANGENT_X, TANGENT_Y, Swarm

BEGIN, TURN, REACH = range(6, 9)
"""A piece's numbers, after those of a face: how far along its face it begins; by how much the boundary bends away from
the gas there; and within what distance a molecule skims it."""
WINDOW = 1.5
"""A molecule counts as skimming while it is within so many reaches of its closest approach."""
AT_CORNER = -1.0
STEPS, SNAPSHOTS, SKIMS = range(3)
SNAPSHOT_EVERY = 4


class Contour(NamedTuple):
    """The faces, cut into straight pieces. Neighbouring pieces form an element."""

    first_piece: OutInts1
    """Of each face."""
    pieces: Out2
    element: OutInts1
    before: OutInts1
    """The piece that ends where each begins, or −1."""
    first_in_element: OutInts1
    slants: Out2
    """(element, 4): its mean normal; the sine of the widest angle from that to a piece's; and its longest reach."""


class Watch(NamedTuple):
    """A noted molecule has eight numbers: two for its place, its velocity, rotation and species, and a weight."""

    counts: OutInts1
    """It is empty if nothing is to be noted."""
    contour: Contour
    crossings: Rows
    """By element. The place is a piece and a share of it; the velocity is toward it, along it and sideways."""
    crossed: OutInts1
    skims: Rows
    """In one row. The place is a piece, and a share of it or AT_CORNER."""
    first_near: OutInts1
    near: OutInts1
    """For each cell in turn, the elements that a molecule in it may be skimming."""
    bank: Rows
    """By cell."""
    banked: OutInts1


def idle_watch() -> Watch:
    integers = np.empty(0, np.int64)
    numbers = np.empty((0, 0))
    sample = np.empty((0, 0, 0), np.float32)
    contour = Contour(integers, numbers, integers, integers, integers, numbers)
    return Watch(integers, contour, sample, integers, sample, integers, integers, sample, integers)


@lean_inline
def _keep(key: Key, sample: Array, row: Any, seen: int, numbers: Any) -> None:
    """`seen` counts those that came before."""
    slot = seen if seen < sample.shape[1] else int(random.uniform(key) * (seen + 1))
    if slot < sample.shape[1]:
        for k in range(len(numbers)):
            sample[row, slot, k] = numbers[k]


@lean_inline
def piece_at(contour: Contour, face: int, distance: float) -> int:
    low = contour.first_piece[face]
    high = contour.first_piece[face + 1]
    while high - low > 1:
        middle = (low + high) // 2
        if contour.pieces[middle, BEGIN] <= distance:
            low = middle
        else:
            high = middle
    return low


@lean_inline
def note_crossing(key: Key, watch: Watch, face: int, distance: float, local: Vec3, spin: float, kind: Any) -> None:
    if len(watch.counts):
        pieces = watch.contour.pieces
        piece = piece_at(watch.contour, face, distance)
        element = watch.contour.element[piece]
        share = (distance - pieces[piece, BEGIN]) / pieces[piece, LENGTH]
        numbers = float(piece), share, local[0], local[1], local[2], spin, float(kind), 1.0
        _keep(key, watch.crossings, element, watch.crossed[element], numbers)
        watch.crossed[element] += 1


@lean
def look(key: Key, molecules: Molecules, swarm: Swarm, cells: Cells, axisymmetric: bool, watch: Watch) -> None:
    x, v, _, species, rotation = molecules
    counts = watch.counts
    if counts[STEPS] % SNAPSHOT_EVERY == 0:
        for i in range(swarm.size[0]):
            cell = cells.of_molecule[i]
            spin = rotation[i] if len(rotation) else 0.0
            numbers = x[i], swarm.y[i], v[0, i], v[1, i], v[2, i], spin, float(species[i]), 1.0
            _keep(random.bits(key, i), watch.bank, cell, watch.banked[cell], numbers)
            watch.banked[cell] += 1
        counts[SNAPSHOTS] += 1
    counts[STEPS] += 1

    slants = watch.contour.slants
    for i in range(swarm.size[0] if len(watch.near) else 0):
        cell = cells.of_molecule[i]
        for place in range(watch.first_near[cell], watch.first_near[cell + 1]):
            element = watch.near[place]
            velocity = load_column(v, i)
            rising = velocity[0] * slants[element, 0] + velocity[1] * slants[element, 1]
            speed = math.sqrt(velocity[0] ** 2 + velocity[1] ** 2)
            bending = axisymmetric * abs(velocity[2]) * WINDOW * slants[element, 3] / swarm.y[i]
            if abs(rising) < speed * slants[element, 2] + 1.5 * bending:
                spin = rotation[i] if len(rotation) else 0.0
                molecule = x[i], swarm.y[i], velocity, spin, float(species[i])
                _note_skims(random.bits(key, swarm.size[0] + i), watch, element, molecule, axisymmetric)


@lean_inline
def _note_skims(key: Key, watch: Watch, element: int, molecule: Any, axisymmetric: bool) -> None:
    """A path skims where its distance from the boundary is least: at a corner, or on the outside of a cone.

    The weight turns the molecules that are seen into a rate of paths per unit distance, extrapolated along a line to
    the boundary itself.
    """
    x, y, velocity, spin, kind = molecule
    contour = watch.contour
    pieces = contour.pieces
    speed = math.sqrt(dot(velocity, velocity) if axisymmetric else velocity[0] ** 2 + velocity[1] ** 2)
    for piece in range(contour.first_in_element[element], contour.first_in_element[element + 1]):
        reach = pieces[piece, REACH]
        window = WINDOW * reach / speed
        for at_corner in (True, False):
            if at_corner and pieces[piece, TURN] > 0:
                distance, share, passing = _past_corner(contour, piece, x, y, velocity, window, axisymmetric)
            elif not at_corner and axisymmetric and pieces[piece, TANGENT_X] > 0:
                distance, share, passing = _past_cone(pieces, piece, x, y, velocity, window)
            else:
                continue
            if 0 < distance < reach:
                weight = (4 - 6 * distance / reach) / (2 * reach * window)
                numbers = float(piece), share, passing[0], passing[1], passing[2], spin, kind, weight
                _keep(random.bits(key, piece), watch.skims, 0, watch.counts[SKIMS], numbers)
                watch.counts[SKIMS] += 1


@lean_inline
def _past_corner(
    contour: Contour, piece: int, x: float, y: float, velocity: Vec3, window: float, axisymmetric: bool
) -> tuple[float, float, Vec3]:
    """Return the distance, the place and the velocity at the closest approach. The distance is −1 if there is none."""
    pieces = contour.pieces
    corner_x = pieces[piece, START_X]
    corner_y = pieces[piece, START_Y]
    missed = -1.0, AT_CORNER, velocity
    if (x - corner_x) ** 2 + (y - corner_y) ** 2 > ((1 + WINDOW) * pieces[piece, REACH]) ** 2:
        return missed
    time = 0.0
    for _ in range(3 if axisymmetric else 1):
        curvature = velocity[0] ** 2 + velocity[1] ** 2
        if axisymmetric:
            curvature += (y - corner_y) * velocity[2] ** 2 / y
        step = ((corner_x - x) * velocity[0] + (corner_y - y) * velocity[1]) / curvature
        time += step
        if not (curvature > 0 and abs(time) < 2 * window):
            return missed
        x, y, velocity = fly(x, y, velocity, step, axisymmetric)
    before = contour.before[piece]
    apart_x = x - corner_x
    apart_y = y - corner_y
    is_beyond_first = apart_x * pieces[before, TANGENT_X] + apart_y * pieces[before, TANGENT_Y] > 0
    is_before_second = apart_x * pieces[piece, TANGENT_X] + apart_y * pieces[piece, TANGENT_Y] < 0
    if abs(time) < window and is_beyond_first and is_before_second:
        return math.hypot(apart_x, apart_y), AT_CORNER, velocity
    return missed


@lean_inline
def _past_cone(
    pieces: Array, piece: int, x: float, y: float, velocity: Vec3, window: float
) -> tuple[float, float, Vec3]:
    """The radius times the speed around the axis stays as it is, and so does the speed across the axis."""
    tangent_x = pieces[piece, TANGENT_X]
    tangent_y = pieces[piece, TANGENT_Y]
    along, outward, around = velocity
    across_squared = outward**2 + around**2
    parallel = along * tangent_y / tangent_x
    if parallel**2 >= across_squared:
        return -1.0, 0.0, velocity
    last_around = math.sqrt(across_squared - parallel**2)
    radius = y * abs(around) / last_around
    time = (radius * parallel - y * outward) / across_squared
    apart_x = x + along * time - pieces[piece, START_X]
    apart_y = radius - pieces[piece, START_Y]
    share = (apart_x * tangent_x + apart_y * tangent_y) / pieces[piece, LENGTH]
    is_near = abs(time) < window and 0 < share < 1
    distance = apart_y * tangent_x - apart_x * tangent_y if is_near else -1.0
    return distance, share, (along, parallel, last_around)
