"""Cercignani, Lampis and Lord's kernel as a matrix in the adjoint's basis.

The kernel acts on each axis of the velocity, and on the rotation, by itself. So the functions are tabulated on a
product of four grids, and the mean of each after a hit takes a small matrix for each axis. Least squares then bring
those means back into the basis, weighted by about what arrives at the walls. Speeds are times √m here.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import i0e, roots_genlaguerre

from ....physics.gas import Component
from ....support.checks import Array
from .basis import Basis

REACH = 6.5
"""Of the grids, in thermal speeds."""
SPACING = 0.45
"""At a Maxwellian's centre, in its thermal speeds."""
STENCIL = 8
"""The nodes through which a function is interpolated. That is exact for every polynomial of the basis."""
STEP = 1e-4
"""For the small matrices' derivatives."""
_LEGENDRE = np.polynomial.legendre.leggauss(96)
_GAUSSIAN = np.linspace(-7.5, 7.5, 121)


class Blend(NamedTuple):
    temperature: float
    velocity: float
    normal: float
    tangential: float
    rotational: float


class Projection:
    def __init__(
        self, basis: Basis, transform: Array, species: Component, arriving: Sequence[tuple[float, float]]
    ) -> None:
        self.root_mass = math.sqrt(species.mass)
        self.half_modes = species.rotational_modes / 2
        centres, temperatures = np.transpose(arriving)
        centres = centres * self.root_mass
        spreads = np.sqrt(temperatures)
        slowest = basis.slow_speeds[0]
        self.across = _nodes(0, REACH * spreads.max(), lambda u: min(0.3 * (u + slowest), _spacing(u, 0, spreads)))
        lowest = (centres - REACH * spreads).min()
        self.along = _nodes(lowest, (centres + REACH * spreads).max(), lambda u: _spacing(u, centres, spreads))
        self.sideways = _nodes(SPACING * spreads.min() / 2, REACH * spreads.max(), lambda u: _spacing(u, 0, spreads))
        self.rotation, rotation_weights = self._rotation_rule(basis, temperatures.mean())

        grid = np.array(np.meshgrid(self.across, self.along, self.sideways, self.rotation, indexing="ij"))
        across, along, sideways, _ = grid
        flux = sum(
            across * np.exp(-(across**2 + (along - centre) ** 2 + sideways**2) / (2 * temperature)) / temperature**2
            for centre, temperature in zip(centres, temperatures, strict=True)
        )
        cells = np.einsum(
            "a,b,c,d->abcd", *map(np.gradient, (self.across, self.along, self.sideways)), rotation_weights
        )
        grid[:3] /= self.root_mass
        values = transform @ basis.values(grid.reshape(4, -1), species.mass)
        weighted = values * (flux * cells).ravel()
        self._values = values.reshape(-1, *cells.shape)
        self._fit = np.linalg.solve(weighted @ values.T, weighted).T
        self._known: dict[tuple[Blend, str], Array] = {}

    def _rotation_rule(self, basis: Basis, temperature: float) -> tuple[Array, Array]:
        """Gauss's, with a node for each power of the energy."""
        if not self.half_modes:
            return np.zeros(1), np.ones(1)
        nodes, weights = roots_genlaguerre(basis.rotation_powers.max() + 1, self.half_modes - 1)
        return temperature * nodes, weights

    def reflection(self, blend: Blend) -> Array:
        if (blend, "") not in self._known:
            self._known[blend, ""] = self._projected(self._kernels(blend, blend))
        return self._known[blend, ""]

    def slope(self, blend: Blend, field: str) -> Array:
        if (blend, field) not in self._known:
            kernels = self._kernels(blend, blend)
            slope = np.zeros((len(self._values), len(self._values)))
            for axis, change in enumerate(self._kernel_slopes(blend, field)):
                if np.abs(change).max() > 1e-9:
                    slope += self._projected([*kernels[:axis], change, *kernels[axis + 1 :]])
            self._known[blend, field] = slope
        return self._known[blend, field]

    def _kernel_slopes(self, blend: Blend, field: str) -> list[Array]:
        """By differences of second order. Those in an accommodation look away from its nearer limit."""
        value = getattr(blend, field)
        if field in ("temperature", "velocity"):
            step = STEP * (blend.temperature if field == "temperature" else math.sqrt(blend.temperature))
            stencil = {-1: -0.5, 1: 0.5}
        else:
            step = STEP if value < 0.5 else -STEP
            stencil = {0: -1.5, 1: 2.0, 2: -0.5}
        moved = [self._kernels(blend._replace(**{field: value + place * step}), blend) for place in stencil]
        return [np.tensordot(list(stencil.values()), of_axis, 1) / step for of_axis in zip(*moved, strict=True)]

    def _projected(self, kernels: Sequence[Array]) -> Array:
        means = self._values
        for kernel in kernels:  # each turn moves an axis to the end, so that all four return to their places
            means = np.tensordot(means, kernel, (1, 1))
        return means.reshape(len(means), -1) @ self._fit

    def _kernels(self, blend: Blend, near: Blend) -> list[Array]:
        """Return for each axis (node before, node after): the weights of a function's mean after the hit."""
        kept = 1 - blend.tangential
        spread = math.sqrt((1 - kept**2) * blend.temperature)
        wall = self.root_mass * blend.velocity
        chances = np.exp(-(_GAUSSIAN**2) / 2)
        along = (wall + kept * (self.along - wall))[:, None] + spread * _GAUSSIAN
        sideways = kept * self.sideways[:, None] + spread * _GAUSSIAN
        on_both_sides = _mean_by_interpolation(np.r_[-self.sideways[::-1], self.sideways], sideways, chances)
        below, above = np.split(on_both_sides, 2, axis=1)
        return [
            self._normal_kernel(blend, near if near.normal > 100 * STEP else blend),
            _mean_by_interpolation(self.along, along, chances),
            below[:, ::-1] + above,
            self._rotation_kernel(blend),
        ]

    def _normal_kernel(self, blend: Blend, near: Blend) -> Array:
        """The speed has Rice's law. The points crowd toward its lower end, where the slow functions turn.

        They are those of a blend that is `near`, so that a difference does not see the quadrature's error move.
        """

        def rice(of: Blend) -> tuple[Array, float]:
            return math.sqrt(1 - of.normal) * self.across[:, None], math.sqrt(max(of.normal, 1e-14) * of.temperature)

        kept, spread = rice(near)
        lowest = np.maximum(kept - 7.5 * spread, 0)
        places = (_LEGENDRE[0] + 1) / 2
        speeds = lowest + (kept + 7.5 * spread - lowest) * places**2
        kept, spread = rice(blend)
        density = speeds * np.exp(-(((speeds - kept) / spread) ** 2) / 2) * i0e(speeds * kept / spread**2)
        return _mean_by_interpolation(self.across, speeds, density * places * _LEGENDRE[1])

    def _rotation_kernel(self, blend: Blend) -> Array:
        """The mean of each power of the energy is a Laguerre polynomial."""
        kept = (1 - blend.rotational) * self.rotation
        added = blend.rotational * blend.temperature
        means = [
            sum(
                math.comb(power, k)
                * math.prod(self.half_modes + j for j in range(k, power))
                * added ** (power - k)
                * kept**k
                for k in range(power + 1)
            )
            for power in range(len(self.rotation))
        ]
        return np.linalg.solve(np.vander(self.rotation, increasing=True).T, np.array(means)).T


