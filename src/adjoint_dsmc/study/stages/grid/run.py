"""The grid scheme, with any choice of its remedies."""

import time

from ....gradients.remedies import Remedies
from ....physics.observables import named_moments
from ....run.forward import Run
from ....support.checks import Array
from ....support.netcdf import Variable
from ...grids import on_grid
from ...names import PARAMETER_AXIS, labels
from ...runs import each_run, seed_variable
from ...task import Task
from .plan import Variants


def differentiate(task: Task[Variants]) -> None:
    variants, names = task.settings.variants, task.settings.objectives
    objectives = [named_moments()[name] for name in names]

    def solve_with(run: Run, chosen: list[str]) -> tuple[Array, float]:
        began = time.process_time()
        remedies = Remedies(*(name in chosen for name in Remedies._fields))
        found = on_grid(run, objectives, task.settings.points, remedies, "constant_outside" not in chosen)
        return found, (time.process_time() - began) / len(objectives)

    results = each_run(task, lambda run: [solve_with(run, chosen) for chosen in variants.values()])
    variables = labels("variant", list(variants), "variant of the scheme") | labels(
        "objective", names, "moment at the final time"
    )
    variables |= {
        "gradient": Variable(
            "run variant objective parameter", [[found for found, _ in row] for row in results], "grid gradient"
        ),
        "seconds": Variable(
            "run variant", [[seconds for _, seconds in row] for row in results], "CPU time for one objective", "s"
        ),
    }
    task.write("Grid gradients of forward runs", seed_variable(task) | PARAMETER_AXIS | variables)
