"""What `adjoint-dsmc flow` does only for a domain."""

from collections.abc import Sequence

from ..flows.domain import parameters
from ..flows.domain.case import DomainCase
from ..flows.domain.cost import cost_of
from ..flows.domain.output import sensitivity
from ..flows.domain.output.drawing import draw_domain
from ..flows.domain.plan import plan_for
from ..flows.domain.request import DomainRequest
from ..flows.domain.results import driven_results, notes_on_depth, result_of
from ..flows.domain.view import DomainView
from ..flows.flow import Flow
from ..flows.output.tables import Sensitivity, sensitivity_table
from ..support.console import show
from ..support.forecast import in_words
from ..support.tables import Table, plus_minus

DRAWING_SIZE = 8.0, 6.0
PUSHED_OUT = "A wall that is pushed out moves into the gas everywhere. --sensitivity draws where that matters."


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


def sensitivity_tables(flow: Flow, results: Sequence[str]) -> list[Table]:
    """A wall is ranked by what pushing all of it into the gas does. A flow without gradients has no tables."""
    view = flow._view
    assert isinstance(view, DomainView)
    if not view.has_gradients:
        return []
    case = view.tape.case
    described = parameters.described(case)
    tables = []
    for result, found, walls in zip(
        results, flow.estimate(list(results)), view.gradients.along_walls(results), strict=True
    ):
        numbers = parameters.entries_of(case, [name for name in found.gradient if not parameters.is_shape(name)])
        slopes = {label: (name, found.along({name: step})) for label, (name, step) in numbers.items()}
        slopes |= {f"{wall}, pushed out": (f"{wall}.{parameters.POINTS}", along.whole) for wall, along in walls.items()}
        entries = {
            label: Sensitivity(slope, described[name].scale, described[name].units if case.in_si else "")
            for label, (name, slope) in slopes.items()
        }
        table = sensitivity_table(result, result_of(result, case).result.units_for(case), entries)
        if walls:
            table = table._replace(notes=[*table.notes, PUSHED_OUT])
        tables.append(table)
    return tables


def main_results(flow: Flow, case: DomainCase) -> list[str]:
    """Return the driven results that stand out from their noise; and of the flows in and out, only one."""
    names = driven_results(case)
    found = flow.estimate(names, [])
    clear = [name for name, each in zip(names, found, strict=True) if abs(each.value) > 5 * each.value_standard_error]
    flow_rates = [name for name in clear if name.endswith(".flow_rate")]
    return [name for name in clear if len(flow_rates) != 2 or name != flow_rates[0]] or names[:1]


def plot_sensitivities(flow: Flow, results: Sequence[str] | None, path: str) -> None:
    from matplotlib.figure import Figure

    from ..study.style import save_figure

    view = flow._of_domain("a sensitivity along its walls")
    names = results or main_results(flow, view.tape.case)
    width, height = sensitivity.SIZE
    figure = Figure((width, height * len(names)), layout="constrained")
    for part, name in zip(figure.subfigures(len(names), squeeze=False)[:, 0], names, strict=True):
        view.draw_sensitivity(part, name)
    save_figure(figure, path)


def chosen_table(flow: Flow, case: DomainCase, names: Sequence[str]) -> Table:
    """Return the results that --of names."""
    rows = []
    for name, found in zip(names, flow.estimate(list(names), []), strict=True):
        units = result_of(name, case).result.units_for(case)
        rows.append([name, plus_minus(found.value, found.value_standard_error), units.removeprefix("1")])
    notes = notes_on_depth(case.domain.axisymmetric, case.in_si)
    return Table("The results that --of names", ["result", "value", "units"], rows, notes)
