"""A domain's main results as a table."""

from ....support.tables import Table, plus_minus
from ...output.tables import bias_note
from ..case import KNUDSEN
from ..estimator import DomainEstimator
from ..results import notes_on_depth, result_of, shown_results


def result_table(estimator: DomainEstimator) -> Table:
    case = estimator.tape.case
    settings = estimator.tape.settings
    names = shown_results(case)
    rows = []
    for name, found in zip(names, estimator.estimates(names), strict=True):
        units = result_of(name, case).result.units_for(case).removeprefix("1")
        rows.append([name, plus_minus(found.value, found.value_standard_error), units])
    notes = [
        *notes_on_depth(case.domain.axisymmetric, case.in_si),
        bias_note(settings),
        f"particles = {settings.particles}, cells = {settings.cells}, dt = {settings.dt:.3g}, "
        f"warm_up = {settings.warm_up:.3g}, duration = {settings.duration:.3g}",
        f"{KNUDSEN}.",
    ]
    if case.stream and case.walls:
        notes.append("The coefficients refer to the stream's dynamic pressure and the body's frontal area.")
    where = "about an axis" if case.domain.axisymmetric else "in a plane"
    title = f"A steady flow {where}, with Kn = {case.knudsen:.3g}" + (
        f" at Mach {case.mach:.3g}" if case.stream else ""
    )
    return Table(title, ["result", "value", "units"], rows, notes)
