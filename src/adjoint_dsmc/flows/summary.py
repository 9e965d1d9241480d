"""A flow's main results as a table."""

from ..support.names import FLOW_RESULTS
from ..support.tables import Table, plus_minus
from .case import KNUDSEN
from .estimates import Estimator
from .quantities import DESCRIPTIONS


def flux_table(estimator: Estimator) -> Table:
    tape, settings = estimator.tape, estimator.tape.settings
    rows = [
        [name, plus_minus(found.value, found.value_standard_error), units_of(name, tape.case.in_si)]
        for name, found in zip(FLOW_RESULTS, estimator.estimates(FLOW_RESULTS, []), strict=True)
    ]
    what = "A steady flow" if tape.steady else f"A flow at t = {settings.duration:g}"
    times = f", warm_up = {settings.warm_up:.3g}, duration = {settings.duration:.3g}" if tape.steady else ""
    notes = [
        f"Each ± is one standard error. The discretisation adds a bias of about {settings.discretisation_error:.2%}.",
        f"particles = {settings.particles}, cells = {settings.cells}, dt = {settings.dt:.3g}{times}",
        f"{KNUDSEN}.",
    ]
    return Table(f"{what}, with Kn = {tape.case.knudsen:.3g}", ["result", "value", "units"], rows, notes)


def units_of(result: str, in_si: bool) -> str:
    return DESCRIPTIONS[result.split(".")[-1]].si_units if in_si else ""
