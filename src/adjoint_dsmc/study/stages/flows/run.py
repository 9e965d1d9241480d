"""The flows, the adjoint on their files, and its cost beside that of differences. Here m = k = n = T = width = 1."""

import math
import time
import warnings

import numpy as np

from ....estimation.estimated import Estimated, EstimateWarning
from ....flows.case import Case
from ....flows.growth import sample
from ....flows.output import flow_file
from ....flows.request import Request
from ....flows.simulate import solve
from ....flows.slab.estimator import SlabEstimator
from ....flows.slab.geometry import Slab
from ....kernels.jit import load_kernels
from ....physics.gas import BOLTZMANN
from ....physics.vss import VSSGas
from ....physics.walls import Wall
from ....support.checks import Array
from ....support.netcdf import Variable, with_error
from ....support.statistics import derived_seed, over_runs
from ...names import labels
from ...task import Task
from .plan import Adjoint, OneFlow, Timings

SPEED = math.sqrt(2)
"""The most probable one, c = √(2kT/m)."""
FORCE = 0.2
SLABS = {
    "rest": Slab(1, Wall(1), Wall(1)),
    "couette": Slab(1, Wall(1, -SPEED / 2), Wall(1, SPEED / 2)),
    "poiseuille": Slab(1, Wall(1), Wall(1), FORCE),
}
UNLIKE_WALLS = Slab(1, Wall(0.8, -0.6, 0.9), Wall(1.2, 0.6, 0.7))
COMPARED = ("lower.temperature", "upper.velocity", "upper.accommodation", "diameter", "width")
RELATIVE_STEP = 0.1


def hard_spheres(knudsen: float) -> VSSGas:
    return VSSGas(mass=BOLTZMANN, diameter=(math.sqrt(2) * math.pi * knudsen) ** -0.5, omega=0.5, number_density=1)


def forward(task: Task[OneFlow]) -> None:
    flow = task.settings
    knudsen = flow.knudsen * (2 / math.sqrt(math.pi) if flow.case == "rest" else 1)
    case = Case(SLABS[flow.case], hard_spheres(knudsen))
    load_kernels()
    with task.working():
        tape, doubts = sample(Request.checked(case, seed=flow.seed, tolerance=flow.tolerance, threads=task.threads))
    flow_file.write(task.output, tape, doubts, task.cpu_seconds)


def _coefficients(estimator: SlabEstimator, case: str) -> dict[str, Array]:
    """Return S = shear/(p ΔU/c), Q = heat/(p c ΔT/T) or G = flow rate/(ρ F width²/c), for each group.

    At rest they are gradients. Those are taken with the walls changed in opposite ways, which has the least noise.
    """
    names = ["lower.velocity", "upper.velocity", "lower.temperature", "upper.temperature", "force", "diameter"]
    values, slopes = estimator.by_group(["lower.shear", "lower.heat", "flow_rate"], names)
    shear, _, rate = values.T / BOLTZMANN
    of_shear, of_heat, of_rate = slopes.transpose(1, 2, 0) / BOLTZMANN
    if case == "rest":
        return {
            "S": (of_shear[1] - of_shear[0]) / 2 * SPEED,
            "Q": (of_heat[3] - of_heat[2]) / 2 / SPEED,
            "G": of_rate[4] * SPEED,
        }
    per_log_knudsen = -estimator.tape.case.parameters["diameter"] / 2
    if case == "couette":
        return {"S": shear, "slope": of_shear[5] * per_log_knudsen}
    return {"G": rate * SPEED / FORCE, "slope": of_rate[5] * per_log_knudsen * SPEED / FORCE}


def adjoint(task: Task[Adjoint]) -> None:
    found = []
    for path in task.inputs["flows"]:
        tape, _, _ = flow_file.read(path)
        with task.working():
            found.append(_coefficients(SlabEstimator(tape), task.settings.case))
    names = list(found[0])
    pooled = over_runs(np.concatenate([np.transpose([own[name] for name in names]) for own in found]))
    variables = labels("coefficient", names, "coefficient; a slope is the other one's derivative in ln Kn")
    variables["knudsen_number"] = Variable("", tape.case.knudsen, "Knudsen number")
    variables |= with_error("value", Variable("coefficient", pooled.mean, "coefficient"), pooled.standard_error)
    task.write("Coefficients of a flow of hard spheres", variables)


def _both_ways(seed: int, duration: float) -> tuple[list[Array], list[Array], list[float]]:
    """Return the gradient of the shear, its error and its CPU time: by the adjoint, and by central differences."""
    case = Case(UNLIKE_WALLS, hard_spheres(0.3))

    def shear(own: Case, wrt: tuple[str, ...], *purpose: object) -> Estimated:
        sizes = {"particles": 2**16, "cells": 50, "dt": 0.05, "duration": duration, "gradients": bool(wrt)}
        request = Request.checked(
            own, seed=derived_seed(seed, "flows", "cost", duration, *purpose), start=None, **sizes
        )
        with warnings.catch_warnings(action="ignore", category=EstimateWarning):  # both share the step's bias
            return solve(request).estimate("lower.shear", wrt)

    began = time.process_time()
    found = shear(case, COMPARED)
    middle = time.process_time()
    slopes = []
    errors = []
    for name in COMPARED:
        step = RELATIVE_STEP * case.described[name].scale
        below, above = (
            shear(case.with_parameters({name: case.parameters[name] + s}), (), name, s) for s in (-step, step)
        )
        slopes.append((above.value - below.value) / (2 * step))
        errors.append(math.hypot(above.value_standard_error, below.value_standard_error) / (2 * step))
    return (
        [np.array([found.gradient[name] for name in COMPARED]) / BOLTZMANN, np.divide(slopes, BOLTZMANN)],
        [
            np.array([found.gradient_standard_error[name] for name in COMPARED]) / BOLTZMANN,
            np.divide(errors, BOLTZMANN),
        ],
        [middle - began, time.process_time() - middle],
    )


def cost(task: Task[Timings]) -> None:
    load_kernels()
    with task.working():
        slopes, errors, seconds = zip(
            *(_both_ways(task.settings.seed, own) for own in task.settings.durations), strict=True
        )
    variables = {
        "duration": Variable("duration", task.settings.durations, "time that is sampled"),
        **labels("method", ["moment_adjoint", "finite_difference"], "gradient method"),
        **labels("parameter", list(COMPARED), "parameter"),
        **with_error("gradient", Variable("duration method parameter", slopes, "derivative of the shear"), errors),
        "seconds": Variable("duration method", seconds, "CPU time for all parameters", "s"),
    }
    task.write("The cost of a flow's gradients", variables)
