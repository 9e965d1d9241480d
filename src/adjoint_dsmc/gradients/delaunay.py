"""E[W | v] as the paper estimates it: linear interpolation on a Delaunay mesh of the particles."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.checks import Array, InputError
from ..support.memory import require_memory
from ..support.sizes import DELAUNAY_BYTES
from ..support.threads import interruptibly

LONGEST_WALK = 100
ON_A_FACE = 1e-13
"""A barycentric weight may be this far below zero, so that a point on a face lies in both of its tetrahedra."""


class DelaunayInterpolation:
    """A velocity outside the particles' convex hull takes the value of the nearest particle.

    SciPy's interpolator first inverts every tetrahedron, which takes half as long as the mesh itself. A step asks for
    few of them, so each velocity walks to its own from the nearest particle.
    """

    def __init__(self, velocities: Array, carried: Array) -> None:
        """The arrays, (N, 3) and (N, K), are the sweep's own, which it goes on to change."""
        require_memory("a Delaunay mesh of this run", DELAUNAY_BYTES * len(velocities), ". Use the regression")
        self.velocities = velocities
        self.carried = carried
        self._lock = threading.Lock()

    def reset(self) -> None:
        """Nothing is kept from step to step."""

    def fit(self) -> None:
        interruptibly(self._build)

    def _build(self) -> None:
        from scipy.spatial import Delaunay, KDTree, QhullError

        self._mesh: Any = None  # the last step's mesh would add nearly half to the peak
        order = KDTree(self.velocities).indices  # Qhull is faster if neighbours lie together in memory
        points = self.velocities[order]
        self._values = self.carried[order]
        try:
            self._mesh = Delaunay(points)
        except QhullError:
            raise InputError("there is no Delaunay mesh: the particles are too few or lie in a plane") from None
        self._tree = KDTree(points)
        self._beside = self._mesh.vertex_to_simplex

    def predict(self, velocities: Array) -> Array:
        nearest = self._tree.query(velocities)[1]
        values = self._values[nearest]
        walking = np.arange(len(velocities))
        cell = self._beside[nearest]
        for _ in range(LONGEST_WALK):
            corners = self._mesh.simplices[cell]
            weights = _barycentric(self._mesh.points[corners], velocities[walking])
            inside = weights.min(axis=1) >= -ON_A_FACE
            values[walking[inside]] = np.einsum("nc,nck->nk", weights[inside], self._values[corners[inside]])
            is_flat = ~np.isfinite(weights).all(axis=1)
            cell = np.where(is_flat, cell, self._mesh.neighbors[cell, weights.argmin(axis=1)])
            going_on = ~inside & (cell >= 0)  # beyond the hull, the neighbour is −1
            walking = walking[going_on]
            cell = cell[going_on]
            if not len(walking):
                return values
        values[walking] = self._by_search(velocities[walking], values[walking])
        return values

    def _by_search(self, velocities: Array, outside: Array) -> Array:
        """Five particles on one sphere can give a flat tetrahedron, in which a walk finds no direction."""
        from scipy.interpolate import LinearNDInterpolator

        with self._lock:  # the first call changes the mesh
            values = LinearNDInterpolator(self._mesh, self._values)(velocities)
        return np.where(np.isnan(values), outside, values)

    def change(self, old_velocities: Array, old: Array, new_velocities: Array, new: Array) -> Array:
        return np.empty(0)

    def absorb(self, changes: Sequence[Array]) -> None:
        """The mesh is built afresh for each step."""


def _barycentric(corners: Array, points: Array) -> Array:
    """Return (point, corner): the share of its tetrahedron that lies between a point and the face opposite a corner."""
    a, b, c, d = (corners - points[:, None]).swapaxes(0, 1)
    across_ab = np.cross(a, b)
    across_cd = np.cross(c, d)
    products = np.stack([b * across_cd, -a * across_cd, d * across_ab, -c * across_ab], axis=1)
    volumes = products.sum(axis=2)
    whole = volumes.sum(axis=1, keepdims=True)
    is_flat = np.abs(whole) <= 1e-12 * np.abs(products).sum(axis=(1, 2))[:, None]
    return volumes / np.where(is_flat, np.nan, whole)
