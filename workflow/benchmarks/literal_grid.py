"""The grid scheme's gain term as Appendix A writes it: six loops over two velocities, then the sphere."""

import math

import numba
import numpy as np

from adjoint_dsmc.kernels.jit import Array


def published_sphere() -> Array:
    angle, height = np.meshgrid(-np.pi + 2 * np.pi * np.arange(10) / 10, -0.9 + 0.2 * np.arange(10))
    radius = np.sqrt(1 - height**2)
    return np.column_stack([(radius * np.cos(angle)).ravel(), (radius * np.sin(angle)).ravel(), height.ravel()])


@numba.njit(fastmath=True, inline="always")
def _trilinear(gamma: Array, x: float, y: float, z: float) -> float:
    """Interpolate, and beyond the grid extrapolate from the outermost cell."""
    last = len(gamma) - 2.0
    a, b, c = min(max(np.floor(x), 0.0), last), min(max(np.floor(y), 0.0), last), min(max(np.floor(z), 0.0), last)
    i, j, k, one = np.uint64(a), np.uint64(b), np.uint64(c), np.uint64(1)
    a, b, c = x - a, y - b, z - c
    low = (1 - b) * ((1 - c) * gamma[i, j, k] + c * gamma[i, j, k + one])
    low += b * ((1 - c) * gamma[i, j + one, k] + c * gamma[i, j + one, k + one])
    high = (1 - b) * ((1 - c) * gamma[i + one, j, k] + c * gamma[i + one, j, k + one])
    high += b * ((1 - c) * gamma[i + one, j + one, k] + c * gamma[i + one, j + one, k + one])
    return (1 - a) * low + a * high


@numba.njit(fastmath=True)
def literal_gain(gamma: Array, density: Array, sphere: Array, planes: int) -> Array:
    """Fill the first `planes` planes of the gain. Each takes the same work."""
    gain = np.zeros_like(gamma)
    sx, sy, sz = sphere[:, 0].copy(), sphere[:, 1].copy(), sphere[:, 2].copy()
    for i, j, k in np.ndindex(gamma[:planes].shape):
        for p, q, r in np.ndindex(gamma.shape):
            radius, total = 0.5 * math.sqrt((i - p) ** 2 + (j - q) ** 2 + (k - r) ** 2), 0.0
            for s in range(len(sphere)):
                total += _trilinear(
                    gamma, (i + p) / 2 + radius * sx[s], (j + q) / 2 + radius * sy[s], (k + r) / 2 + radius * sz[s]
                )
            gain[i, j, k] += density[p, q, r] * total / len(sphere)
    return gain
