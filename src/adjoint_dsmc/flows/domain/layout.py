"""What follows from a domain's shape alone: the panels and cells on which results are given, and their neighbours."""

import functools
from typing import Any

import numpy as np

from ...support.checks import Array
from .case import DomainCase
from .features import graded
from .mesh import Mesh, mesh_of, roots_of
from .panels import panel_counts, panels_of

MOST_CELLS = 12000
ASIDE = 1e-8
"""How far from a side or a face a point is taken, to find the cell there."""


class Layout:
    def __init__(self, case: DomainCase) -> None:
        self.case = case
        self.panel_counts = panel_counts(case.outline, case.features)
        self.panels = panels_of(case.outline, self.panel_counts)
        self.wall_panels = np.flatnonzero(case.is_wall[self.panels.faces.boundary])
        self.mesh = _mesh_of_fields(case)
        self.length = case.features.length_at(self.mesh.centre)
        """Over which the walls make the flow change, at each cell."""
        self.centres = _tree_of(self.mesh.centre)

    def cells_near(self, points: Array) -> Array:
        """Return the cell that holds each point, or else the nearest."""
        cells = self.mesh.cells_holding(points)
        cells[cells < 0] = self.centres.query(points[cells < 0])[1]
        return cells

    @functools.cached_property
    def cell_of_panel(self) -> Array:
        return self.cells_near(self.panels.centre + ASIDE * self.panels.faces.normal)

    @functools.cached_property
    def wall_centres(self) -> Any:
        return _tree_of(self.panels.centre[self.wall_panels])

    def nearest_walls(self, points: Array) -> tuple[Array, Array]:
        """Return (point, 4): some of the `wall_panels` that lie nearest, by their places there; and their distances."""
        nearest = self.wall_centres.query(points, 4)[1]
        faces = self.panels.faces.chosen(self.wall_panels)
        tangent = faces.tangent[nearest]
        offset = points[:, None] - faces.start[nearest]
        along = np.clip(np.sum(offset * tangent, axis=2), 0, faces.length[nearest])
        return nearest, np.linalg.norm(offset - along[..., None] * tangent, axis=2)

    @functools.cached_property
    def influence(self) -> Array:
        """How much a fault in each cell matters, up to 1. It falls as the square of the flow's gradients does.

        Between reservoirs, the narrowest passage matters most.
        """
        if not len(self.wall_panels):
            return np.ones(len(self.mesh))
        least = self.case.features.lengths.min()
        at_wall = np.maximum(self.length - self.nearest_walls(self.mesh.centre)[1].min(axis=1), least)
        influence = (at_wall / self.length) ** 4
        return influence * (least / at_wall) ** 2 if self.case.drives.pressure else influence

    @functools.cached_property
    def links(self) -> tuple[Array, Array, Array]:
        """Pairs of cells that touch, and for each an area over a distance. A pair is listed several times."""
        mesh = self.mesh
        lower, upper = mesh.bounds
        on_sides = np.array([[side, share] for side in (0, 1) for share in (0.27, 0.73)])
        places = np.vstack([on_sides, on_sides[:, ::-1]])
        outward = np.where(places == 1, 1, 0) - np.where(places == 0, 1, 0)
        first = np.repeat(np.arange(len(mesh)), len(places))
        points = (lower[:, None] + places * mesh.widths[:, None]).reshape(-1, 2)
        outward = np.tile(outward, (len(mesh), 1))
        second = mesh.cells_holding(points + ASIDE * outward)
        touch = second >= 0
        is_cut = mesh.is_cut[first]
        touch[is_cut] &= mesh.cells_holding((points - ASIDE * outward)[is_cut]) == first[is_cut]
        side = np.sum((upper - lower)[first] * (outward == 0), axis=1)
        area = (side / 4 * mesh.outline.depth(points[:, 1]))[touch]
        distance = np.linalg.norm(mesh.centre[first] - mesh.centre[second], axis=1)[touch]
        return first[touch], second[touch], area / distance


def _tree_of(points: Array) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points)


def _mesh_of_fields(case: DomainCase) -> Mesh:
    """Its cells are a thirty-second of a body or a passage beside it, if they are not too many."""
    outline = case.outline
    features = case.features
    roots = roots_of(outline)
    if not len(features.points):
        return mesh_of(outline, roots)

    def wanted(parts: int, centres: Array) -> Array:
        return graded(features.points, features.lengths / parts, centres, slope=4 / parts)[:, None]

    for parts in (32, 16, 8, 4, 2):
        mesh = mesh_of(outline, roots, functools.partial(wanted, parts))
        if len(mesh) <= MOST_CELLS:
            break
    return mesh
