"""L*[f]γ on a cubic grid (Caflisch et al. 2021, Appendix A)."""

import itertools
import math

import numpy as np

from ..kernels import grid
from ..support.checks import Array
from ..support.threads import blocks, in_parallel, until_cancelled

RINGS = AZIMUTHS = 10
PARTS = 8
"""Fixed shares of the shells, so that the order of the sum does not depend on the threads."""
NODES_FOR_A_CALL = 10**6
"""Shells times nodes that take about a tenth of a second."""


def sphere_rule(gauss_legendre: bool) -> tuple[Array, Array]:
    """Return the upper hemisphere's nodes, (ring, azimuth, 3), and the weight of one node of each ring."""
    if gauss_legendre:
        heights, weights = np.polynomial.legendre.leggauss(RINGS)
    else:
        heights = (2 * np.arange(RINGS) + 1) / RINGS - 1
        weights = np.full(RINGS, 2 / RINGS)
    height = heights[RINGS // 2 :, None]
    angle = np.pi * (2 * np.arange(AZIMUTHS) / AZIMUTHS - 1)
    radius = np.sqrt(1 - height**2)
    nodes = np.stack(np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), height), axis=-1)
    return nodes, weights[RINGS // 2 :] / (2 * AZIMUTHS)


class CollisionOperator:
    def __init__(self, points: int, gauss_legendre: bool, threads: int, extrapolate: bool = True) -> None:
        """Beyond the grid, γ goes on linearly if `extrapolate`, and else keeps its value at the edge."""
        self.points = points
        self.extrapolate = extrapolate
        self.threads = threads
        self.nodes, self.weights = sphere_rule(gauss_legendre)
        line = np.arange(1 - points, points)
        offsets = np.stack(np.meshgrid(line, line, line, indexing="ij"), axis=-1).reshape(-1, 3)
        shell = 8 * (offsets**2).sum(axis=1) + (offsets & 1) @ [4, 2, 1]
        order = np.argsort(shell, kind="stable")
        self.offsets = offsets[order]
        edges = np.append(np.unique(shell[order], return_index=True)[1], len(order))
        pairs = np.cumsum(np.prod(points - np.abs(self.offsets), axis=1))[edges[1:] - 1]
        cuts = [0, *np.searchsorted(pairs, pairs[-1] * np.arange(1, PARTS) / PARTS), len(pairs)]
        self.parts = [edges[first : last + 1] for first, last in itertools.pairwise(cuts)]
        target = np.arange(points * points) % points + line[:, None]
        self.inside = ((target >= 0) & (target < points)).astype(float)

    def gain(self, gamma: Array, density: Array) -> Array:
        """Return Σ_w f(w) ⟨γ(v′)⟩_σ. `density` is the probability of each node."""
        occupied = (density != 0).any(axis=2)
        ends = np.column_stack([occupied.argmax(axis=1), self.points - occupied[:, ::-1].argmax(axis=1)])
        support = ends * occupied.any(axis=1)[:, None]
        padded = self._extended(gamma)

        def part(shells: Array) -> Array:
            gain = np.zeros((self.points, self.points**2))
            for rows in until_cancelled(blocks(len(shells) - 1, 1 + NODES_FOR_A_CALL // self.points**3)):
                grid.add_gain(
                    gain,
                    density.reshape(gain.shape),
                    padded,
                    self.offsets,
                    shells[rows.start : rows.stop + 1],
                    support,
                    self.inside,
                    self.nodes,
                    self.weights,
                    self.extrapolate,
                )
            return gain

        return np.sum(in_parallel(part, self.parts, self.threads), axis=0).reshape(gamma.shape)

    def _extended(self, gamma: Array) -> Array:
        """Extend γ in x and y as far as any v′ can reach."""
        pad = math.ceil(math.sqrt(3) / 2 * self.points) + 2
        place = np.arange(-pad, self.points + pad)
        if not self.extrapolate:
            place = place.clip(0, self.points - 1)
        cell = place.clip(0, self.points - 2)
        share = (place - cell)[:, None]
        gamma = (1 - share[:, None]) * gamma[cell] + share[:, None] * gamma[cell + 1]
        gamma = (1 - share) * gamma[:, cell] + share * gamma[:, cell + 1]
        return np.ascontiguousarray(gamma).reshape(len(place), -1)
