"""What a search has learnt of the objective's curvature, and of its gradient's noise. Both are in the modes."""

import numpy as np

from ..estimation.estimated import CLEAR_OF_ZERO
from ..support.checks import Array

SECANTS = 8
SPREADS = 5
"""So many of the latest are remembered."""
EVEN_SHARE = 0.25
"""Of the noise, which is spread over all directions, since a few samples cannot show every noisy one."""


class Curvature:
    """A multiple of the wall's stiffness, with the BFGS updates of those steps along which it was clear."""

    def __init__(self, factor: float) -> None:
        self.factor = factor
        self.secants: list[tuple[Array, Array]] = []

    def learn(self, step: Array, change: Array, bending: float, noise: float, stiffness: Array) -> None:
        """`change` is that of the gradient, and `bending` that of the slope along the step, with this `noise`."""
        expected = self.factor * step @ stiffness @ step
        trust = 1 / (1 + (2 * noise / expected) ** 2)
        self.factor *= float(np.clip(1 + trust * (bending / expected - 1), 0.5, 3))
        if bending > CLEAR_OF_ZERO * noise:
            self.secants = [*self.secants, (step, change)][-SECANTS:]

    def matrix(self, stiffness: Array) -> Array:
        """The updates are damped as Powell does, so it stays positive."""
        matrix = self.factor * stiffness
        for step, change in self.secants:
            expected = matrix @ step
            bending = step @ expected
            share = min(1.0, float(0.8 * bending / max(bending - step @ change, 1e-300)))
            damped = share * change + (1 - share) * expected
            matrix = matrix + np.outer(damped, damped) / (step @ damped) - np.outer(expected, expected) / bending
        return matrix


def optimism_of(spread: Array, curvature: Array, freedom: Array) -> float:
    """Return the first-order gain that a gradient's noise alone promises. A full step on it loses half of that."""
    free = spread @ freedom
    return float(np.sum(free.T * (np.linalg.pinv(freedom.T @ curvature @ freedom) @ free.T)))


def pooled_noise(spreads: list[Array], curvature: Array, freedom: Array) -> Array:
    """Return the covariance of the last gradient's noise, over its optimism. The earlier ones help with its pattern."""
    optimisms = [(spread, optimism_of(spread, curvature, freedom)) for spread in spreads[-SPREADS:]]
    patterns = [spread.T @ spread / optimism for spread, optimism in optimisms if optimism > 0]
    sampled = (patterns[-1] + np.mean(patterns, axis=0)) / 2
    return EVEN_SHARE * curvature / freedom.shape[1] + (1 - EVEN_SHARE) * sampled
