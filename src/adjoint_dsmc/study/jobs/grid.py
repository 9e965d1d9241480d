"""The grid scheme, with any choice of its remedies."""

import time
from collections.abc import Sequence

import numpy as np

from ...gradients.grid import GridSolver
from ...gradients.method import sources_of
from ...gradients.remedies import Remedies
from ...physics.observables import Observable, named_moments
from ...run.forward import Run
from ...support.checks import Array
from ...support.netcdf import Variable
from ..names import PARAMETER_AXIS, labels
from ..task import Task
from .runs import each_run, seed_variable


def on_grid(
    run: Run, objectives: Sequence[Observable], points: int, remedies: Remedies, extrapolate: bool = True
) -> Array:
    """Unlike `Grid`, this accepts a grid that is too coarse: the study is there to measure its error."""
    solver = GridSolver(run, points, remedies, extrapolate)
    fields = solver.solve([sources_of(run, objective) for objective in objectives])
    return np.array([solver.gradient(field)["temperature"] for field in fields])


def differentiate(task: Task) -> None:
    variants, names = task.settings["variants"], task.settings["objectives"]
    objectives = [named_moments()[name] for name in names]

    def timed(run: Run, chosen: list[str]) -> tuple[Array, float]:
        began, remedies = time.process_time(), Remedies(*(name in chosen for name in Remedies._fields))
        found = on_grid(run, objectives, task.settings["points"], remedies, "constant_outside" not in chosen)
        return found, (time.process_time() - began) / len(objectives)

    results = each_run(task, lambda run: [timed(run, chosen) for chosen in variants.values()])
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
