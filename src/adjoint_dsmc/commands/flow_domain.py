"""What `adjoint-dsmc flow` does only for a domain."""

from collections.abc import Sequence

from ..flows.domain.case import DomainCase
from ..flows.domain.cost import cost_of
from ..flows.domain.output.drawing import draw_domain
from ..flows.domain.plan import plan_for
from ..flows.domain.request import DomainRequest
from ..flows.domain.results import notes_on_depth, result_of
from ..flows.flow import Flow
from ..support.console import show
from ..support.forecast import in_words
from ..support.tables import Table, plus_minus

DRAWING_SIZE = 8.0, 6.0


def draw(request: DomainRequest, path: str) -> None:
    """The drawing comes first, since a slip in an outline or its units is the usual cause of an oversized case."""
    from matplotlib.figure import Figure

    from ..study.style import save_figure

    case = request.case
    figure = Figure(DRAWING_SIZE, layout="constrained")
    draw_domain(figure, case.domain, "m" if case.in_si else "1")
    save_figure(figure, path)
    show(f"The domain is drawn in {path}.")
    cost = cost_of(plan_for(request))
    time = f"{cost.seconds:.0f} seconds" if cost.seconds < 90 else in_words(cost.seconds)
    stream = f" and Mach {case.mach:.3g}" if case.stream else ""
    show(
        f"Its flow has Kn = {case.knudsen:.3g}{stream}. With {request.given}, a run would take roughly {time} "
        f"on one core, and {cost.memory_bytes / 1e6:.0f} MB of memory."
    )


def chosen_table(flow: Flow, case: DomainCase, names: Sequence[str]) -> Table:
    """Return the results that --of names."""
    rows = []
    for name, found in zip(names, flow.estimate(list(names)), strict=True):
        units = result_of(name, case).result.units_for(case)
        rows.append([name, plus_minus(found.value, found.value_standard_error), units.removeprefix("1")])
    notes = notes_on_depth(case.domain.axisymmetric, case.in_si)
    return Table("The results that --of names", ["result", "value", "units"], rows, notes)
