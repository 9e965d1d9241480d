"""The paper's two optimisations, by its steepest descent and by L-BFGS-B on the same random numbers."""

from collections.abc import Callable

import numpy as np

from ....gradients.api import gradient
from ....models.uniform import UniformModel
from ....optimise.minimisers import Iterate, quasi_newton, steepest_descent
from ....optimise.reduced import ReducedObjective
from ....physics.gaussian import Gaussian
from ....physics.objective import LeastSquares, terms_of
from ....physics.observables import Moment, Polynomial
from ....run.forward import solve, value
from ....run.setup import Setup
from ....support.checks import Array
from ....support.netcdf import Variable
from ...names import PARAMETER_AXIS, labels
from ...runs import each_seed, gas_of, seed_variable
from ...task import Task
from .plan import Example

OPTIMISERS = ["steepest_descent", "l_bfgs_b"]
MOST_ITERATES = 201


def example_of(settings: Example) -> tuple[LeastSquares, Array]:
    """Return the objective, and which temperatures are free."""
    axes = np.eye(3, dtype=int)
    if settings.observed:
        return LeastSquares([(Moment(*4 * axis), None) for axis in axes], settings.observed), np.full(3, True)
    mismatches = [Polynomial({tuple(2 * axis): 1, tuple(4 * axis): -0.5}) for axis in axes]
    return LeastSquares([(mismatch, None) for mismatch in mismatches], np.zeros(3)), np.array([False, True, False])


def optimise(task: Task[Example]) -> None:
    settings = task.settings
    objective, free = example_of(settings)
    length = max(settings.iterations + 1, MOST_ITERATES)

    def histories(seed: int) -> list[Array]:
        sizes = settings.model_dump(include={"particles", "dt", "t_final"})
        start = Gaussian(settings.temperature)
        gas = gas_of(settings)
        fixed = {"temperature": ~free}
        setup = Setup.checked(start, **sizes, seed=seed, gas=gas, threads=task.threads)
        problem = ReducedObjective(UniformModel(setup, objective), fixed)

        def value_and_adjoint(x: Array) -> tuple[float, Callable[[], Array]]:
            run = solve(setup.with_parameters(problem.parameters(x)), terms_of(objective, setup.dt, setup.steps))
            return value(run, objective), lambda: gradient(run, objective)["temperature"][free]

        def table(history: list[Iterate]) -> Array:
            rows = np.full((length, 6), np.nan)
            for row, own in zip(rows, history, strict=False):
                row[:] = *problem.parameters(own.x)["temperature"], own.value, np.linalg.norm(own.gradient), own.solves
            return rows

        descent = steepest_descent(value_and_adjoint, problem.x0, settings.iterations)
        return [table(descent), table(quasi_newton(problem, problem.x0, problem.bounds))]

    found = np.array(each_seed(task, histories))
    axes = "run optimiser iteration"
    variables = labels("optimiser", OPTIMISERS, "optimiser") | {
        "temperature": Variable(
            f"{axes} parameter", found[..., :3], "initial temperature; NaN after the last iteration"
        ),
        "value": Variable(axes, found[..., 3], "objective"),
        "gradient_norm": Variable(axes, found[..., 4], "length of the objective's gradient"),
        "solves": Variable(axes, found[..., 5], "forward solves so far"),
    }
    task.write("Histories of an optimisation", seed_variable(task) | PARAMETER_AXIS | variables)
