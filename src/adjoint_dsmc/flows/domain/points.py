"""Between a wall's points, as the user has given them, and the corners of the faces.

A corner has the number of the face that begins there. The end of a face that none follows comes after all those.
"""

from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from .case import DomainCase
from .outline import JOINED, Faces, neighbours_after


def corners_of(faces: Faces) -> tuple[Array, Array]:
    """Return (corner, 2), and the corner at which each face ends."""
    after = neighbours_after(faces)
    is_last = after < 0
    return np.vstack([faces.start, faces.end[is_last]]), np.where(is_last, len(after) + np.cumsum(is_last) - 1, after)


class Freedom(NamedTuple):
    """How each of a wall's points may move. Those at one place share their corner equally."""

    corner: Array
    moves: Array
    """(point, 2): whether it does, along x and along y."""
    corner_count: int

    @property
    def _shares(self) -> Array:
        return self.moves / np.bincount(self.corner)[self.corner, None]

    def to_corners(self, steps: Array) -> Array:
        found = np.zeros((self.corner_count, 2))
        np.add.at(found, self.corner, steps * self._shares)
        return found

    def to_points(self, steps: Array) -> Array:
        return steps[self.corner] * self.moves

    def gradient(self, by_corner: Array) -> Array:
        """The last two axes are the corner or the point, and x or y."""
        return by_corner[..., self.corner, :] * self._shares


def freedom_of(case: DomainCase, wall: int) -> Freedom:
    from scipy.spatial import KDTree

    outline = case.outline
    faces = outline.faces
    corners, ends = corners_of(faces)
    is_own = faces.boundary == wall
    own = np.union1d(np.flatnonzero(is_own), ends[is_own])
    points = (case.domain.boundaries[case.names[wall]].points - outline.origin) / outline.size
    distance, nearest = KDTree(corners[own]).query(points)
    corner = own[nearest]
    is_held = np.isin(corner, np.r_[np.flatnonzero(~is_own), ends[~is_own]])
    is_unused = distance > 2 * JOINED
    on_axis = outline.axisymmetric & (corners[corner, 1] == 0)
    moves = ~(is_held | is_unused)[:, None] & np.c_[np.ones(len(points), bool), ~on_axis]
    return Freedom(np.where(is_unused, len(corners), corner), moves, len(corners) + 1)
