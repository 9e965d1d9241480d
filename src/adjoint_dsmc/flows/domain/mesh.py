"""Cells: equal roots that are halved where that is wanted, and cut by the boundaries."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...support.checks import Array
from .outline import Outline

FINEST = 8
"""How many times a root may be halved, as in the kernels."""
USUAL_ROOTS = 2500
MOST_ROOTS = 2**17
MOST_ENTRIES = 2**24
"""In the tables of all roots."""
ROUND_OFF = 1e-9
"""A piece with less than this share of its box holds no gas."""

Wanted = Callable[[Array], Array]
"""From boxes' centres, (box, 2), to the widths that they should not exceed."""


class Roots(NamedTuple):
    counts: Array
    widths: Array
    """Each is along x and along y."""


def roots_of(outline: Outline, size: float | None = None) -> Roots:
    """By default the gas covers a few thousand."""
    whole = outline.widths
    size = size or max(math.sqrt(outline.gas.area / USUAL_ROOTS), math.sqrt(whole.prod() / MOST_ROOTS))
    counts = np.maximum(np.rint(whole / size), 1).astype(int)
    return Roots(counts, whole / counts)


class Leaves(NamedTuple):
    """Boxes that are not halved further. Both arrays are (box, 2)."""

    corner: Array
    """In the finest parts of a root."""
    halvings: Array

    def chosen(self, rows: Array) -> "Leaves":
        return Leaves(self.corner[rows], self.halvings[rows])

    def bounds(self, roots: Roots) -> tuple[Array, Array]:
        unit = roots.widths / 2**FINEST
        return self.corner * unit, (self.corner + 2 ** (FINEST - self.halvings)) * unit

    def halved(self, axis: int, rows: Array) -> "Leaves":
        """`rows` flags those that are."""
        halvings = self.halvings.copy()
        halvings[rows, axis] += 1
        second = self.corner[rows]
        second[:, axis] += 2 ** (FINEST - halvings[rows, axis])
        return Leaves(np.vstack([self.corner, second]), np.vstack([halvings, halvings[rows]]))


@dataclass(frozen=True)
class Mesh:
    """A cell is a leaf, or one connected piece of the gas in a leaf that a boundary cuts."""

    outline: Outline
    roots: Roots
    leaves: Leaves
    leaf: Array
    """Of each cell, in rising order."""
    pieces: dict[int, Any]
    """The polygons of the cut cells."""

    def __len__(self) -> int:
        return len(self.leaf)

    @functools.cached_property
    def bounds(self) -> tuple[Array, Array]:
        """Of each cell's leaf."""
        return self.leaves.chosen(self.leaf).bounds(self.roots)

    @property
    def widths(self) -> Array:
        return self.bounds[1] - self.bounds[0]

    @functools.cached_property
    def centre(self) -> Array:
        centres = (self.bounds[0] + self.bounds[1]) / 2
        centres[list(self.pieces)] = shapely.get_coordinates(shapely.centroid(list(self.pieces.values())))
        return centres

    @functools.cached_property
    def area(self) -> Array:
        areas = self.widths.prod(axis=1)
        areas[list(self.pieces)] = shapely.area(list(self.pieces.values()))
        return areas

    @property
    def volume(self) -> Array:
        return self.area * self.outline.depth(self.centre[:, 1])

    @functools.cached_property
    def is_cut(self) -> Array:
        return np.isin(np.arange(len(self)), list(self.pieces))

    @functools.cached_property
    def polygons(self) -> Array:
        polygons = shapely.box(*self.bounds[0].T, *self.bounds[1].T)
        polygons[list(self.pieces)] = list(self.pieces.values())
        return polygons

    def cells_holding(self, points: Array) -> Array:
        """Return −1 for a point outside the gas. Unlike the kernels' search, this needs nothing compiled."""
        point, cell = shapely.STRtree(self.polygons).query(shapely.points(points))
        holds = ~self.is_cut[cell]
        holds[~holds] = shapely.intersects_xy(self.polygons[cell[~holds]], *points[point[~holds]].T)
        cells = np.full(len(points), -1)
        cells[point[holds]] = cell[holds]
        return cells

    def corners(self) -> tuple[Array, Array]:
        """Return the corners of all cells, each anticlockwise, and how many each has."""
        rings = shapely.get_exterior_ring(self.polygons)
        rings = np.where(shapely.is_ccw(rings), rings, shapely.reverse(rings))
        counts = shapely.get_num_coordinates(rings)
        return np.delete(shapely.get_coordinates(rings), np.cumsum(counts) - 1, axis=0), counts - 1


