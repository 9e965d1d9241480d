"""A probe's flight, which ends where it leaves, where a wall forgets it, or at its first collision.

After a collision with w it is worth φ(v′) + φ(w′) − φ(w), with φ from the chart's functions. It finds its partners by
trying some at a rate that none of them reaches.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .... import elementary, random
from ....jit import Array, In1, In2, Ints1, Ints2, Key, Out2, Rows, Singles2, kernel, lean, lean_inline
from ....vectors import Vec3, dot, subtract
from ...state import Collider
from ...walls import new_hit
from ..bounces import from_face, point_on
from ..cells import cell_at
from ..flight import first_hit, fly
from ..state import DIRECTION, MIRROR, OPEN, START_X, START_Y, TANGENT_X, TANGENT_Y, Lattice, Surfaces
from ..watch import Contour, piece_at
from .chart import Chart, add_functions, hats_at
from .encounters import collided, reflected, state_at
from .worth import ON_ELEMENT, ROOM, Worth, WorthSums, add_to_rows, add_to_tested, list_gains, list_gas, new_worth

DENSITY, MEAN_X, MEAN_Y, SPREAD, STRIDE, FILLED = range(6)
"""A cell's numbers. No partner is further than the spread from the mean velocity."""
STRIDES_AHEAD = 8
LONGEST_LEG = 0.5
MOST_REMEMBERED = 256
"""A wall that never forgets is taken as a diffuse one at every so many hits of one flight."""
MOST_LEGS = 10**5


class SeenGas(NamedTuple):
    """The gas, as a run has seen it."""

    lattice: Lattice
    bank: Rows
    cells: Singles2
    bounds: Out2
    """(species, 2): at unit density and relative speed u, no partner is met faster than the first + u × the second."""
    law: Collider


@lean_inline
def _to_collision(
    key: Key, medium: SeenGas, x: float, y: float, state: Any, limit: float, speed: float, axisymmetric: bool
) -> tuple[float, Any]:
    """Return the time and the partner, or `limit` if none is met. Each stride is in the cell at its middle."""
    velocity, _, kind = state
    cells = medium.cells
    law = medium.law
    cell = cell_at(medium.lattice, x, y)
    depth = random.exponential(key)
    time = 0.0
    while time < limit:
        end = min(time + cells[cell, STRIDE] / speed, limit)
        middle_x, middle_y, turned = fly(x, y, velocity, (time + end) / 2, axisymmetric)
        cell = cell_at(medium.lattice, middle_x, middle_y)
        apart = subtract(turned, (np.float64(cells[cell, MEAN_X]), np.float64(cells[cell, MEAN_Y]), 0.0))
        bound = medium.bounds[kind, 0] + medium.bounds[kind, 1] * (math.sqrt(dot(apart, apart)) + cells[cell, SPREAD])
        tries = bound * cells[cell, DENSITY]
        while depth < tries * (end - time):
            time += depth / tries
            key = random.bits(key, 0)
            depth = random.exponential(key)
            noted = medium.bank[cell, int(random.uniform(random.bits(key, 1)) * cells[cell, FILLED])]
            other_velocity = np.float64(noted[2]), np.float64(noted[3]), np.float64(noted[4])
            other_kind = int(noted[6])
            relative = subtract(turned, other_velocity)
            log_square = elementary.short_log(np.float32(dot(relative, relative) + 1e-30))
            power = elementary.short_exp(log_square * np.float32(law.exponent[kind, other_kind] / 2))
            rate = law.species.weight[other_kind] * law.rate[kind, other_kind] * power
            if random.uniform(random.bits(key, 2)) * bound < rate:
                return time, (other_velocity, np.float64(noted[5]), other_kind)
        depth -= tries * (end - time)
        time = end
    return limit, state


@lean_inline
def _list_collision(
    key: Key, worth: Worth, size: int, chart: Chart, law: Collider, x: float, y: float, state: Any, partner: Any
) -> int:
    after, partner_after, _ = collided(key, law, state, partner)
    is_alike = state[2] == partner[2]
    own = worth.functions[1]
    other = worth.functions[1 if is_alike else 2]
    place = hats_at(chart, x, y)
    own[:] = 0
    other[:] = 0
    add_functions(chart, after[0], after[1], state[2], 1.0, own)
    add_functions(chart, partner_after[0], partner_after[1], partner[2], 1.0, other)
    add_functions(chart, partner[0], partner[1], partner[2], -1.0, other)
    size = list_gas(worth, size, chart, place, state[2], own, 1.0)
    return size if is_alike else list_gas(worth, size, chart, place, partner[2], other, 1.0)


@lean_inline
def _meet_face(
    key: Key, surfaces: Surfaces, law: Collider, face: int, state: Any, must_forget: bool, hit: Array
) -> tuple[Any, tuple[float, float, float, float]]:
    """Return the state afterwards, and what the face gains. The first gain is 1 if the flight ends there."""
    velocity, spin, kind = state
    faces = surfaces.faces
    wall = surfaces.wall[face]
    mass = law.species.mass[kind]
    toward = velocity[0] * faces[face, TANGENT_Y] - velocity[1] * faces[face, TANGENT_X]
    along = velocity[0] * faces[face, TANGENT_X] + velocity[1] * faces[face, TANGENT_Y]
    sliding = faces[face, DIRECTION] * surfaces.walls.velocity[wall * len(law.rate)] if wall >= 0 else 0.0
    arriving: Vec3 = toward, along - sliding, velocity[2]
    energy = mass * dot(arriving, arriving) / 2 + spin
    leaving = arriving
    ends = wall == OPEN or must_forget
    if not ends and wall != MIRROR:
        leaving, spin, ends = reflected(key, surfaces.walls, wall, law.species, (arriving, spin, kind), hit)
    if ends:
        return state, (1.0, mass * velocity[0], mass * velocity[1], energy)
    after = from_face(faces, face, (max(leaving[0], 1e-9), leaving[1] + sliding, leaving[2]))
    energy -= mass * dot(leaving, leaving) / 2 + spin
    return (after, spin, kind), (0.0, mass * (velocity[0] - after[0]), mass * (velocity[1] - after[1]), energy)


