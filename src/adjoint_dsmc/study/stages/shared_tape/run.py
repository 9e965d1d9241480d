"""Records the tape, and solves on it."""

from collections.abc import Callable

from ....gradients.dsmc_type import DsmcType
from ....gradients.remedies import SCHEMES
from ....kernels.jit import load_kernels
from ....run.forward import Run, open_run, solve
from ....support.checks import Array
from ....support.netcdf import Variable
from ...grids import on_grid
from ...job import Runs
from ...names import GRADIENT_AXES
from ...runs import SIX, AnyRuns, each_seed, in_temperature, setup_of
from ...task import Task
from .plan import GridRun


def record(task: Task[Runs]) -> None:
    (run,) = each_seed(task, lambda seed: solve(setup_of(task, seed)))
    run.to_netcdf(task.output)


def _solve(task: Task[AnyRuns], solver: Callable[[Run], Array]) -> None:
    load_kernels()
    run = open_run(task.inputs["tape"][0], threads=task.threads)
    with task.working():
        found = solver(run)
    task.kind = "on_shared_tape"
    variables = {"gradient": Variable("objective parameter", found, "derivative of the objective")}
    task.write("Gradients on the shared tape", GRADIENT_AXES | variables)


def by_adjoint_dsmc(task: Task[Runs]) -> None:
    _solve(task, lambda run: in_temperature(run, SIX))


def by_dsmc_type(task: Task[Runs]) -> None:
    _solve(task, lambda run: in_temperature(run, SIX, DsmcType()))


def by_grid(task: Task[GridRun]) -> None:
    _solve(task, lambda run: on_grid(run, SIX, task.settings.points, SCHEMES["improved"]))
