"""All monomials up to a degree, in the order that the kernels use."""

import functools
import itertools

import numpy as np

from ..kernels import regression
from ..support.checks import Array

Powers = tuple[int, int, int]


@functools.cache
def monomials(degree: int) -> Array:
    """Return the powers of all monomials up to a degree, in lexicographic order."""
    every = itertools.product(range(degree + 1), repeat=3)
    return np.array([powers for powers in every if sum(powers) <= degree], np.int64)


@functools.cache
def monomial_index(degree: int) -> Array:
    """Return the table from three powers to their row in `monomials`."""
    index = np.full((degree + 1,) * 3, -1)
    index[tuple(monomials(degree).T)] = np.arange(len(monomials(degree)))
    return index


@functools.cache
def product_rows(degree: int) -> Array:
    """Return, for each two monomials, the row of their product among those of twice the degree."""
    powers = monomials(degree)
    return monomial_index(2 * degree)[*np.moveaxis(powers[:, None] + powers, -1, 0)]


def monomial_sums(velocities: Array, degree: int) -> Array:
    sums = np.zeros(len(monomials(degree)))
    regression.add_moments(velocities, np.zeros(3), 1.0, degree, np.empty((len(velocities), 0)), 0, sums)
    return sums
