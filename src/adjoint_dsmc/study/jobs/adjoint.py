"""Adjoint DSMC gradients of the paper's six objectives."""

from collections.abc import Sequence

import numpy as np

from ...gradients.api import gradient
from ...gradients.method import Method
from ...physics.observables import Observable, means, named_moments
from ...run.forward import Run, solve
from ...support.checks import Array
from ...support.netcdf import Variable
from ..names import GRADIENT_AXES, PARAMETER_AXIS, labels
from ..task import Task
from .moments import OBSERVED, moment_variables
from .runs import each_run, each_seed, seed_variable, setup_of

SIX = list(named_moments().values())


def in_temperature(run: Run, objectives: Sequence[Observable], method: Method | None = None) -> Array:
    return np.array([result["temperature"] for result in gradient(run, objectives, method=method)])


def differentiate(task: Task) -> None:
    results = each_run(
        task, lambda run: (in_temperature(run, SIX), means(OBSERVED, run.velocities, task.threads)), task.memory
    )
    variables = {
        "gradient": Variable("run objective parameter", [found for found, _ in results], "adjoint DSMC gradient")
    }
    variables |= moment_variables([moments for _, moments in results])
    task.write("Adjoint DSMC gradients of forward runs", seed_variable(task) | GRADIENT_AXES | variables)


def vary_step(task: Task) -> None:
    """Differentiate at the study's step, at finer ones, and at coarser ones as far as they are allowed."""
    t_final, rate = task.settings["t_final"], task.settings["collision_rate"]
    counts = {max(1, round(factor * t_final / task.settings["dt"])) for factor in (0.25, 0.5, 1, 2, 4)}
    steps = [
        t_final / count
        for count in sorted(counts)[::-1]
        if rate * t_final / count <= max(0.5, rate * task.settings["dt"] + 1e-9)
    ]
    found = each_seed(task, lambda seed: [in_temperature(solve(setup_of(task, seed, dt=dt)), SIX[::3]) for dt in steps])
    variables = labels("objective", ["T_x", "m4_x"], "moment at the final time") | {
        "dt": Variable("dt", steps, "time step"),
        "gradient": Variable("run dt objective parameter", found, "adjoint DSMC gradient"),
    }
    task.write("Adjoint DSMC gradients at several time steps", seed_variable(task) | PARAMETER_AXIS | variables)
