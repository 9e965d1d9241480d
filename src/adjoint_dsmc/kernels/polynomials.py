"""Polynomials in three variables, given as lists of terms."""

import numpy as np

from .jit import Array, In1, Ints1, Ints2, InView2, OutView2, inline, kernel
from .vectors import scratch

_WIDTH = 128  # points whose table of powers stays in the first-level cache


@inline
def _fill_powers(powers: Array, points: Array, degrees: Array) -> None:
    for axis in range(3):
        if degrees[axis] > 0:
            base = powers[axis, 1]
            for k in range(len(points)):
                base[k] = points[k, axis]
            for degree in range(2, degrees[axis] + 1):
                lower = powers[axis, degree - 1]
                higher = powers[axis, degree]
                for k in range(_WIDTH):
                    higher[k] = lower[k] * base[k]


@kernel
def evaluate(points: InView2, exponents: Ints2, coefficients: In1, columns: Ints1, out: OutView2) -> None:
    """Set each column of `out` to the sum of the terms that name it in `columns`."""
    degrees = np.zeros(3, np.int64)
    for term in range(len(exponents)):
        for axis in range(3):
            degrees[axis] = max(degrees[axis], exponents[term, axis])
    rows = max(degrees[0], degrees[1], degrees[2]) + 1
    powers = scratch(3 * rows, _WIDTH).reshape(3, rows, _WIDTH)
    totals = scratch(out.shape[1], _WIDTH)
    powers[:] = 1
    for first in range(0, len(points), _WIDTH):
        _fill_powers(powers, points[first : first + _WIDTH], degrees)
        totals[:] = 0
        for term in range(len(exponents)):
            x = powers[0, exponents[term, 0]]
            y = powers[1, exponents[term, 1]]
            z = powers[2, exponents[term, 2]]
            total = totals[columns[term]]
            coefficient = coefficients[term]
            for k in range(_WIDTH):
                total[k] += coefficient * x[k] * y[k] * z[k]
        block = out[first : first + _WIDTH]
        for column in range(out.shape[1]):
            total = totals[column]
            for k in range(len(block)):
                block[k, column] = total[k]
