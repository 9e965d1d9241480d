"""A gas's viscosity and conductivity, and its slip and jump at one of Maxwell's walls."""

import functools
import math

import numpy as np

from ....support.checks import Array

SLIP_LAYER = (0.1251, 0.0822, -0.004, 0.0034)
JUMP_LAYER = (0.1291, 0.1154, 0.0098, 0.016)
"""The coefficients of `layer_terms`. workflow/benchmarks/slip_laws.py fits them to DSMC runs."""


@functools.lru_cache(maxsize=64)
def sonine_factors(omega: float, alpha: float) -> tuple[float, float]:
    """Return the viscosity and the conductivity in Chapman and Enskog's third approximation, over their first."""
    # The collision integrals Ω(2, s) and Ω(4, 4), over Ω(2, 2).
    speeds = np.cumprod([1.0, *(s + 2.5 - omega for s in range(2, 6))])
    fourth = speeds[2] * _mean_deflection(4, alpha) / _mean_deflection(2, alpha)

    def factor(second: list[float], mixed: list[float], third: list[float], of_fourth: float) -> float:
        first_row = [4.0, speeds[:2] @ [7, -2], speeds[:3] @ [63 / 8, -9 / 2, 1 / 2]]
        second_row = [first_row[1], speeds[:3] @ second, speeds[:4] @ mixed]
        third_row = [first_row[2], second_row[2], speeds @ third + of_fourth * fourth]
        return float(4 * np.linalg.inv(np.array([first_row, second_row, third_row], float))[0, 0])

    viscosity = factor(
        [301 / 12, -7, 1],
        [1365 / 32, -321 / 16, 25 / 8, -1 / 4],
        [25137 / 256, -1755 / 32, 381 / 32, -9 / 8, 1 / 16],
        1 / 2,
    )
    conductivity = factor(
        [77 / 4, -7, 1],
        [945 / 32, -261 / 16, 25 / 8, -1 / 4],
        [14553 / 256, -1215 / 32, 313 / 32, -9 / 8, 1 / 16],
        1 / 6,
    )
    return viscosity, conductivity


def _mean_deflection(power: int, alpha: float) -> float:
    """Return the mean of 1 − cosⁿχ, where cos χ = 2 R^(1/α) − 1."""
    return 1 - sum(math.comb(power, k) * (-2) ** k * alpha / (alpha + k) for k in range(power + 1))


def layer_terms(accommodation: float, omega: float, alpha: float) -> Array:
    """Return the terms of the Knudsen layer's share of a slip or a jump. It vanishes with the accommodation."""
    return accommodation * np.array([1, omega - 0.5, 1 - 1 / alpha, 1 - accommodation])


def wall_grips(accommodation: float, omega: float, alpha: float) -> tuple[float, float]:
    """Return the momentum and the energy that a wall takes, over what the gas beside it brings in excess of its own.

    Maxwell's 2a/(2 − a) is exact for a small accommodation a. The Knudsen layer weakens it.
    """
    maxwell = 2 * accommodation / (2 - accommodation)
    terms = layer_terms(accommodation, omega, alpha)
    return maxwell / float(1 + terms @ SLIP_LAYER), maxwell / float(1 + terms @ JUMP_LAYER)
