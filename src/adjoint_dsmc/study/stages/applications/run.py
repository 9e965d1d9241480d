"""The flows, the adjoint on their files, and its cost beside that of differences."""

import dataclasses
import functools
import math
import time
import warnings

import numpy as np

from ....estimation.estimated import Estimated
from ....flows.domain.geometry import Domain
from ....flows.flow import combine_flows, open_flow
from ....flows.simulate import simulate_flow
from ....kernels.jit import load_kernels
from ....support.netcdf import Variable, with_error
from ....support.statistics import derived_seed
from ...kernels import load_domain_kernels
from ...names import labels
from ...origins import as_attribute, present_origin
from ...summaries import Inputs
from ...task import Task
from .plan import Application, ShapeTimings
from .setups import arrangement_of

STEPS = {"differences_long": 0.1, "differences_short": 0.01}
"""In diameters."""


def forward(task: Task[Application]) -> None:
    """Only a flow whose walls are to be moved samples its gradients. Its warnings are stored with it."""
    settings = task.settings
    geometry, gas, _, moves, _ = arrangement_of(settings.setup, settings.knudsen)
    (load_domain_kernels if isinstance(geometry, Domain) else load_kernels)()
    with task.working(), warnings.catch_warnings(action="ignore", category=UserWarning):
        flow = simulate_flow(
            geometry,
            gas=gas,
            seed=settings.seed,
            tolerance=settings.tolerance,
            gradients=bool(moves),
            threads=task.threads,
        )
    flow.to_netcdf(task.output)


def adjoint(task: Task[Application]) -> None:
    _, _, results, moves, unit = arrangement_of(task.settings.setup, task.settings.knudsen)
    moved = list({name: None for move in moves.values() for name in move})
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the errors that they speak of are kept
        flow = functools.reduce(lambda *both: combine_flows(both), map(open_flow, task.inputs["flows"]))
        with task.working():
            estimates = flow.estimate(list(results.values()), moved)
    bias = flow.settings.discretisation_error
    found = {}
    for name, estimated in zip(results, estimates, strict=True):
        found[name] = estimated.value, estimated.value_standard_error, bias * abs(estimated.value)
        found |= {f"{name}/{move}": estimated.along(direction) for move, direction in moves.items()}
    values, errors, of_method = np.transpose(list(found.values())) / unit
    variables = {
        **labels("quantity", list(found), "result, or its derivative in a move of the wall"),
        **with_error("value", Variable("quantity", values, "value from all runs", None), errors),
        "method_error": Variable("quantity", of_method, "stated error of the cells, or of the adjoint", None),
        "knudsen_number": Variable("", flow.knudsen_number, "Knudsen number"),
    }
    inputs = Inputs(task.inputs)
    inputs.note("flows")  # which are removed once they have been read
    task.attributes["origins"] = as_attribute([*inputs.origins, present_origin(task.kind, task.cpu_seconds)])
    task.write("Results of an application, and their gradients", variables)


def _every_way(seed: int, duration: float) -> list[tuple[float, float, float]]:
    """Return the cylinder's drag's gradient in its width, its error and its CPU time, by each method."""
    domain, gas, _, moves, unit = arrangement_of("cylinder", 0.5)
    assert isinstance(domain, Domain)
    body = domain.boundaries["body"]

    def drag(step: float) -> Estimated:
        wider = dataclasses.replace(body, points=body.points + step * moves["wider"]["body.points"])
        flow = simulate_flow(
            Domain({**domain.boundaries, "body": wider}),
            gas=gas,
            seed=derived_seed(seed, "applications", "cost", duration, step),
            duration=duration,
            gradients=not step,
        )
        return flow.estimate("body.force_x")

    began = time.process_time()
    slope, error, _ = drag(0).along(moves["wider"])
    found = [(slope / unit, error / unit, time.process_time() - began)]
    for step in STEPS.values():
        began = time.process_time()
        below = drag(-step)
        above = drag(step)
        slope = (above.value - below.value) / (2 * step)
        error = math.hypot(above.value_standard_error, below.value_standard_error) / (2 * step)
        found.append((slope / unit, error / unit, time.process_time() - began))
    return found


def cost(task: Task[ShapeTimings]) -> None:
    load_domain_kernels()
    durations = task.settings.durations
    with task.working(), warnings.catch_warnings(action="ignore", category=UserWarning):
        found = np.array([_every_way(task.settings.seed, duration) for duration in durations])
    slopes, errors, seconds = np.moveaxis(found, 2, 0)
    variables = {
        "duration": Variable("duration", durations, "time that is sampled"),
        **labels("method", ["adjoint", *STEPS], "gradient method"),
        **with_error("gradient", Variable("duration method", slopes, "derivative of the drag in the width"), errors),
        "seconds": Variable("duration method", seconds, "CPU time", "s"),
    }
    task.write("The cost of a shape's gradient", variables)
