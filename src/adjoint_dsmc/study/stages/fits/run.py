"""A fit that the study's configuration lists."""

from ....kernels.jit import load_kernels
from ....optimise.fit import fit
from ....optimise.fit_output import TITLE, as_variables
from ...task import Task
from .plan import Request


def fit_file(task: Task[Request]) -> None:
    load_kernels()
    options = {"replicas": False} | task.settings.options | {"seed": task.settings.seed, "threads": task.threads}
    with task.working():
        result = fit(task.inputs["observations"][0], options)
    task.write(TITLE, as_variables(result), **result.settings)
