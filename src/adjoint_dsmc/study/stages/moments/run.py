"""Moments of forward runs, which need no tape."""

import math

import numpy as np

from ....kernels.jit import load_kernels
from ....physics.objective import Term
from ....run.forward import forward_means, solve
from ....support.netcdf import Variable
from ...job import Runs
from ...names import OBSERVABLE_AXIS
from ...runs import OBSERVED, each_seed, final_means, gas_of, moment_variables, seed_variable, setup_of
from ...task import Task

RELAXED = 10
"""After this many collisions per particle, less than a hundredth of the anisotropy is left."""


def final(task: Task[Runs]) -> None:
    means = each_seed(task, lambda seed: final_means(setup_of(task, seed)))
    task.write("Moments of forward runs", seed_variable(task) | moment_variables(means))


def history(task: Task[Runs]) -> None:
    dt = task.settings.dt
    last = math.ceil(max(task.settings.t_final, RELAXED / gas_of(task.settings).law.rate) / dt - 1e-9)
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


def write_example(task: Task[Runs]) -> None:
    """Store one small run with its pairs and σ written out."""
    load_kernels()
    solve(setup_of(task, task.settings.seeds[0])).to_netcdf(task.output, explicit=True)
