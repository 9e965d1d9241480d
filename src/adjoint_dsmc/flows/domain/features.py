"""The lengths that a domain's walls set: the size of each body, and the width of each passage."""

from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from ...support.threads import blocks
from .outline import Faces, Outline

SAMPLES = 300
FACING = 0.94
"""Two walls bound a passage if the cosine between the normal of one and the way to it from the other is above this."""
SHARP = 0.5
"""The cosine of the least turn at which a corner is an edge, such as that of an orifice."""


class Body(NamedTuple):
    """Walls that follow each other along a ring."""

    faces: Array
    corners: Array
    size: float


class Features(NamedTuple):
    """Points on the walls, each with the least length that the flow has near it."""

    points: Array
    lengths: Array
    narrowest: float
    """The least width of a passage, or infinity."""

    def length_at(self, points: Array) -> Array:
        """It grows with the distance from the walls."""
        return graded(self.points, self.lengths, points, slope=1.0) if len(self.points) else np.ones(len(points))


def graded(sources: Array, values: Array, points: Array, slope: float) -> Array:
    """Return at each point the least of the sources' values, each raised by `slope` times its distance."""
    found = np.empty(len(points))
    for rows in blocks(len(points), max(1, 2**17 // len(sources))):
        apart_x = points[rows, :1] - sources[:, 0]
        apart_y = points[rows, 1:] - sources[:, 1]
        found[rows] = (values + slope * np.sqrt(apart_x**2 + apart_y**2)).min(axis=1)
    return found


def bodies_of(outline: Outline, is_wall: Array) -> list[Body]:
    """`is_wall` is by boundary."""
    bodies = []
    first = 0
    for ring in outline.rings:
        rows = np.arange(len(ring.start))
        if (ring.start[0] == ring.end[-1]).all():
            rows = np.roll(rows, -int(np.argmin(is_wall[ring.boundary])))
        walled = is_wall[ring.boundary[rows]]
        for run in np.split(rows, np.flatnonzero(np.diff(walled)) + 1):
            if is_wall[ring.boundary[run[0]]]:
                corners = ring.chosen(run).corners
                width, height = np.ptp(corners, axis=0)
                reaches_axis = outline.axisymmetric and corners[:, 1].min() == 0
                bodies.append(Body(first + run, corners, float(max(width, height * (1 + reaches_axis)))))
        first += len(rows)
    return bodies


def features_of(outline: Outline, bodies: list[Body], is_wall: Array, is_mirror: Array) -> Features:
    if not bodies:
        return Features(np.empty((0, 2)), np.empty(0), np.inf)
    faces = outline.faces
    whole = faces.length[is_wall[faces.boundary]].sum()
    crossings = np.where(is_wall, 1, np.where(is_mirror, 2, np.inf))
    points = []
    sizes = []
    gaps = []
    for body in bodies:
        own = faces.chosen(body.faces)
        on_faces, normals = _samples(own, 8 + int(SAMPLES * own.length.sum() / whole))
        points.append(on_faces)
        sizes.append(np.full(len(on_faces), body.size))
        gaps.append(_across_passage(outline, on_faces, normals, crossings, FACING))
    edges, bisectors = (
        np.vstack(part) for part in zip(*(_edges(faces.chosen(body.faces)) for body in bodies), strict=True)
    )
    across_edges = np.minimum(
        _between_edges(edges, bisectors), _across_passage(outline, edges, bisectors, crossings, SHARP)
    )
    widths = np.concatenate([*gaps, across_edges])
    lengths = np.minimum(widths, np.concatenate([*sizes, np.ones(len(edges))]))
    return Features(np.vstack([*points, edges]), lengths, float(widths.min()))


def _samples(faces: Faces, count: int) -> tuple[Array, Array]:
    """Return points and their normals: evenly along some faces, and in the middle of each if they are few."""
    ends = np.cumsum(faces.length)
    places = (np.arange(count) + 0.5) / count * ends[-1]
    if len(ends) < count:
        places = np.r_[places, ends - faces.length / 2]
    rows = np.searchsorted(ends, places)
    return faces.end[rows] - faces.tangent[rows] * (ends[rows] - places)[:, None], faces.normal[rows]


def _edges(faces: Faces) -> tuple[Array, Array]:
    """Return corners that point sharply into the gas, and the directions in which they do."""
    before = faces.tangent[:-1]
    after = faces.tangent[1:]
    turns_right = before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0]
    rows = np.flatnonzero(turns_right & (np.sum(before * after, axis=1) < SHARP))[:SAMPLES]
    pointing = before[rows] - after[rows]
    return faces.end[rows], pointing / np.hypot(*pointing.T)[:, None]


def _between_edges(edges: Array, bisectors: Array) -> Array:
    apart = edges - edges[:, None]
    distance = np.hypot(apart[..., 0], apart[..., 1])
    points_at = np.einsum("abk,ak->ab", apart, bisectors) > SHARP * distance
    return np.where(points_at & points_at.T, distance, np.inf).min(axis=1, initial=np.inf)


def _across_passage(outline: Outline, points: Array, normals: Array, crossings: Array, least_cosine: float) -> Array:
    """Return how far ahead of each point a wall faces it, directly or in a mirror or across the axis; or infinity.

    `crossings` says for each boundary how many times the way to it counts.
    """
    faces = outline.faces
    along = faces.end - faces.start
    facing = faces.normal
    widths = np.full(len(points), np.inf)
    for row, (point, normal) in enumerate(zip(points, normals, strict=True)):
        offset = faces.start - point
        with np.errstate(all="ignore"):
            sine = normal[0] * along[:, 1] - normal[1] * along[:, 0]
            distance = (offset[:, 0] * along[:, 1] - offset[:, 1] * along[:, 0]) / sine
            share = (offset[:, 0] * normal[1] - offset[:, 1] * normal[0]) / sine
        distance[~((sine > 0) & (distance > 1e-9) & (np.abs(share - 0.5) <= 0.5))] = np.inf
        met = distance.argmin()
        if np.isinf(distance[met]):
            widths[row] = 2 * point[1] if outline.axisymmetric and -normal[1] > least_cosine else np.inf
        elif -normal @ facing[met] > least_cosine:
            widths[row] = -normal @ facing[met] * distance[met] * crossings[faces.boundary[met]]
    return widths
