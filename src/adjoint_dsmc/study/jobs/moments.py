"""Moments of forward runs, which need no tape."""

import math

import numpy as np

from ...physics.objective import Term
from ...physics.observables import Moment, named_moments
from ...run.forward import forward_means
from ...run.setup import Setup
from ...support.checks import Array
from ...support.netcdf import Variable
from ..names import OBSERVABLE_AXIS
from ..task import Task
from .runs import each_seed, seed_variable, setup_of

OBSERVED = [Moment(1, 0, 0), Moment(0, 1, 0), Moment(0, 0, 1), *named_moments().values()]
RELAXED = 10
"""After this many collisions per particle, less than a hundredth of the anisotropy is left."""


def moment_variables(means: list[Array]) -> dict[str, Variable]:
    return OBSERVABLE_AXIS | {"moment": Variable("run observable", means, "mean over the particles at the final time")}


def _final_means(setup: Setup) -> Array:
    return forward_means(setup, [Term(observable, setup.steps) for observable in OBSERVED])


def final(task: Task) -> None:
    means = each_seed(task, lambda seed: _final_means(setup_of(task, seed)))
    task.write("Moments of forward runs", seed_variable(task) | moment_variables(means))


def on_common_numbers(task: Task) -> None:
    temperatures = task.settings["temperatures"]
    means = each_seed(task, lambda seed: [_final_means(setup_of(task, seed, temperature=t)) for t in temperatures])
    variables = {"moment": Variable("run start observable", means, "mean over the particles at the final time")}
    task.write("Moments of forward runs with common random numbers", seed_variable(task) | OBSERVABLE_AXIS | variables)


def history(task: Task) -> None:
    dt = task.settings["dt"]
    last = math.ceil(max(task.settings["t_final"], RELAXED / task.settings["collision_rate"]) / dt - 1e-9)
    steps = np.unique(np.linspace(0, last, 21).round().astype(int))
    terms = [Term(observable, step) for step in steps.tolist() for observable in OBSERVED]
    means = each_seed(task, lambda seed: forward_means(setup_of(task, seed, t_final=last * dt), terms))
    variables = {
        "elapsed": Variable("elapsed", steps * dt, "time since the start"),
        "moment": Variable(
            "run elapsed observable", np.reshape(means, (len(means), len(steps), -1)), "mean over the particles"
        ),
    }
    task.write("Relaxation of forward runs", seed_variable(task) | OBSERVABLE_AXIS | variables)
