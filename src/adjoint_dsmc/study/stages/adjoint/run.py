"""Adjoint DSMC gradients of the paper's six objectives."""

from ....physics.observables import means
from ....support.netcdf import Variable
from ...job import Runs
from ...names import GRADIENT_AXES
from ...runs import OBSERVED, SIX, each_run, in_temperature, moment_variables, seed_variable
from ...task import Task


def differentiate(task: Task[Runs]) -> None:
    results = each_run(
        task, lambda run: (in_temperature(run, SIX), means(OBSERVED, run.velocities, task.threads)), task.memory
    )
    variables = {
        "gradient": Variable("run objective parameter", [found for found, _ in results], "adjoint DSMC gradient")
    }
    variables |= moment_variables([moments for _, moments in results])
    task.write("Adjoint DSMC gradients of forward runs", seed_variable(task) | GRADIENT_AXES | variables)
