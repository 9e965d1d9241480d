"""A fit that the study's configuration lists."""

from ....calibration.fit import fit
from ....calibration.output import as_variables
from ....kernels.jit import load_kernels
from ...task import Task
from .options import request_for
from .plan import FitSettings


def fit_file(task: Task[FitSettings]) -> None:
    load_kernels()
    settings = task.settings
    with task.working():
        result = fit(request_for(task.inputs["observations"][0], settings.options, settings.seed, task.threads))
        variables = as_variables(result)
    task.write(result.title, variables, **result.settings)
