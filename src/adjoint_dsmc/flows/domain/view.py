"""What a `Flow` does with the tape of a domain."""

from collections.abc import Callable, Sequence
from typing import Any

from ...estimation.estimated import Estimated
from ...physics.start import Start
from ...support import netcdf
from ...support.checks import InputError
from ...support.tables import Table
from .estimator import DomainEstimator
from .output import flow_file
from .output.figure import SIZE, draw_fields
from .output.table import result_table
from .output.variables import variables_of
from .results import driven_results
from .tape import DomainTape, joined_tape


class DomainView:
    joined = staticmethod(joined_tape)

    def __init__(self, tape: DomainTape) -> None:
        self.tape = tape
        self.estimator = DomainEstimator(tape)

    def estimates(self, objectives: Sequence[Any], wrt: Sequence[str] | None) -> list[Estimated]:
        if wrt:
            raise InputError("the flow in a domain has only values, and no gradients; leave out wrt")
        return self.estimator.estimates(objectives)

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
