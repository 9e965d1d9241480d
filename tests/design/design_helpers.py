"""Exact loads on convex bodies without collisions, and the best such bodies by Wulff's construction."""

import warnings

import numpy as np
import shapely
from domain_helpers import NO_COLLISIONS, POLYGON, body_in_stream, free_molecular_loads
from scipy.spatial import ConvexHull, HalfspaceIntersection

import adjoint_dsmc as ad
from adjoint_dsmc.design.rules import ShapeRules
from adjoint_dsmc.design.space import ShapeSpace
from adjoint_dsmc.flows.domain.case import DomainCase

SPEED = 2.8
AREA = shapely.Polygon(POLYGON).area
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * np.sqrt(AREA) / 2
DRAG = "body.force_x"


def in_stream(outline, axisymmetric=False):
    return body_in_stream(outline, ad.Opening(1, SPEED), ad.Wall(1), axisymmetric)


def space_of(domain, name="body", keep=(), hold=(), within=None, around=None, modes=None):
    rules = ShapeRules.checked(keep, hold, within, around, modes)
    return ShapeSpace(DomainCase.checked(domain, NO_COLLISIONS), name, rules)


def forces(points, velocity=(SPEED, 0)):
    """On a closed body whose points run anticlockwise."""
    return np.array(free_molecular_loads(np.vstack([points, points[:1]]), np.array(velocity), 1)[:2])


def wulffs_body(cost, area=AREA):
    """Return the body of this area with the least sum of a face's cost, a function of its two ends."""
    angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    normals = np.c_[np.cos(angles), np.sin(angles)]
    faces = [np.array([(0, 0), (-y, x)]) for x, y in normals]
    costs = np.array([cost(face) for face in faces])
    costs = (costs + np.roll(costs, 360)) / 2 + _odd_part_without_shift(costs, normals)
    corners = HalfspaceIntersection(np.c_[normals, -costs], np.zeros(2)).intersections
    hull = ConvexHull(corners)
    return corners[hull.vertices] * np.sqrt(area / hull.volume)


def _odd_part_without_shift(costs, normals):
    """A cost that is linear in the normal sums to zero around any body, and only shifts Wulff's."""
    odd = (costs - np.roll(costs, 360)) / 2
    return odd - normals @ np.linalg.lstsq(normals, odd)[0]


def of_a_face(face, velocity=(SPEED, 0)):
    return np.array(free_molecular_loads(face, np.array(velocity), 1)[:2])


LEAST_DRAG = forces(wulffs_body(lambda face: of_a_face(face)[0]))[0]


def designed(domain, objective=DRAG, **options):
    with warnings.catch_warnings(action="ignore", category=ad.EstimateWarning):
        return ad.optimise_shape(domain, objective, **{"gas": NO_COLLISIONS, "seed": 0} | options)


def points_of(design, name="body"):
    return design.domain.boundaries[name].points
