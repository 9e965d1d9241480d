"""gradients.nc: every method's gradients in one array."""

from ...support.statistics import Estimate
from ..task import Task
from .reading import Inputs, gradient_variables


def collect(task: Task) -> None:
    inputs, methods = Inputs(task.settings["inputs"]), {}
    for stage in inputs.groups:
        summary = inputs.one(stage)
        for method in summary.method.values:
            own = summary.sel({"method": method})
            methods[method] = (
                Estimate(own.gradient.values, own.gradient_standard_error.values),
                int(own.particles),
                int(own.runs),
            )
    task.write("Gradients by every method", gradient_variables(task.settings, methods), inputs.cpu_seconds)
