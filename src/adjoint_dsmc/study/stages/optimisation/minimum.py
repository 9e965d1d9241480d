"""An example's exact minimum, and how far from it the minimum of one run lies."""

import numpy as np

from ....gradients.api import gradient
from ....optimise.minimisers import quasi_newton
from ....physics.exact import ExactSolution
from ....physics.gas import MaxwellGas
from ....physics.gaussian import Gaussian
from ....run.forward import solve
from ....support.checks import Array
from ....support.netcdf import Variable
from ...names import PARAMETER_AXIS
from ...runs import each_seed, seed_variable, setup_of
from ...task import Task
from .plan import Example
from .run import example_of

COLDEST = 1e-6
"""The lower bound on a temperature, as a share of the hottest in the first guess."""
RELATIVE_STEP = 1e-3


def _exact_solution(example: Example, temperature: Array) -> ExactSolution:
    gas = MaxwellGas(example.collision_rate or 0)
    return ExactSolution(Gaussian(temperature), example_of(example)[0], example.dt, example.t_final, gas)


def exact_minimum(example: Example) -> tuple[Array, float]:
    """Minimise the exact objective from the example's own start."""
    free = example_of(example)[1]
    temperature = np.array(example.temperature, float)

    def function(x: Array) -> tuple[float, Array]:
        temperature[free] = x
        solution = _exact_solution(example, temperature)
        return solution.value(), solution.gradient()["temperature"][free]

    best = quasi_newton(function, temperature[free], [(COLDEST * temperature.max(), np.inf)] * free.sum())[-1]
    temperature[free] = best.x
    return temperature, best.value


def _exact_hessian(example: Example, temperature: Array) -> Array:
    rows = []
    for step in np.diag(RELATIVE_STEP * temperature):
        above = _exact_solution(example, temperature + step).gradient()["temperature"]
        below = _exact_solution(example, temperature - step).gradient()["temperature"]
        rows.append((above - below) / (2 * step.sum()))
    return np.array(rows)


def measure_noise(task: Task[Example]) -> None:
    """To first order, a run's minimum lies one Newton step from the exact one. That costs one gradient."""
    example = task.settings
    objective, free = example_of(example)
    minimum = exact_minimum(example)[0]
    moves = free & (minimum > 2 * COLDEST * max(example.temperature))  # one that rests on its bound stays there
    inverse = np.linalg.pinv(_exact_hessian(example, minimum)[moves][:, moves])

    def displacement(seed: int) -> Array:
        run = solve(setup_of(task, seed, temperature=minimum.tolist()))
        step = np.zeros(3)
        step[moves] = -inverse @ gradient(run, objective)["temperature"][moves]
        return step

    steps = Variable("run parameter", each_seed(task, displacement), "Newton step from the exact minimiser")
    task.write("The noise of one run's optimum", seed_variable(task) | PARAMETER_AXIS | {"displacement": steps})
