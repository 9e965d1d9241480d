"""Minimisers over positive parameters, which keep their history."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..support.checks import Array

ValueAndGradient = Callable[[Array], tuple[float, Array]]
ValueAndAdjoint = Callable[[Array], tuple[float, Callable[[], Array]]]
"""Gives the value, and a function that goes on from the same forward solve to the gradient."""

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


def steepest_descent(function: ValueAndAdjoint, x0: Array, iterations: int) -> list[Iterate]:
    """Descend with Armijo backtracking. Each search starts from twice the last step, but at most from 1."""

    def iterate_if_below(ceiling: float, x: Array, solves: int) -> Iterate | None:
        """A step that is refused needs no gradient."""
        value, adjoint = function(x)
        return Iterate(x, value, adjoint(), solves) if value <= ceiling else None

    solves = 1
    value, adjoint = function(x0)
    history = [Iterate(x0, value, adjoint(), solves)]
    del adjoint  # it holds a whole run
    step = 1.0
    while len(history) <= iterations:
        x, value, gradient, _ = history[-1]
        pace = np.abs(gradient / x).max()
        step = min(1.0, 2 * step, LARGEST_CHANGE / pace if pace else 0)
        while step * np.abs(gradient).max() > SMALLEST_CHANGE * x.max():
            solves += 1
            ceiling = value - SUFFICIENT_DECREASE * step * (gradient @ gradient)
            if trial := iterate_if_below(ceiling, x - step * gradient, solves):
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
