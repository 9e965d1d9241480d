"""What a `Flow` does with the tape of a domain."""

import functools
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from ...estimation.estimated import BasisWarning, Estimated, EstimateWarning
from ...physics.objective import Objective
from ...physics.start import Start
from ...support import netcdf
from ...support.checks import InputError
from ...support.tables import Table
from . import parameters
from .estimator import DomainEstimator
from .gradients import AlongWall, DomainGradients, gradient_names, is_solvable
from .output import flow_file
from .output.figure import SIZE, draw_fields
from .output.sensitivity import draw_sensitivity
from .output.table import result_table
from .output.variables import variables_of
from .results import driven_results, result_of
from .tape import DomainTape, joined_tape

TOLERATED_ERROR = 0.03
TOLERATED_IN_A_SHAPE = 0.1
"""Of the method, over the gradient. A smaller one deserves no warning."""


class DomainView:
    joined = staticmethod(joined_tape)

    def __init__(self, tape: DomainTape) -> None:
        self.tape = tape
        self.estimator = DomainEstimator(tape)

    @property
    def has_gradients(self) -> bool:
        return is_solvable(self.tape)

    @functools.cached_property
    def gradients(self) -> DomainGradients:
        return DomainGradients(self.estimator)

    def estimates(self, objectives: Sequence[Any], wrt: Sequence[str] | None) -> list[Estimated]:
        names = gradient_names(self.tape, wrt)
        if not names:
            return self.estimator.estimates(objectives)
        found = self.gradients.estimates(objectives, names)
        for doubt in self.gradients.doubts(names):
            warnings.warn(doubt, EstimateWarning, stacklevel=3)
        if doubted := [name for name in names if any(_is_unresolved(each, name) for each in found)]:
            message = (
                f"The adjoint does not resolve the gradient in {', '.join(doubted)}: it misses an exact identity, or "
                "changes with a coarser basis; see basis_error. Run the flow with more memory or a tighter tolerance."
            )
            warnings.warn(message, BasisWarning, stacklevel=3)
        return found

    def along_walls(self, objective: Any) -> dict[str, AlongWall]:
        case = self.tape.case
        if not case.walls:
            raise InputError("this domain has no wall")
        if isinstance(objective, list | tuple):
            raise InputError("a sensitivity is that of one result or objective, not of a list")
        for doubt in self.gradients.doubts(list(parameters.independent(case))):
            warnings.warn(doubt, EstimateWarning, stacklevel=3)
        return self.gradients.along_walls([objective])[0]

    def draw_sensitivity(self, figure: Any, objective: Any) -> None:
        case = self.tape.case
        walls = self.along_walls(objective)
        if isinstance(objective, Objective):
            draw_sensitivity(figure, case, walls, "the objective")
        else:
            units = result_of(objective, case).result.units_for(case).removeprefix("1")
            draw_sensitivity(figure, case, walls, getattr(objective, "name", objective), units)

    def driven_estimates(self) -> list[Estimated]:
        return self.estimator.estimates(driven_results(self.tape.case))

    def continuation(self, tolerance: float | None, start: Start | None, threads: int) -> Callable[[], Any]:
        from .growth import continued  # whose kernels nothing else should wait for

        if start is not None:
            raise InputError("a domain's flow is steady, so leave out start")
        return lambda: continued(self.tape, tolerance, threads)

    def dataset(self, doubts: Sequence[str], cpu_seconds: float) -> Any:
        settings = flow_file.stored_settings(self.tape, doubts)
        about = netcdf.attributes(flow_file.KIND, flow_file.TITLE, settings, self.tape.seed, cpu_seconds)
        return netcdf.as_dataset(variables_of(self.estimator), about)

    def figure(self, dataset: Any) -> Any:
        from ...support.notebook import new_figure

        figure = new_figure(SIZE)
        draw_fields(figure, dataset)
        return figure

    def table(self) -> Table:
        return result_table(self.estimator)


def _is_unresolved(found: Estimated, name: str) -> bool:
    """A shape is judged as a whole: a smooth move averages the points' noise away, but not the method's error."""
    if parameters.is_shape(name):
        return bool(found.basis_error[name].sum() > TOLERATED_IN_A_SHAPE * abs(found.gradient[name]).sum())
    return found.doubts_basis(name, TOLERATED_ERROR)
