"""The N → ∞ limit of Algorithm 1 for isotropic Maxwell molecules, and its adjoint.

Averaged over σ, a monomial of v′ = c + |u|σ/2 is a polynomial of the same degree in (v, w). So the moments up to any
degree obey a closed quadratic recursion, m ← m + μΔt (P(m, m) − m).
"""

import functools
import itertools
import math
from collections.abc import Mapping

import numpy as np

from ..support.checks import Array
from .monomials import Powers, monomial_index, monomials


def _odd_factorial(n: int) -> int:
    return math.prod(range(n, 0, -2))


def gaussian_moments(degree: int, variance: Array) -> Array:
    powers = monomials(degree)
    standard = np.array([0 if n % 2 else _odd_factorial(n - 1) for n in range(degree + 1)], float)
    return np.prod(standard[powers] * variance ** (powers // 2), axis=1)


@functools.cache
def _axis_expansion(centre: int, relative: int) -> Array:
    """Return the coefficients of v^p w^(centre + relative − p) in ((v + w)/2)^centre ((v − w)/2)^relative."""
    coefficients = np.ones(1)
    for factor in [(0.5, 0.5)] * centre + [(-0.5, 0.5)] * relative:
        coefficients = np.convolve(coefficients, factor)
    return coefficients


@functools.cache
def _gain_tensor(degree: int) -> tuple[Array, Array, Array, Array]:
    """Return P as sparse entries: P(m, m)[row] = Σ weight·m[left]·m[right]."""
    index = monomial_index(degree)
    entries = []
    for row, powers in enumerate(monomials(degree).tolist()):
        totals: dict[tuple[int, ...], Array] = {}  # by the joint degree of v and w on each axis
        for halves in itertools.product(*(range(power // 2 + 1) for power in powers)):
            order = sum(halves)
            # The binomial coefficients, times ⟨σ^(2·halves)⟩
            weight = math.prod(
                math.comb(p, 2 * h) * _odd_factorial(2 * h - 1) for p, h in zip(powers, halves, strict=True)
            )
            for split in (s for s in monomials(order).tolist() if sum(s) == order):  # the terms of |u|^(2·order)
                ways = math.factorial(order) / math.prod(map(math.factorial, split))
                axes = [_axis_expansion(p - 2 * h, 2 * s) for p, h, s in zip(powers, halves, split, strict=True)]
                block = np.einsum("i,j,k->ijk", *axes) * (weight * ways / _odd_factorial(2 * order + 1))
                totals[block.shape] = totals.get(block.shape, 0) + block
        for shape, block in totals.items():
            left = index[: shape[0], : shape[1], : shape[2]]
            entries.append((np.full(block.size, row), left.ravel(), left.ravel()[::-1], block.ravel()))
    rows, left, right, weights = (np.concatenate(column) for column in zip(*entries, strict=True))
    return rows, left, right, weights


def evolve(initial: Array, degree: int, probability: float, steps: int) -> Array:
    """Return the moments at every step. `probability` is μΔt."""
    rows, left, right, weights = _gain_tensor(degree)
    history = np.empty((steps + 1, len(initial)))
    history[0] = initial
    for step, now in enumerate(history[:-1]):
        gain = np.bincount(rows, weights * now[left] * now[right], len(now))
        history[step + 1] = now + probability * (gain - now)
        history[step + 1, 0] = 1  # round-off in the mass would grow
    return history


def evolve_adjoint(
    history: Array, degree: int, probability: float, sources: Mapping[int, Mapping[Powers, float]]
) -> tuple[Array, float]:
    """Return dJ/dm at every step, which are the coefficients of the polynomial −γ(v), and dJ/d(μΔt)."""
    rows, left, right, weights = _gain_tensor(degree)
    adjoint = np.zeros_like(history)
    in_probability = 0.0
    for step in reversed(range(len(history))):
        if step + 1 < len(history):
            now = history[step]
            later = adjoint[step + 1]
            pulled = 2 * np.bincount(left, later[rows] * weights * now[right], len(now))  # P is symmetric
            in_probability += (pulled / 2 - later) @ now
            adjoint[step] = later + probability * (pulled - later)
        for powers, coefficient in sources.get(step, {}).items():
            adjoint[step, monomial_index(degree)[powers]] += coefficient
        adjoint[step, 0] = 0  # mass cannot vary
    return adjoint, in_probability
