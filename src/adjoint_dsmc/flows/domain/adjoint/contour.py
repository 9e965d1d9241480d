"""The elements as the kernels take them, and how near a molecule must pass one to count as skimming it."""

import math

import numpy as np
import shapely

from ....kernels.flow.domain.watch import REACH, WINDOW, Contour
from ....support.checks import Array
from ..mesh import Mesh
from ..survey import Survey, free_path
from .elements import Elements

REACH_IN_PATHS = 0.2
REACH_IN_LENGTHS = 1 / 14


def contour_of(survey: Survey, elements: Elements) -> Contour:
    pieces = elements.pieces
    faces = pieces.faces
    firsts = elements.first[:-1]
    begin = np.linalg.norm(faces.start - survey.layout.case.outline.faces.start[pieces.face], axis=1)
    reach = _reach(survey, elements)
    normal = np.add.reduceat(faces.normal * faces.length[:, None], firsts)
    normal /= np.linalg.norm(normal, axis=1)[:, None] + 1e-300
    cosines = [np.sum(normal[pieces.element] * faces.normal[each], axis=1) for each in _sides(elements)]
    sine = np.sqrt(1 - np.clip(np.minimum.reduceat(np.minimum(*cosines), firsts), 0, 1) ** 2)
    numbers = np.c_[faces.start, faces.tangent, faces.length, faces.direction, begin, elements.turn, reach]
    return Contour(
        first_piece=np.searchsorted(pieces.face, np.arange(pieces.face[-1] + 2)),
        pieces=np.ascontiguousarray(numbers),
        element=pieces.element,
        before=elements.before,
        first_in_element=elements.first,
        slants=np.ascontiguousarray(np.c_[normal, sine + 1e-9, np.maximum.reduceat(reach, firsts)]),
    )


def _sides(elements: Elements) -> tuple[Array, Array]:
    """Return the two pieces at each one's start, if that points into the gas; and else the piece itself twice."""
    own = np.arange(len(elements.turn))
    return np.where(elements.turn > 0, elements.before, own), own


def _is_cone(elements: Elements) -> Array:
    """Whether the gas is on the outside of one."""
    return elements.axisymmetric & (elements.pieces.faces.tangent[:, 0] > 0)


def _reach(survey: Survey, elements: Elements) -> Array:
    """The gas must change little within it, and no other boundary may stand in a skimming molecule's way."""
    layout = survey.layout
    case = layout.case
    faces = elements.pieces.faces
    paths = np.full(len(layout.panels.area), np.inf)
    paths[layout.wall_panels] = free_path(case.scaled_gas, *survey.layer) * case.scaled_gas.shortest_path
    lengths = case.features.length_at(faces.start)
    reach = np.minimum(REACH_IN_LENGTHS * lengths, REACH_IN_PATHS * paths[elements.pieces.panel])

    rows = np.flatnonzero((elements.turn > 0) | _is_cone(elements))
    before = _sides(elements)[0][rows]
    tangent = faces.tangent
    outward = faces.normal[rows] + faces.normal[before] + tangent[before] - tangent[rows]
    outward /= np.linalg.norm(outward, axis=1)[:, None]
    origin = np.where(elements.turn[:, None] > 0, faces.start, (faces.start + faces.end) / 2)[rows]
    origin += 0.1 * reach[rows, None] * outward
    every = case.outline.faces
    tree = shapely.STRtree(shapely.linestrings(np.stack([every.start, every.end], axis=1)))
    least = 0.1 * reach
    for way in (outward, tangent[rows], tangent[before], -tangent[rows], -tangent[before]):
        rays = shapely.linestrings(np.stack([origin, origin + 2 * WINDOW * reach[rows, None] * way], axis=1))
        ray, face = tree.query(rays, "intersects")
        met = shapely.intersection(rays[ray], tree.geometries[face])
        np.fmin.at(reach, rows[ray], shapely.distance(shapely.points(origin[ray]), met) / (2 * WINDOW))
    return np.maximum(reach, least)


def near_elements(contour: Contour, elements: Elements, mesh: Mesh) -> tuple[Array, Array]:
    """Return the watch's `first_near` and `near`."""
    faces = elements.pieces.faces
    is_cone = _is_cone(elements)
    rows = np.flatnonzero((elements.turn > 0) | is_cone)
    if not len(rows):
        return np.zeros(len(mesh) + 2, np.int64), np.empty(0, np.int64)
    ends = np.where(is_cone[:, None], faces.end, faces.start)[rows]
    margin = (1 + WINDOW if elements.axisymmetric else math.hypot(1, WINDOW)) * contour.pieces[rows, REACH, None]
    owners, firsts = np.unique(elements.pieces.element[rows], return_index=True)
    lower = np.minimum.reduceat(np.minimum(faces.start[rows], ends) - margin, firsts)
    upper = np.maximum.reduceat(np.maximum(faces.start[rows], ends) + margin, firsts)
    cells = shapely.box(*mesh.bounds[0].T, *mesh.bounds[1].T)
    cell, box = shapely.STRtree(shapely.box(*lower.T, *upper.T)).query(cells)
    return np.searchsorted(cell, np.arange(len(mesh) + 2)), owners[box]
