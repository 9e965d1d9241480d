"""A point's results and gradients, from its stored flows."""

import dataclasses
import math
import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from ....estimation.estimated import BasisWarning, Estimated
from ....flows.case import KNUDSEN, RAREFACTION, Case
from ....flows.flow import Flow, combine_flows, open_flow
from ....flows.profile import Profile
from ....flows.results import FLOW_RESULTS, by_species, named_among, profiles_of, result_named, units_of
from ....flows.slab_view import TOLERATED_BASIS_ERROR
from ....physics.objective import Objective
from ....support.checks import InputError
from ....support.netcdf import Variable, with_error
from ...job import Settings
from ...task import Task
from .domain_adjoint import domain_gradients
from .records import PER_PARAMETER, START_TEMPERATURES
from .variables import Variables, derivative_variables

PLACES = np.arange(21) / 20


def adjoint(task: Task[Settings]) -> None:
    paths = task.inputs["flows"]
    flow = open_flow(paths[0])
    flows = [flow, *map(open_flow, paths[1:])] if flow.slab else []
    with task.working():
        variables = point_variables(flows) if flow.slab else domain_gradients(_added_up(flow, paths[1:]))
    task.write("Results and gradients of one point of a case", variables, runs=len(paths))


def _added_up(flow: Flow, paths: Sequence[str]) -> Flow:
    """A domain's tapes are large, so they are opened one at a time."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the flow keeps them
        for path in paths:
            flow = combine_flows([flow, open_flow(path)])
    return flow


def point_variables(flows: Sequence[Flow]) -> Variables:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the flow keeps them
        flow = combine_flows(flows)
    case = flow._tape.case
    stored = flow.to_xarray()
    times = stored["time"].values.tolist() if "time" in stored.coords else []
    estimates = {name: _estimate(flow, name, case) for name in [*named_among(stored), *by_species(case.gas)]}
    parameter_units = {name: parameter.units for name, parameter in case.described.items()}
    if times:
        parameter_units |= dict.fromkeys(START_TEMPERATURES, "K")
    listed_units = [units if case.in_si else "1" for units in parameter_units.values()]
    bias = flow.settings.discretisation_error
    variables = {
        "parameter": Variable("parameter", list(parameter_units), "parameter"),
        "parameter_units": Variable("parameter", listed_units, "units of each parameter"),
        "place": Variable("place", PLACES, "distance from the lower wall, over the width"),
        "knudsen_number": Variable("", flow.knudsen_number, "Knudsen number", attributes={"comment": KNUDSEN}),
        "rarefaction": Variable("", flow.rarefaction, "rarefaction parameter", attributes={"comment": RAREFACTION}),
        "discretisation_error": Variable("", bias, "relative bias that the cells, step and particles leave in a flux"),
        "warnings": Variable("", "\n".join([*flow.warnings, *_basis_doubts(estimates)]), "warnings, one on each line"),
    }
    for name, found in estimates.items():
        variables |= with_error(name, _described(name, "", found.value, case), found.value_standard_error)
        if found.gradient:
            variables |= _gradient(name, found, list(parameter_units))
    for name in profiles_of(case.gas):
        values, errors = zip(*(_at_place(flow, name, place) for place in PLACES), strict=True)
        variables |= with_error(name, _described(name, "place", values, case), errors)
    return variables | (_histories(flow, times, case) if times else {})


def _estimate(flow: Flow, name: str, case: Case) -> Estimated:
    """Return a result with every gradient that it has, also those in both walls together."""
    with warnings.catch_warnings(action="ignore", category=BasisWarning):
        found = flow.estimate(name)
        return flow.estimate(name, [*found.gradient, *case.shared]) if found.gradient else found


def _basis_doubts(estimates: Mapping[str, Estimated]) -> list[str]:
    """Return one warning for all results, where `Flow.estimate` has one for each."""
    doubted = []
    for name, found in estimates.items():
        if parameters := [each for each in found.gradient if found.doubts_basis(each, TOLERATED_BASIS_ERROR)]:
            doubted.append(f"{name} (in {', '.join(parameters)})")
    advice = "A higher degree or a tighter tolerance lowers it."
    return [f"The basis's error exceeds the noise in the gradient of {', '.join(doubted)}. {advice}"] if doubted else []


def _described(name: str, dimensions: str, values: object, case: Case) -> Variable:
    return Variable(dimensions, np.asarray(values), result_named(name).long_name, units_of(name, case.in_si) or "1")


def _gradient(name: str, found: Estimated, parameters: Sequence[str]) -> Variables:
    entries = found.to_xarray().reindex(parameter=parameters)
    numbers = [entries[field].values for field in ("gradient", "gradient_standard_error", "basis_error")]
    return derivative_variables(f"{name}_gradient", "parameter", f"derivative of {name}", numbers, PER_PARAMETER)


def _at_place(flow: Flow, name: str, place: float) -> tuple[float, float]:
    """Return NaN where too few molecules have been."""
    try:
        found = flow.estimate(Profile(name, place), wrt=[])
    except InputError:
        return math.nan, math.nan
    return found.value, found.value_standard_error


def _histories(flow: Flow, times: Sequence[float], case: Case) -> Variables:
    variables = {
        "interval": Variable("interval", np.arange(len(times), dtype=np.int32), "number of the interval"),
        "end_time": Variable("interval", times, "time at which the interval ends", "s" if case.in_si else "1"),
    }
    for name in FLOW_RESULTS:
        at_times = [Objective([(name, time)], lambda means: means[0], np.ones_like) for time in times]
        found = flow.estimate(at_times, wrt=[])
        history = _described(name, "interval", [estimate.value for estimate in found], case)
        history = dataclasses.replace(history, long_name=f"{history.long_name}, in time")
        variables |= with_error(f"{name}_history", history, [estimate.value_standard_error for estimate in found])
    return variables
