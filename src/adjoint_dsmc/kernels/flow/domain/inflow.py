"""Molecules that enter from the reservoirs behind the openings, as a Poisson process."""

import math

import numpy as np

from ... import random
from ...intrinsics import add_at
from ...jit import Array, Key, inline, lean, routine
from ...vectors import BATCH, dot, store_column
from ..state import Cells, Molecules, Species
from .bounces import Flights, follow, from_face, new_flights, panel_at, point_on
from .cells import locate
from .move import remove
from .state import GAINS, LENGTH, START_Y, TANGENT_Y, Clearances, Inlets, Lattice, Surfaces, Swarm
from .watch import Watch, note_crossing

_RAYLEIGH = 1 / math.sqrt(2 * math.pi)


@inline
def _crossing_speed(key: Key, drift: float) -> float:
    """Draw from the density v exp(−(v − drift)²/2), for v > 0.

    Against the drift, it lies under the tail of Rayleigh's law. With it, it lies under the sum of that law and of
    `drift` times the Gaussian.
    """
    while True:
        key = random.bits(key, 0)
        chance = random.uniform(random.bits(key, 1))
        if drift <= 0:
            beyond = math.sqrt(drift * drift + 2 * random.exponential(key))
            if chance * beyond < beyond + drift:
                return beyond + drift
        elif random.uniform(random.bits(key, 2)) * (drift + _RAYLEIGH) < _RAYLEIGH:
            return drift + math.sqrt(2 * random.exponential(key))
        else:
            speed = drift + random.normal_pair(key)[0]
            if chance * drift < speed:
                return speed


@inline
def _share_of_ring(uniform: float, first: float, last: float) -> float:
    """Return the share of a face's length that has this share of its area, between two radii."""
    return uniform * (first + last) / (first + math.sqrt(first**2 + uniform * (last**2 - first**2)))


@lean
def _create(
    key: Key,
    time: float,
    reached: float,
    flights: Flights,
    molecules: Molecules,
    swarm: Swarm,
    kinds: Species,
    surfaces: Surfaces,
    inlets: Inlets,
    gained: Array,
    watch: Watch,
) -> tuple[int, float]:
    """Add a batch. The inlets lie end to end on a line; return the batch's size and the point that was `reached`."""
    x, v, mark, species, rotation = molecules
    faces = surfaces.faces
    inlet = 0
    for n in range(BATCH):
        draws = random.bits(key, n)
        reached += random.exponential(draws) / time
        if reached >= inlets.ends[-1]:
            return n, reached
        while reached >= inlets.ends[inlet]:
            inlet += 1
        face = inlets.face[inlet]
        kind = inlets.species[inlet]
        mass = kinds.mass[kind]
        temperature = inlets.reservoir[inlet, 0]
        spread = math.sqrt(temperature / mass)
        along, sideways = random.normal_pair(random.bits(draws, 0))
        inward = spread * _crossing_speed(random.bits(draws, 1), inlets.reservoir[inlet, 1] / spread)
        local = inward, inlets.reservoir[inlet, 2] + spread * along, spread * sideways
        share = random.uniform(random.bits(draws, 2))
        if surfaces.axisymmetric:
            radius = faces[face, START_Y]
            share = _share_of_ring(share, radius, radius + faces[face, LENGTH] * faces[face, TANGENT_Y])
        spin = 0.0
        if kinds.modes[kind]:
            spin = temperature * random.exponential(random.bits(draws, 4))
        if kinds.modes[kind] == 3:
            spin += temperature * random.normal_pair(random.bits(draws, 5))[0] ** 2 / 2

        i = np.uint64(swarm.size[0])
        swarm.size[0] += 1
        x[i], swarm.y[i], share = point_on(faces, face, share * faces[face, LENGTH])
        store_column(v, i, from_face(faces, face, local))
        mark[i] = np.uint32(draws)
        species[i] = kind
        swarm.is_original[i] = 0
        if len(rotation):
            rotation[i] = spin
        flights.molecule[n] = i
        flights.time[n] = time * random.uniform(random.bits(draws, 3))
        first_gain = (panel_at(surfaces.first_panel, face, share) * len(kinds.mass) + kind) * GAINS
        add_at(gained, first_gain, (mass * inward, -mass * local[1], -mass * dot(local, local) / 2 - spin, -1.0))
        entering = -inward, local[1], local[2]
        note_crossing(random.bits(draws, 6), watch, face, share * faces[face, LENGTH], entering, spin, kind)
    return BATCH, reached


@routine
def let_in(
    key: Key,
    time: float,
    molecules: Molecules,
    swarm: Swarm,
    kinds: Species,
    surfaces: Surfaces,
    inlets: Inlets,
    lattice: Lattice,
    clearances: Clearances,
    cells: Cells,
    gained: Array,
    watch: Watch,
) -> None:
    """Each flies for a uniform share of the step. The caller has made sure of the room."""
    flights = new_flights()
    parts = np.empty(BATCH, np.uint32)
    reached = 0.0
    count = BATCH if len(inlets.ends) else 0
    while count == BATCH:
        key = random.bits(key, BATCH)
        first = swarm.size[0]
        count, reached = _create(key, time, reached, flights, molecules, swarm, kinds, surfaces, inlets, gained, watch)
        draws = random.bits(key, BATCH + 1)
        follow(draws, flights, count, molecules, swarm, kinds, surfaces, lattice, clearances, gained, watch)
        batch = slice(first, first + count)
        locate(lattice, molecules.x[batch], swarm.y[batch], cells.of_molecule[batch], parts)
        left = 0
        for n in range(count):
            parts[left] = first + n
            left += flights.has_left[n]
        remove(parts, left, molecules, swarm, cells)
