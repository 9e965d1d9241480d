"""E[W | v] by least squares on polynomials.

The normal equations are sums over the particles, so a step changes them only by its colliding particles. The whole
sweep then costs O(N + collisions), whatever the time step.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..kernels import regression
from ..physics.monomials import monomials, product_rows
from ..physics.objective import Sources
from ..physics.observables import Polynomial
from ..run.steppers import mean_and_variance
from ..support.checks import Array
from ..support.threads import blocks, in_parallel
from .sources import source_observables

PARTICLES_PER_TERM = 20
RIDGE = 1e-11
"""Keeps the fit finite when the velocities lie in a plane or on a few points."""


def default_degree(sources: Sequence[Sources]) -> int:
    """For Maxwell molecules, a polynomial objective has an adjoint of its own degree."""
    seen = source_observables(sources)
    return min(6, max(4, *(r.degree if isinstance(r, Polynomial) else 4 for r in seen)))


class Regression:
    def __init__(self, velocities: Array, carried: Array, degree: int, threads: int) -> None:
        """The arrays, (N, 3) and (N, K), are the sweep's own, which it goes on to change."""
        while degree > 0 and len(monomials(degree)) * PARTICLES_PER_TERM > len(velocities):
            degree -= 1
        self.velocities = velocities
        self.carried = carried
        self.degree = degree
        self.threads = threads
        self.centre, variance = mean_and_variance(velocities, threads)
        self.factor = 1 / math.sqrt(variance) if variance > 0 else 1.0
        self.terms = len(monomials(degree))
        self.products = len(monomials(2 * degree))

    def reset(self) -> None:
        """Sum the normal equations afresh, after every particle's value has changed."""
        pieces = blocks(len(self.velocities))
        sums = in_parallel(lambda rows: self._sums(self.velocities[rows], self.carried[rows]), pieces, self.threads)
        self.sums = np.sum(sums, axis=0)

    def fit(self) -> None:
        sums = self.sums / len(self.velocities)
        gram = sums[product_rows(self.degree)] + RIDGE * np.eye(self.terms)
        self._coefficients = np.linalg.solve(gram, sums[self.products :].reshape(-1, self.terms).T).T.copy()

    def predict(self, velocities: Array) -> Array:
        out = np.empty((len(velocities), self.carried.shape[1]))
        regression.predict(velocities, self.centre, self.factor, self.degree, self._coefficients, out)
        return out

    def change(self, old_velocities: Array, old: Array, new_velocities: Array, new: Array) -> Array:
        """Return what to `absorb` when some particles change."""
        return self._sums(new_velocities, new) - self._sums(old_velocities, old)

    def absorb(self, changes: Sequence[Array]) -> None:
        self.sums = sum(changes, self.sums)

    def _sums(self, velocities: Array, values: Array) -> Array:
        sums = np.zeros(self.products + self.terms * values.shape[1])
        regression.add_moments(velocities, self.centre, self.factor, 2 * self.degree, values, self.degree, sums)
        return sums
