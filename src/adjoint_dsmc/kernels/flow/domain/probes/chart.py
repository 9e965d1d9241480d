"""The functions in which a molecule's worth is expanded after a collision.

They are hats in a place along the walls and in the distance from them, times functions of the velocity. Around a corner
that points into the gas, the place goes on with the angle.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .... import elementary
from ....jit import Array, In1, Out1, Out2, OutInts1, OutInts2, inline, kernel, lean_inline
from ....vectors import Vec3, dot, subtract
from ..cells import cell_at
from ..state import LENGTH, START_X, START_Y, TANGENT_X, TANGENT_Y, Lattice

ARC, ORDER, BEND = range(5, 8)
"""A face's numbers after its length: where it begins along the walls; the same with a length for each corner's angle,
by which places are ordered; and the angle through which the walls have turned."""
BEFORE, AFTER, RUN = range(3)
LENGTH_OF_ANGLE = 0.01
STREAM_X, STREAM_Y, PER_SPEED, PER_ROTATION, PER_SLOW_SQUARE, PER_BEAM_SQUARE = range(6)
"""A species' scales."""
MOST_FUNCTIONS = 24
"""Room for all, rounded up to a multiple of four."""


class Chart(NamedTuple):
    lattice: Lattice
    nearest: OutInts1
    """To each of its cells: a face, from which the search begins."""
    faces: Out2
    links: OutInts2
    """(face, 3): its neighbours, or −1; and its unbroken run of walls."""
    first_knot: OutInts1
    """Of each run."""
    knots: Out2
    """(knot, 3): its arc, order and bend."""
    depths: Out1
    nodes: OutInts2
    """(knot, depth)."""
    scales: Out2
    """(species, 6)."""
    functions: OutInts1
    """(function): which of those in `add_functions` are used, in rising order."""


@lean_inline
def _beside(faces: Array, face: int, x: float, y: float) -> tuple[float, float, float]:
    """Return how far a point is along a face's line and above it, and its squared distance from the face."""
    x -= faces[face, START_X]
    y -= faces[face, START_Y]
    along = x * faces[face, TANGENT_X] + y * faces[face, TANGENT_Y]
    height = y * faces[face, TANGENT_X] - x * faces[face, TANGENT_Y]
    return along, height, height**2 + max(-along, along - faces[face, LENGTH], 0.0) ** 2


@lean_inline
def _coordinates(chart: Chart, x: float, y: float) -> tuple[int, float, float, float, float]:
    """Return the run, the arc, the order, the bend and the distance."""
    faces = chart.faces
    face = chart.nearest[cell_at(chart.lattice, x, y)]
    along, height, least = _beside(faces, face, x, y)
    for way in (BEFORE, AFTER):
        while chart.links[face, way] >= 0:
            next_along, next_height, square = _beside(faces, chart.links[face, way], x, y)
            if square >= least:
                break
            face = chart.links[face, way]
            along = next_along
            height = next_height
            least = square
    if along < 0 and chart.links[face, BEFORE] >= 0:
        face = chart.links[face, BEFORE]
        along, height, _ = _beside(faces, face, x, y)
    on_face = min(max(along, 0.0), faces[face, LENGTH])
    angle = 0.0 if on_face == along else math.atan2(along - on_face, height)
    order = faces[face, ORDER] + on_face + LENGTH_OF_ANGLE * angle
    return chart.links[face, RUN], faces[face, ARC] + on_face, order, faces[face, BEND] + angle, math.sqrt(least)


@kernel
def fill_coordinates(chart: Chart, x: In1, y: In1, found: Out2) -> None:
    """`found` gets (3, point): the run, the order and the distance."""
    for k in range(len(x)):
        run, _, order, _, distance = _coordinates(chart, x[k], y[k])
        found[0, k] = run
        found[1, k] = order
        found[2, k] = distance


@lean_inline
def hats_at(chart: Chart, x: float, y: float) -> tuple[Any, Any]:
    """Return four nodes and their hats. Between two knots, these are linear along the curve at the point's distance."""
    run, arc, order, bend, distance = _coordinates(chart, x, y)
    knots = chart.knots
    knot = chart.first_knot[run]
    last = chart.first_knot[run + 1] - 1
    while last - knot > 1:
        middle = (knot + last) // 2
        if knots[middle, 1] <= order:
            knot = middle
        else:
            last = middle
    whole_arc = knots[last, 0] - knots[knot, 0]
    whole_bend = knots[last, 2] - knots[knot, 2]
    lever = distance + 1e-9
    if whole_bend < 0:
        lever = min(lever, -0.75 * whole_arc / whole_bend)
    along = (arc - knots[knot, 0] + lever * (bend - knots[knot, 2])) / (whole_arc + lever * whole_bend + 1e-300)
    along = min(max(along, 0.0), 1.0)

    depths = chart.depths
    layer = 0
    while layer < len(depths) - 2 and depths[layer + 1] < distance:
        layer += 1
    outward = min((distance - depths[layer]) / (depths[layer + 1] - depths[layer]), 1.0)
    nodes = chart.nodes
    return (
        (nodes[knot, layer], nodes[last, layer], nodes[knot, layer + 1], nodes[last, layer + 1]),
        ((1 - along) * (1 - outward), along * (1 - outward), (1 - along) * outward, along * outward),
    )


@inline
def _bell(square: float) -> float:
    return np.float64(elementary.short_exp(np.float32(-square)))


@lean_inline
def add_functions(chart: Chart, velocity: Vec3, spin: float, kind: int, sign: float, values: Array) -> None:
    """Add all, whether they are used or not. They are even in the sideways speed, as the flow is.

    After the polynomials come bells around the molecules that a cold wall emits, and around a fast stream's.
    """
    scales = chart.scales
    u = (velocity[0] - scales[kind, STREAM_X] / 3) * scales[kind, PER_SPEED]
    v = (velocity[1] - scales[kind, STREAM_Y] / 3) * scales[kind, PER_SPEED]
    w = velocity[2] * scales[kind, PER_SPEED]
    square = u * u + v * v + w * w
    rotation = spin * scales[kind, PER_ROTATION]
    polynomials = (
        *(1.0, u, v, u * u, u * v, v * v, w * w),
        *(u * square, v * square, u * u * u, u * u * v, u * v * v, v * v * v),
        *(rotation, rotation * u, rotation * v),
    )
    for k in range(len(polynomials)):
        values[k] += sign * polynomials[k]
    if chart.functions[-1] >= len(polynomials):
        slow_square = dot(velocity, velocity) * scales[kind, PER_SLOW_SQUARE]
        slow = _bell(slow_square)
        per_slow_speed = slow * math.sqrt(scales[kind, PER_SLOW_SQUARE])
        apart = subtract(velocity, (scales[kind, STREAM_X], scales[kind, STREAM_Y], 0.0))
        bells = (
            *(slow, per_slow_speed * velocity[0], per_slow_speed * velocity[1], slow * slow_square),
            *(_bell(slow_square / 5), _bell(dot(apart, apart) * scales[kind, PER_BEAM_SQUARE])),
        )
        for k in range(len(bells)):
            values[len(polynomials) + k] += sign * bells[k]
