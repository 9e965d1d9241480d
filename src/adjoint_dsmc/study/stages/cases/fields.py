"""A point of a domain's case from its stored flows: its results, its walls' loads, its picture and its VTK file."""

import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ....flows.domain.case import KNUDSEN
from ....flows.domain.output.figure import LOADS, SIZE, draw_fields
from ....flows.domain.results import FOR_A_DEPTH, results_of
from ....flows.flow import Flow, combine_flows, open_flow
from ....support.netcdf import Variable, with_error
from ...job import Settings
from ...style import save_figure
from ...task import Task
from .records import WALL_PLACES
from .variables import Variables


def fields(task: Task[Settings]) -> None:
    _, picture_file, vtk_file = task.outputs
    flows = [_values_in(path) for path in task.inputs["flows"]]
    with task.working():
        flow = _combined(flows)
        variables = domain_variables(flow)
    task.write("Results of one point of a domain's case", variables, runs=len(flows))
    figure = Figure(SIZE, layout="constrained")
    draw_fields(figure, flow.to_xarray())
    save_figure(figure, picture_file)
    flow.to_vtk(vtk_file)


def _values_in(path: str) -> Flow:
    flow = open_flow(path)
    return Flow(flow._tape.without_gradients(), flow.warnings, flow.cpu_seconds)


def _combined(flows: Sequence[Flow]) -> Flow:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the flow keeps them
        return combine_flows(flows)


def domain_variables(flow: Flow) -> Variables:
    case = flow._tape.case
    bias = flow.settings.discretisation_error
    variables = {
        "place": Variable("place", WALL_PLACES, "distance along a wall from its first point, over its length"),
        "knudsen_number": Variable("", flow.knudsen_number, "Knudsen number", attributes={"comment": KNUDSEN}),
        "mach_number": Variable("", case.mach, "Mach number of the stream"),
        "discretisation_error": Variable("", bias, "relative bias that the cells, step and particles leave in a flux"),
        "warnings": Variable("", "\n".join(flow.warnings), "warnings, one on each line"),
    }
    results = results_of(case)
    for (name, (result, *_)), found in zip(results.items(), flow.estimate(list(results), []), strict=True):
        is_for_a_depth = result.units != result.units_in_plane and not case.domain.axisymmetric
        comment = {"comment": FOR_A_DEPTH} if is_for_a_depth else {}
        value = Variable("", found.value, result.long_name, result.units_for(case), comment)
        variables |= with_error(name, value, found.value_standard_error)
    stored = flow.to_xarray()
    for number in case.walls:
        variables |= _loads(stored, case.names[number])
    return variables


def _loads(stored: xr.Dataset, wall: str) -> Variables:
    """Each place gets the panel that it lies on, so that points with other panels or shapes can stand side by side."""
    own = stored.isel(panel=stored["panel_boundary"].values == wall)
    lengths = np.hypot(np.ptp(own["panel_x_bounds"].values, axis=1), np.ptp(own["panel_y_bounds"].values, axis=1))
    met = own.isel(panel=np.searchsorted(np.cumsum(lengths), np.multiply(WALL_PLACES, lengths.sum())))
    variables: Variables = {}
    for load in LOADS:
        values = Variable("place", met[load].values, met[load].long_name, met[load].units)
        variables |= with_error(f"{wall}.{load}", values, met[f"{load}_standard_error"].values)
    return variables