def _spacing(place: float, centres: Array | float, spreads: Array) -> float:
    return float(SPACING * np.sqrt(spreads**2 + 0.2 * (place - centres) ** 2).min())


def _nodes(lowest: float, highest: float, spacing: Callable[[float], float]) -> Array:
    nodes = [lowest]
    while nodes[-1] < highest or len(nodes) < STENCIL:
        nodes.append(nodes[-1] + spacing(nodes[-1] + spacing(nodes[-1]) / 2))
    return np.array(nodes)


def _mean_by_interpolation(nodes: Array, points: Array, chances: Array) -> Array:
    """Return (row of the points, node): the weights on a function's values that give its mean over each row."""
    points = np.clip(points, nodes[0], nodes[-1])
    first = np.clip(np.searchsorted(nodes, points) - STENCIL // 2, 0, len(nodes) - STENCIL)
    near = first[..., None] + np.arange(STENCIL)
    shares = np.ones(near.shape) * (chances / chances.sum(axis=-1, keepdims=True))[..., None]
    for other in range(STENCIL):
        gaps = nodes[near] - nodes[near[..., other, None]]
        gaps[..., other] = 1
        factors = (points - nodes[near[..., other]])[..., None] / gaps
        factors[..., other] = 1
        shares *= factors
    places = near + len(nodes) * np.arange(len(points))[:, None, None]
    return np.bincount(places.ravel(), shares.ravel(), len(points) * len(nodes)).reshape(len(points), len(nodes))
