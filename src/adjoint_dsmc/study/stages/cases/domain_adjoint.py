"""The gradients of a domain's point, from its stored flows."""

import warnings

import numpy as np

from ....estimation.estimated import Estimated
from ....flows.domain import parameters
from ....flows.domain.output.sensitivity import MEANING
from ....flows.domain.results import shown_results
from ....flows.domain.view import DomainView
from ....flows.flow import Flow
from ....support.netcdf import Variable
from .records import PER_PARAMETER, WALL_PLACES
from .variables import Variables, derivative_variables


def domain_gradients(flow: Flow) -> Variables:
    """Return those of the results that a table shows. A flow without gradients has only its `warnings`, with none."""
    view = flow._view
    assert isinstance(view, DomainView)
    case = view.tape.case
    if not view.has_gradients:
        return {"warnings": Variable("", "", "warnings, one on each line")}
    described = parameters.described(case)
    names = parameters.differentiable(case, described)
    results = shown_results(case)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        estimates = view.estimates(results, names)
    entries = parameters.entries_of(case, [name for name in names if not parameters.is_shape(name)])
    units = [described[name].units if case.in_si else "1" for name, _ in entries.values()]
    variables = {
        "parameter": Variable("parameter", list(entries), "parameter"),
        "parameter_units": Variable("parameter", units, "units of each parameter"),
        "place": Variable("place", WALL_PLACES, "distance along a wall from its first point, over its length"),
        "warnings": Variable("", "\n".join(str(each.message) for each in caught), "warnings, one on each line"),
    }
    for result, found, walls in zip(results, estimates, view.gradients.along_walls(results), strict=True):
        slopes = np.transpose([found.along({name: step}) for name, step in entries.values()])
        variables |= derivative_variables(
            f"{result}_gradient", "parameter", f"derivative of {result}", slopes, PER_PARAMETER
        )
        for wall, along in walls.items():
            period = 1 if along.places[-1] < 1 and along.places[0] == 0 else None
            curves = [np.interp(WALL_PLACES, along.places, each, period=period) for each in along.stated]
            variables |= derivative_variables(
                f"{result}_along_{wall}", "place", f"sensitivity of {result}", curves, {"comment": MEANING}
            )
            variables |= _in_points(result, found, wall)
    return variables


def _in_points(result: str, found: Estimated, wall: str) -> Variables:
    name = f"{wall}.{parameters.POINTS}"
    numbers = [found.gradient[name], found.gradient_standard_error[name], found.basis_error[name]]
    dimensions = f"point_of_{wall.replace(' ', '_').replace('-', '_')} coordinate"
    return derivative_variables(
        f"{result}_in_points_of_{wall}", dimensions, f"derivative of {result} in the points of {wall}", numbers, {}
    )
