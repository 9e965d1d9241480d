"""Minimisers over positive parameters, which keep their history."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..support.checks import Array

ValueAndGradient = Callable[[Array], tuple[float, Array]]

SUFFICIENT_DECREASE = 1e-4
LARGEST_CHANGE = 0.5
"""No step moves a parameter by more than this fraction of itself. That keeps it positive, and in its valley."""
SMALLEST_CHANGE = 1e-8
"""Below this, a smooth objective changes by less than its round-off."""


class Iterate(NamedTuple):
    x: Array
    value: float
    gradient: Array
    solves: int
    """Evaluations of the function so far, each of which is one forward solve."""


def steepest_descent(function: ValueAndGradient, x0: Array, iterations: int) -> list[Iterate]:
    """Descend with Armijo backtracking. Each search starts from twice the last step, but at most from 1."""
    solves = 1
    history = [Iterate(x0, *function(x0), solves)]
    step = 1.0
    while len(history) <= iterations:
        x, value, gradient, _ = history[-1]
        pace = np.abs(gradient / x).max()
        step = min(1.0, 2 * step, LARGEST_CHANGE / pace if pace else 0)
        while step * np.abs(gradient).max() > SMALLEST_CHANGE * x.max():
            solves += 1
            trial = Iterate(x - step * gradient, *function(x - step * gradient), solves)
            if trial.value <= value - SUFFICIENT_DECREASE * step * (gradient @ gradient):
                history.append(trial)
                break
            step /= 2
        else:
            break
    return history


def quasi_newton(function: ValueAndGradient, x0: Array, bounds: Sequence[tuple[float, float]]) -> list[Iterate]:
    """Run SciPy's L-BFGS-B on the parameters' logarithms. Returns every evaluation that was the best so far."""
    from scipy.optimize import minimize

    history: list[Iterate] = []
    solves = 0

    def in_logarithms(y: Array) -> tuple[float, Array]:
        nonlocal solves
        solves += 1
        trial = Iterate(np.exp(y), *function(np.exp(y)), solves)
        if not history or trial.value < history[-1].value:
            history.append(trial)
        return trial.value, trial.gradient * trial.x

    options = {"ftol": 1e-15, "gtol": 1e-10, "maxfun": 200, "maxls": 8}
    minimize(in_logarithms, np.log(x0), jac=True, method="L-BFGS-B", bounds=np.log(bounds), options=options)
    return history
