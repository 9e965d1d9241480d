"""What a `Flow` does with the tape of a slab."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

from ..estimation.estimated import BasisWarning, Estimated
from ..physics.start import Start
from ..support import netcdf
from ..support.tables import Table
from .continuation import next_request
from .growth import continued
from .output import flow_file
from .output.figure import SIZE, draw_profiles
from .output.stored_settings import stored_settings
from .output.tables import flux_table
from .output.variables import variables_of
from .run_options import HIGHEST_DEGREE
from .slab.estimator import SlabEstimator
from .slab.joining import joined_tape
from .slab.tape import SlabTape

TOLERATED_BASIS_ERROR = 0.02
"""The lower degree is a few times worse than the one that is used, so a gap below this share deserves no warning."""


class SlabView:
    joined = staticmethod(joined_tape)

    def __init__(self, tape: SlabTape) -> None:
        self.tape = tape
        self.estimator = SlabEstimator(tape)

    def estimates(self, objectives: Sequence[Any], wrt: Sequence[str] | None) -> list[Estimated]:
        names = self.estimator.names(wrt)
        found = self.estimator.estimates(objectives, names, every=wrt is None)
        doubted = [
            name
            for name in names
            if any(name in each.gradient and each.doubts_basis(name, TOLERATED_BASIS_ERROR) for each in found)
        ]
        if doubted:
            degree = self.tape.degree
            higher = f"a degree above {degree}" if degree < HIGHEST_DEGREE else "a tighter tolerance"
            message = (
                f"Two degrees of the basis disagree on the gradient in {', '.join(doubted)}, or it misses an exact "
                f"identity; see basis_error. Run the flow with {higher}."
            )
            warnings.warn(message, BasisWarning, stacklevel=3)
        return found

    def driven_estimates(self) -> list[Estimated]:
        return self.estimator.estimates(self.tape.case.driven_results, [])

    def continuation(self, tolerance: float | None, start: Start | None, threads: int) -> Callable[[], Any]:
        request = next_request(self.tape, start, threads)
        return lambda: continued(self.tape, request, tolerance)

    def dataset(self, doubts: Sequence[str], cpu_seconds: float) -> Any:
        settings = stored_settings(self.tape, doubts)
        about = netcdf.attributes(flow_file.KIND, flow_file.TITLE, settings, self.tape.seed, cpu_seconds)
        return netcdf.as_dataset(variables_of(self.tape), about)

    def figure(self, dataset: Any) -> Any:
        from ..support.notebook import new_figure

        figure = new_figure(SIZE)
        draw_profiles(figure, dataset)
        return figure

    def table(self) -> Table:
        return flux_table(self.estimator)