@lean
def _fly_all(
    places: Array,
    states: Array,
    keys: Array,
    rows: Array,
    weights: Array,
    tests: Array,
    surfaces: Surfaces,
    contour: Contour,
    medium: SeenGas,
    chart: Chart,
    sums: WorthSums,
    worth: Worth,
    hit: Array,
) -> None:
    axisymmetric, faces, wall_of, _, boxes, links, _ = surfaces
    law = medium.law
    kinds = len(law.rate)
    collides = law.rate[0, 0] > 0
    first_element = len(sums.tested) * len(chart.functions)
    first_time = sums.rows.shape[1] - kinds
    for probe in range(len(keys)):
        x = places[0, probe]
        y = places[1, probe]
        state = state_at(states, probe)
        kind = state[2]
        key = np.uint64(keys[probe])
        tested_row = _begin_test(key, worth, chart, sums, x, y, state, tests[probe]) if len(tests) else -1
        size = 0
        age = 0.0
        remembered = 0
        for leg in range(MOST_LEGS):
            draws = random.bits(key, leg)
            velocity = state[0]
            speed = math.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + axisymmetric * velocity[2] ** 2) + 1e-12
            length = LONGEST_LEG
            if collides:
                length = min(STRIDES_AHEAD * medium.cells[cell_at(medium.lattice, x, y), STRIDE], length)
            face, free = first_hit(faces, boxes, links, x, y, velocity, length / speed, axisymmetric)
            taken = free
            partner = state
            if collides:
                taken, partner = _to_collision(random.bits(draws, 1), medium, x, y, state, free, speed, axisymmetric)
            x, y, velocity = fly(x, y, velocity, taken, axisymmetric)
            state = velocity, state[1], kind
            age += taken
            if taken < free:
                size = _list_collision(random.bits(draws, 2), worth, size, chart, law, x, y, state, partner)
                break
            if face < 0:
                if max(abs(x - 0.5), abs(y - 0.5)) > 1:  # round-off has begun it outside the gas
                    break
                continue

            distance = (x - faces[face, START_X]) * faces[face, TANGENT_X]
            distance += (y - faces[face, START_Y]) * faces[face, TANGENT_Y]
            x, y, _ = point_on(faces, face, distance)
            remembered += wall_of[face] >= 0
            must_forget = remembered > MOST_REMEMBERED
            state, gains = _meet_face(random.bits(draws, 3), surfaces, law, face, state, must_forget, hit)
            element = contour.element[piece_at(contour, face, distance)]
            size = list_gains(worth, size, first_element + (element * kinds + kind) * ON_ELEMENT, gains)
            if gains[0]:
                break
            if size > ROOM // 4:
                _credit(worth, size, sums, rows, weights, probe, tested_row)
                size = 0
        worth.columns[size] = first_time + kind
        worth.factors[size] = age
        _credit(worth, size + 1, sums, rows, weights, probe, tested_row)


@lean_inline
def _begin_test(
    key: Key, worth: Worth, chart: Chart, sums: WorthSums, x: float, y: float, state: Any, weight: float
) -> int:
    """Return the row of one node, drawn by the hats. What the functions say that the probe is worth is taken off it."""
    velocity, spin, kind = state
    place = hats_at(chart, x, y)
    nodes, hats = place
    uniform = random.uniform(random.bits(key, MOST_LEGS))
    corner = (uniform > hats[0]) + (uniform > hats[0] + hats[1]) + (uniform > 1 - hats[3])
    row = nodes[corner] * len(chart.scales) + kind
    functions = worth.functions[0]
    functions[:] = 0
    add_functions(chart, velocity, spin, kind, 1.0, functions)
    for k in range(len(chart.functions)):
        worth.test[k] = weight * functions[chart.functions[k]]
    add_to_tested(sums.tested, worth, list_gas(worth, 0, chart, place, kind, functions, -1.0), row)
    sums.tested_weights[row, 0] += weight
    sums.tested_weights[row, 1] += weight * weight
    return row


@lean_inline
def _credit(worth: Worth, size: int, sums: WorthSums, rows: Array, weights: Array, probe: int, tested_row: int) -> None:
    add_to_rows(sums.rows, worth, size, rows, weights, probe)
    if tested_row >= 0:
        add_to_tested(sums.tested, worth, size, tested_row)


@kernel
def fly_probes(
    places: In2,
    states: In2,
    keys: Ints1,
    rows: Ints2,
    weights: In2,
    tests: In1,
    surfaces: Surfaces,
    contour: Contour,
    medium: SeenGas,
    chart: Chart,
    sums: WorthSums,
) -> None:
    """Add each probe's worth, times its `weights`, to its `rows`. If there are `tests`, they weight it in the fit."""
    _fly_all(places, states, keys, rows, weights, tests, surfaces, contour, medium, chart, sums, new_worth(), new_hit())
