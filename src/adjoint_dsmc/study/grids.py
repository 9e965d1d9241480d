"""The grid scheme as the stages use it."""

from collections.abc import Sequence

import numpy as np

from ..gradients.grid import GridSolver
from ..gradients.method import sources_of
from ..gradients.remedies import Remedies
from ..physics.observables import Observable
from ..run.forward import Run
from ..support.checks import Array


def on_grid(
    run: Run, objectives: Sequence[Observable], points: int, remedies: Remedies, extrapolate: bool = True
) -> Array:
    """Unlike `Grid`, this accepts a grid that is too coarse: the study is there to measure its error."""
    solver = GridSolver(run, points, remedies, extrapolate)
    fields = solver.solve([sources_of(run, objective) for objective in objectives])
    return np.array([solver.gradient(field)["temperature"] for field in fields])
