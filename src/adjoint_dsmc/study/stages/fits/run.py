"""A fit that the study's configuration lists."""

from ....kernels.jit import load_kernels
from ....optimise.fit import fit
from ....optimise.fit_output import as_variables
from ....optimise.flow_fit import fit_flows
from ...task import Task
from .plan import Request, with_files


def fit_file(task: Task[Request]) -> None:
    load_kernels()
    options = with_files(task.settings.options) | {"seed": task.settings.seed, "threads": task.threads}
    path = task.inputs["observations"][0]
    with task.working():
        result = fit_flows(path, options) if "case" in options else fit(path, {"replicas": False} | options)
        variables = as_variables(result)
    task.write(result.title, variables, **result.settings)
