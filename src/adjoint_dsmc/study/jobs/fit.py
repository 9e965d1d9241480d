"""A fit that the study's configuration lists."""

from ...kernels.jit import load_kernels
from ...optimise.fit import fit
from ...optimise.fit_output import TITLE, as_variables
from ..task import Task


def fit_file(task: Task) -> None:
    load_kernels()
    with task.working():
        result = fit(
            task.inputs[-1], task.settings["options"] | {"seed": task.settings["seed"], "threads": task.threads}
        )
    task.settings = task.settings | result.settings
    task.write(TITLE, as_variables(result))
