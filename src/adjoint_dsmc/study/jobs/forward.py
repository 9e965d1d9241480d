"""Forward runs that are stored as tapes."""

from ...kernels.jit import load_kernels
from ...run.forward import solve
from ..task import Task
from .runs import setup_of, tape_path


def write_tapes(task: Task) -> None:
    load_kernels()
    for seed in task.settings["seeds"]:
        with task.working():
            run = solve(setup_of(task, seed))
        run.to_netcdf(tape_path(task.output, seed))
        del run


def write_example(task: Task) -> None:
    """Store one small run with its pairs and σ written out."""
    load_kernels()
    solve(setup_of(task, task.settings["seeds"][0])).to_netcdf(task.output, explicit=True)