def mesh_of(outline: Outline, roots: Roots, wanted: Wanted | None = None) -> Mesh:
    rows, columns = np.indices(roots.counts[::-1].tolist()).reshape(2, -1)
    corner = np.c_[columns, rows] * 2**FINEST
    faces = outline.faces
    tree = shapely.STRtree(shapely.linestrings(np.stack([faces.start, faces.end], axis=1)))
    leaves = _with_gas(outline, tree, roots, Leaves(corner, np.zeros_like(corner)))[0]
    if wanted:
        leaves = _refined(outline, roots, leaves, wanted)
    leaves, is_cut = _with_gas(outline, tree, roots, leaves.chosen(np.lexsort(leaves.corner.T)))

    lower, upper = leaves.chosen(is_cut).bounds(roots)
    boxes = shapely.box(*lower.T, *upper.T)
    parts, of_box = shapely.get_parts(shapely.intersection(boxes, outline.gas), return_index=True)
    holds_gas = shapely.area(parts) > ROUND_OFF * shapely.area(boxes)[of_box]
    leaf = np.r_[np.flatnonzero(is_cut)[of_box[holds_gas]], np.flatnonzero(~is_cut)]
    order = np.argsort(leaf, kind="stable")
    cells_of_parts = np.argsort(order)[: holds_gas.sum()]
    return Mesh(outline, roots, leaves, leaf[order], dict(zip(cells_of_parts.tolist(), parts[holds_gas], strict=True)))


def _with_gas(outline: Outline, faces: Any, roots: Roots, leaves: Leaves) -> tuple[Leaves, Array]:
    """Return those that a face touches or that lie in the gas, and flags for the first kind."""
    lower, upper = leaves.bounds(roots)
    is_cut = np.zeros(len(lower), bool)
    is_cut[faces.query(shapely.box(*lower.T, *upper.T), "intersects")[0]] = True
    kept = is_cut | shapely.contains_xy(outline.gas, *((lower + upper) / 2).T)
    return leaves.chosen(kept), is_cut[kept]


def _refined(outline: Outline, roots: Roots, leaves: Leaves, wanted: Wanted) -> Leaves:
    """Each round halves those that are too wide, while the roots' tables stay within their limit."""
    done = []
    entries = len(leaves.corner)
    for halvings in range(FINEST):
        lower, upper = leaves.bounds(roots)
        too_wide = upper - lower > wanted((lower + upper) / 2)
        goes_on = too_wide[:, 0] | too_wide[:, 1]
        entries += 3 * 4**halvings * len(np.unique((leaves.corner[goes_on] >> FINEST) @ [1, roots.counts[0]]))
        if entries > MOST_ENTRIES - roots.counts.prod() or not goes_on.any():
            break
        done.append(leaves.chosen(~goes_on))
        in_x, in_y = too_wide[goes_on].T
        leaves = leaves.chosen(goes_on).halved(0, in_x).halved(1, np.r_[in_y, in_y[in_x]])
        lower, upper = leaves.bounds(roots)
        is_near = shapely.dwithin(outline.gas, shapely.points((lower + upper) / 2), np.hypot(*(upper - lower).T) / 1.99)
        leaves = leaves.chosen(is_near)
    return Leaves(*map(np.vstack, zip(*done, leaves, strict=True)))
