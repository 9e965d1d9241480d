"""From the gradient in the stations, which the adjoint gives, to that in the corners of the faces."""

from typing import Any

import numpy as np

from ....support.checks import Array
from ..outline import Faces
from ..points import corners_of
from .elements import CORNER, Elements


class Stations:
    """A move of the corners moves the stations so that the boundary follows it as closely as it can.

    Where every corner is a station, that is exact. A wall with more points has its gradient smoothed over an element.
    """

    def __init__(self, elements: Elements, faces: Faces) -> None:
        from scipy import sparse

        pieces = elements.pieces
        corners, face_ends = corners_of(faces)
        count = len(pieces.face)

        def hats(first: Array, last: Array, shares: Array, width: int) -> Any:
            """Return (end of a piece, hat): all starts, and then all ends."""
            rows = np.tile(np.arange(2 * count), 2)
            columns = np.r_[first, first, last, last]
            return sparse.csr_matrix((np.r_[1 - shares.ravel(), shares.ravel()], (rows, columns)), (2 * count, width))

        ends = np.array([pieces.faces.start, pieces.faces.end])
        on_face = np.linalg.norm(ends - faces.start[pieces.face], axis=2) / faces.length[pieces.face]
        of_corners = hats(pieces.face, face_ends[pieces.face], on_face, len(corners) + 1)
        first, last = elements.stations[:, pieces.element]
        of_stations = hats(first, last, elements.shares, len(elements.places))
        overlap = sparse.kron([[2, 1], [1, 2]], sparse.diags(pieces.faces.length))

        # A station at a sharp corner or at a boundary's end goes exactly where that does.
        piece_end = np.empty(len(elements.places), int)
        piece_end[elements.stations[1]] = count + elements.first[1:] - 1
        piece_end[elements.stations[0]] = elements.first[:-1]
        is_sharp = elements.is_junction | (elements.before < 0) | (np.abs(elements.turn) > CORNER)
        is_pinned = np.r_[is_sharp, np.ones(count, bool)][piece_end]
        fitted = sparse.diags(1.0 * ~is_pinned) @ of_stations.T @ overlap
        pinned = sparse.diags(1.0 * is_pinned)
        self.left = (fitted @ of_stations + pinned).toarray()
        self.right = fitted @ of_corners + pinned @ of_corners[piece_end]

    def by_corner(self, gradient: Array) -> Array:
        """Turn (sample, station, 2) into (sample, corner, 2)."""
        columns = gradient.swapaxes(0, 1).reshape(len(self.left), -1)
        found = self.right.T @ np.linalg.solve(self.left.T, columns)
        return found.reshape(-1, len(gradient), 2).swapaxes(0, 1)
