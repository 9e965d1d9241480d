"""Flights that may meet a face, followed from hit to hit."""

import math
from typing import NamedTuple

import numpy as np

from ... import random
from ...intrinsics import add_at
from ...jit import Array, Key, inline, lean, lean_inline
from ...vectors import BATCH, Vec3, dot, load_column, scale, store_column
from ..state import Molecules, Species
from ..walls import new_hit, scatter_on_wall
from .cells import cell_at
from .flight import BEYOND_CORNER, first_hit, fly, time_to_face
from .state import (
    ARRIVALS,
    DIRECTION,
    GAINS,
    LENGTH,
    MIRROR,
    OPEN,
    REACH,
    START_X,
    START_Y,
    TANGENT_X,
    TANGENT_Y,
    Clearances,
    Lattice,
    Surfaces,
    Swarm,
)
from .watch import Watch, note_crossing

MOST_BOUNCES = 10**6
"""In one step. Only a molecule that skims a mirror's inside comes near, and it then stays where it is."""


class Flights(NamedTuple):
    molecule: Array
    time: Array
    has_left: Array
    hit: Array
    """Room for a wall's law."""


@inline
def new_flights() -> Flights:
    return Flights(np.empty(BATCH, np.int64), np.empty(BATCH), np.empty(BATCH, np.bool_), new_hit())


@lean_inline
def point_on(faces: Array, face: int, distance: float) -> tuple[float, float, float]:
    """Return x, y and the share of the face's length. The point keeps clear of the corners."""
    length = faces[face, LENGTH]
    distance = min(max(distance, BEYOND_CORNER), length - BEYOND_CORNER)
    x = faces[face, START_X] + distance * faces[face, TANGENT_X]
    y = faces[face, START_Y] + distance * faces[face, TANGENT_Y]
    return x, y, distance / length


@lean_inline
def from_face(faces: Array, face: int, local: Vec3) -> Vec3:
    """Return a velocity from its parts away from a face, along its tangent and sideways."""
    tangent_x = faces[face, TANGENT_X]
    tangent_y = faces[face, TANGENT_Y]
    return local[1] * tangent_x - local[0] * tangent_y, local[1] * tangent_y + local[0] * tangent_x, local[2]


@lean_inline
def panel_at(first_panel: Array, face: int, share: float) -> int:
    count = first_panel[face + 1] - first_panel[face]
    return first_panel[face] + min(int(share * count), count - 1)


@lean
def follow(
    key: Key,
    flights: Flights,
    count: int,
    molecules: Molecules,
    swarm: Swarm,
    kinds: Species,
    surfaces: Surfaces,
    lattice: Lattice,
    clearances: Clearances,
    gained: Array,
    watch: Watch,
) -> None:
    places_x, v, mark, species, rotation = molecules
    places_y = swarm.y
    axisymmetric, faces, wall_of, first_panel, boxes, links, (laws, numbers, _, wall_velocity) = surfaces
    for n in range(count):
        i = np.uint64(flights.molecule[n])
        time = flights.time[n]
        x = places_x[i]
        y = places_y[i]
        velocity = load_column(v, i)
        kind = np.int64(species[i])
        mass = kinds.mass[kind]
        modes = kinds.modes[kind]
        spin = rotation[i] if modes else 0.0
        draws = random.bits(key, i)
        flights.has_left[n] = False
        for _ in range(MOST_BOUNCES):
            cell = cell_at(lattice, x, y)
            square = velocity[0] ** 2 + velocity[1] ** 2 + axisymmetric * velocity[2] ** 2
            if square * time * time < clearances.numbers[cell, REACH]:
                face = clearances.nearest[cell]
                taken = time
                if face >= 0:
                    taken = min(time, time_to_face(faces, face, x, y, velocity, time, axisymmetric))
            else:
                face, taken = first_hit(faces, boxes, links, x, y, velocity, time, axisymmetric)
            x, y, velocity = fly(x, y, velocity, taken, axisymmetric)
            if taken == time:
                break
            time -= taken

            tangent_x = faces[face, TANGENT_X]
            tangent_y = faces[face, TANGENT_Y]
            distance = (x - faces[face, START_X]) * tangent_x + (y - faces[face, START_Y]) * tangent_y
            x, y, share = point_on(faces, face, distance)
            panel = panel_at(first_panel, face, share)
            first_gain = (panel * len(kinds.mass) + kind) * GAINS
            gained[panel, kind, ARRIVALS] += 1
            toward = velocity[0] * tangent_y - velocity[1] * tangent_x
            along = velocity[0] * tangent_x + velocity[1] * tangent_y
            local = toward, along, velocity[2]
            note_crossing(random.bits(draws, 4), watch, face, share * faces[face, LENGTH], local, spin, kind)
            if wall_of[face] == OPEN:
                add_at(
                    gained, first_gain, (mass * toward, mass * along, mass * dot(velocity, velocity) / 2 + spin, 1.0)
                )
                flights.has_left[n] = True
                break

            after = local
            energy = 0.0
            if wall_of[face] != MIRROR:
                entry = wall_of[face] * len(kinds.mass) + kind
                sliding = faces[face, DIRECTION] * wall_velocity[entry]
                root = math.sqrt(mass)
                arriving = scale((toward, along - sliding, velocity[2]), root)
                draws = random.bits(draws, 3)
                leaving, new_spin = scatter_on_wall(
                    draws, laws[entry], numbers, entry, flights.hit, arriving, spin, modes
                )
                energy = (dot(arriving, arriving) - dot(leaving, leaving)) / 2 + (spin - new_spin)
                spin = new_spin
                if leaving != arriving:  # a mirrored molecule gives no momentum along the wall, not even round-off
                    after = leaving[0] / root, leaving[1] / root + sliding, leaving[2] / root
                    mark[i] = np.uint32(draws)
            add_at(gained, first_gain, (mass * (toward + after[0]), mass * (along - after[1]), energy, 0.0))
            velocity = from_face(faces, face, (max(after[0], 1e-9), after[1], after[2]))
        places_x[i] = x
        places_y[i] = y
        store_column(v, i, velocity)
        if modes:
            rotation[i] = spin
