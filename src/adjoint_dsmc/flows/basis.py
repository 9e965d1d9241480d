"""Where the moment adjoint of a flow lives: functions of velocity on each half-space of v_x, and zones of the gap."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.flow.cells import TALLIED
from ..support.checks import Array

LOWEST_DEGREE, HIGHEST_DEGREE = 3, 7
SLICES = 2**14
"""Zones end at whole multiples of 1/SLICES, so that a table gives a position's zone."""
COMPLEX_STEP = 1e-60
"""f′(x) = Im f(x + i·step)/step, without the cancellation of a difference."""
ONE, ACROSS, ALONG = (0, 0, 0, 0), (1, 0, 0, 0), (0, 0, 1, 0)

# Trapezoids in log |v_x| converge exponentially, and resolve the slow molecules at any scale.
_SPEEDS = np.exp(np.arange(-14, 2.6, 0.125))
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(2 * HIGHEST_DEGREE + 2)


def _powers(degree: int) -> list[tuple[int, ...]]:
    """Return all polynomials below the degree, those of that degree that are symmetric about x, and the slow terms."""
    every = itertools.product(range(degree + 1), [0], range(degree + 1), range(degree // 2 + 1))
    polynomials = [(a, p, b, c) for a, p, b, c in every if a + b + 2 * c <= degree - (b > 0)]
    slow = [(0, p, b, c) for p in range(1, degree - 2) for b, c in ((0, 0), (1, 0), (0, 1))]
    return [*polynomials, *slow]


@dataclass(frozen=True)
class Basis:
    """Products of powers of |v_x|, e = 1/(1 + |v_x|/slow), v_y and ρ = v_y² + v_z². The first is the constant.

    A molecule that grazes the walls stays in the gas for long, so the adjoint changes fast near v_x = 0. Polynomials
    cannot follow that, but the powers of e can. A vector of coefficients has those for v_x < 0, then those for v_x > 0.
    """

    degree: int
    slow: float

    @functools.cached_property
    def powers(self) -> Array:
        return np.array(_powers(self.degree), np.int64)

    @property
    def half(self) -> int:
        return len(self.powers)

    @functools.cached_property
    def moments(self) -> Array:
        """Return the powers of all that a snapshot sums: b bᵀ, v_x b bᵀ, and b times what a cell tallies."""
        tallied = [(a, 0, b, c) for a, b, c in TALLIED]
        factors = np.concatenate([self.powers, self.powers + ACROSS, tallied])
        return np.unique((self.powers[:, None] + factors).reshape(-1, 4), axis=0)

    def vector(self, coefficients: dict[Any, float]) -> Array:
        """Return the coefficients of one half-space, from those of some powers."""
        return np.array([coefficients.get(tuple(powers), 0.0) for powers in self.powers.tolist()])

    @functools.cached_property
    def derivative_along(self) -> Array:
        """Return the matrix that takes a function's coefficients to those of its derivative in v_y."""
        columns = [self.vector({(a, p, b - 1, c): b, (a, p, b + 1, c - 1): 2 * c}) for a, p, b, c in self.powers]
        return np.array(columns).T

    def values(self, velocities: Array) -> Array:
        """Return (molecule, function), for both half-spaces."""
        speed, y, z = np.abs(velocities[:, 0]), velocities[:, 1], velocities[:, 2]
        variables = speed, self.slow / (self.slow + speed), y, y * y + z * z
        raised = [np.vander(variable, self.degree + 1, increasing=True) for variable in variables]
        values = math.prod(table[:, power] for table, power in zip(raised, self.powers.T, strict=True))
        return np.hstack([values * (velocities[:, :1] < 0), values * (velocities[:, :1] >= 0)])

    def gaussian_means(self, powers: Array, variances: Any, velocity: Any = 0.0, *, flux: bool = False) -> Array:
        """Return means over a Gaussian, or over its flux through a wall. The numbers may be complex."""
        across, along, sideways = np.sqrt(np.broadcast_to(variances, 3))
        speed, speed_weights = across * _SPEEDS, _SPEEDS ** (1 + flux) * np.exp(-(_SPEEDS**2) / 2)
        y, z = np.meshgrid(velocity + along * _NODES, sideways * _NODES)
        weights, (a, p, b, c) = np.outer(_NODE_WEIGHTS, _NODE_WEIGHTS).ravel(), powers.T[..., None]
        first = (speed**a * (self.slow / (self.slow + speed)) ** p) @ speed_weights / speed_weights.sum()
        return first * ((y.ravel() ** b * (y * y + z * z).ravel() ** c) @ weights) / weights.sum()


def rows_in(table: Array, powers: Array) -> Array:
    """Return the row of a table of powers at which each of some powers stands."""
    index = np.full(table.max(axis=0) + 1, len(table))
    index[*table.T] = np.arange(len(table))
    return index[*np.moveaxis(powers, -1, 0)]


def zone_edges(first: float, widest: float) -> Array:
    """Return zones that grow by 80% each from both walls, where the adjoint has its layers."""
    widths = [min(max(first, 2 / SLICES), widest)]
    while sum(widths) < 0.5:
        widths.append(min(1.8 * widths[-1], widest))
    lower = np.round(np.cumsum([0, *widths]) / sum(widths) * SLICES / 2) / SLICES
    return np.r_[lower, 1 - lower[-2::-1]]
