"""The adjoint equation in a small basis: φ = δJ/δf = Σ c_k b_k(v), with matrices that a run's particles sample.

With M = Σ_particles b bᵀ before a step, going back over it adds M⁻¹ Σ_collisions (b(v) + b(w)) Δφ to c. Here
Δφ = φ(v′) + φ(w′) − φ(v) − φ(w). The sum is Q c, for the matrix Q = Σ (b(v) + b(w)) Δbᵀ, which is never formed.

The basis is the monomials up to a degree, and then the objective's own functions that are no polynomials: particles
that do not collide again keep those in φ, with all their sharp features.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..kernels import regression
from ..physics.monomials import monomials, product_rows
from ..run.steppers import mean_and_variance
from ..support.checks import Array
from ..support.threads import blocks, in_parallel

RIDGE = 1e-10
"""Of each function's largest square so far. It keeps M regular if the velocities lie in a plane or on few points."""

Function = Callable[[Array], Array]


class Sums(NamedTuple):
    """Over some particles."""

    monomials: Array
    """Up to twice the degree, which are the products of two."""
    border: Array
    """Each further function times the whole basis."""
    tested: Array
    """Each column of some values times the whole basis."""


def added(parts: Sequence[Sums]) -> Sums:
    return parts[0] if len(parts) == 1 else Sums(*(np.sum(column, axis=0) for column in zip(*parts, strict=True)))


class Galerkin:
    """φ for several objectives, each at several degrees. A column is one of those: the objectives, degree by degree."""

    def __init__(
        self, velocities: Array, further: Sequence[Sequence[Function]], degrees: Sequence[int], threads: int
    ) -> None:
        """The sweep goes on to change `velocities`. `further` has each objective's own functions."""
        self.velocities = velocities
        self.threads = threads
        self.degree = max(degrees)
        self.centre, variance = mean_and_variance(velocities, threads)
        self.factor = 1 / math.sqrt(variance) if variance > 0 else 1.0
        self.terms = len(monomials(self.degree))
        self.further = [function for own in further for function in own]
        self.coefficients = np.zeros((len(degrees) * len(further), self.terms + len(self.further)))

        columns_by_basis: dict[tuple[int, ...], list[int]] = {}
        ends = itertools.pairwise(itertools.accumulate(map(len, further), initial=self.terms))
        for column, (degree, (first, stop)) in enumerate(itertools.product(degrees, ends)):
            basis = (*np.flatnonzero(monomials(self.degree).sum(axis=1) <= degree), *range(first, stop))
            columns_by_basis.setdefault(basis, []).append(column)
        self._systems = [(np.ix_(basis, basis), np.ix_(columns, basis)) for basis, columns in columns_by_basis.items()]

        self._monomials, self._border, _ = self._over_all(np.empty((len(velocities), 0)), 2 * self.degree)
        self._largest = np.where(np.arange(self.coefficients.shape[1]) < self.terms, 1.0, 1e-200)

    def observe(self, values: Array) -> None:
        """Add to each objective's φ the projection of a function, given on all particles as (N, objectives)."""
        tested = self._over_all(values, 0).tested
        self._add(np.tile(tested, (len(self.coefficients) // len(tested), 1)))

    def effects(self, before: Array, after: Array) -> tuple[Array, Sums]:
        """Return Δφ of some collisions, as (pairs, columns), and what to hand to `step_back` for them."""
        further_before = self._further_at(before)
        further_after = self._further_at(after)
        change = self._evaluate(after, further_after) - self._evaluate(before, further_before)
        effect = change[0::2] + change[1::2]
        gained = self._sums(before, further_before, effect.repeat(2, axis=0), 2 * self.degree)
        lost = self._sums(after, further_after, np.empty((len(after), 0)), 2 * self.degree)
        return effect, Sums(gained.monomials - lost.monomials, gained.border - lost.border, gained.tested)

    def step_back(self, change: Sums) -> None:
        self._monomials += change.monomials
        self._border += change.border
        self._add(change.tested)

    def _add(self, tested: Array) -> None:
        gram = self._monomials[product_rows(self.degree)]
        if self.further:
            gram = np.vstack([np.hstack([gram, self._border[:, : self.terms].T]), self._border])
        self._largest = np.maximum(self._largest, gram.diagonal())
        gram.flat[:: len(gram) + 1] += RIDGE * self._largest
        scale = self._largest**-0.5  # a further function may have any units
        gram = gram * np.outer(scale, scale)
        tested = tested * scale
        for matrix, own in self._systems:
            self.coefficients[own] += np.linalg.solve(gram[matrix], tested[own].T).T * scale[own[1]]

    def _further_at(self, velocities: Array) -> Array:
        return np.array([function(velocities) for function in self.further]).reshape(-1, len(velocities)).T

    def _evaluate(self, velocities: Array, further: Array) -> Array:
        out = np.empty((len(velocities), len(self.coefficients)))
        polynomial = self.coefficients[:, : self.terms]
        regression.predict(velocities, self.centre, self.factor, self.degree, np.ascontiguousarray(polynomial), out)
        return out + np.einsum("nf,cf->nc", further, self.coefficients[:, self.terms :]) if self.further else out

    def _over_all(self, values: Array, highest: int) -> Sums:
        def sums(rows: slice) -> Sums:
            return self._sums(self.velocities[rows], self._further_at(self.velocities[rows]), values[rows], highest)

        return added(in_parallel(sums, blocks(len(values)), self.threads))

    def _sums(self, velocities: Array, further: Array, values: Array, highest: int) -> Sums:
        """Most of the time goes into the plain monomials, which are summed only up to the degree `highest`."""
        columns = np.hstack([further, values]) if self.further else values
        products = len(monomials(highest))
        sums = np.zeros(products + self.terms * columns.shape[1])
        regression.add_moments(velocities, self.centre, self.factor, highest, columns, self.degree, sums)
        by_basis = sums[products:].reshape(-1, self.terms)
        if self.further:
            by_basis = np.hstack([by_basis, np.einsum("nc,nf->cf", columns, further)])
        return Sums(sums[:products], by_basis[: len(self.further)], by_basis[len(self.further) :])
