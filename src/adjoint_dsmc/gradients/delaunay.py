"""E[W | v] as the paper estimates it: linear interpolation on a Delaunay mesh of the particles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.checks import Array, InputError
from ..support.memory import require_memory
from ..support.sizes import DELAUNAY_BYTES
from ..support.threads import interruptibly


class DelaunayInterpolation:
    """A velocity outside the particles' convex hull takes the value of the nearest particle."""

    def __init__(self, velocities: Array, carried: Array) -> None:
        """The arrays, (N, 3) and (N, K), are the sweep's own, which it goes on to change."""
        require_memory("a Delaunay mesh of this run", DELAUNAY_BYTES * len(velocities), ". Use the regression")
        self.velocities, self.carried = velocities, carried

    def reset(self) -> None:
        """Nothing is kept from step to step."""

    def fit(self) -> None:
        interruptibly(self._build)

    def _build(self) -> None:
        from scipy.spatial import Delaunay, KDTree, QhullError

        self._mesh: Any = None  # the last step's mesh would add nearly half to the peak
        points = self.velocities.copy()
        try:
            self._mesh = Delaunay(points)
        except QhullError:
            raise InputError("there is no Delaunay mesh: the particles are too few or lie in a plane") from None
        self._mesh.transform  # noqa: B018  (computed on first use, which threads must not race for)
        self._tree, self._values = KDTree(points), self.carried.copy()
        self._place = np.argsort(self._tree.indices)

    def predict(self, velocities: Array) -> Array:
        from scipy.interpolate import LinearNDInterpolator

        # SciPy walks the mesh from one query to the next, so neighbours should follow each other.
        nearest = self._tree.query(velocities)[1]
        order = np.argsort(self._place[nearest])
        values = np.empty((len(velocities), self._values.shape[1]))
        values[order] = LinearNDInterpolator(self._mesh, self._values)(velocities[order])
        return np.where(np.isnan(values), self._values[nearest], values)

    def change(self, old_velocities: Array, old: Array, new_velocities: Array, new: Array) -> Array:
        return np.empty(0)

    def absorb(self, changes: Sequence[Array]) -> None:
        """The mesh is built afresh for each step."""
