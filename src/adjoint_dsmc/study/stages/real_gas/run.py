"""Gradients for hard spheres: by each score term, by the moment adjoint, and by central differences."""

import warnings
from typing import Any

import numpy as np

from ....gradients.api import gradient
from ....gradients.finite_difference import FiniteDifference
from ....gradients.method import Gradient, sources_of
from ....gradients.moment_adjoint import MomentAdjoint
from ....gradients.records import Block
from ....gradients.score import ScoreAdjoint
from ....physics.observables import Moment
from ....replicas.estimate import FEWEST_PARTICLES, estimate
from ....run.forward import Run, collision_count
from ....support.checks import Array
from ....support.netcdf import Variable
from ...job import Runs
from ...names import PARAMETERS, labels
from ...runs import each_run, seed_variable
from ...task import Task

OBJECTIVES = {"T_x": Moment(2, 0, 0), "m4_x": Moment(4, 0, 0)}
ESTIMATOR_NAMES = ["no_score", "published_score", "ours", "finite_difference", "moment_adjoint", "replicas"]
"""`ours` is AdjointDsmc. `replicas` is `estimate`, which makes runs of its own with as many particles in all."""
GAS_PARAMETERS = ["diameter", "omega", "alpha"]
IN_TEMPERATURE, IN_GAS = FiniteDifference(0.1, relative=True), FiniteDifference(0.05, relative=True)
"""The moments are nearly polynomial in the temperatures, which allows a longer step and so less noise."""


class PublishedScore(ScoreAdjoint):
    """Yang, Silantyev and Caflisch (arXiv:2207.11579): a pair's score is weighted by its own final r(v_i) + r(v_j).

    W is never exchanged, and the fit of degree 0 takes the mean of r out of it. The control pairs stand for the
    rejected ones.
    """

    def exchange(self, pairs: Block) -> tuple[Block, Array]:
        return pairs, super().exchange(pairs)[1]


class NoScore(ScoreAdjoint):
    """Algorithm 3 alone, as if the choice of colliding pairs did not depend on their velocities."""

    def exchange(self, pairs: Block) -> tuple[Block, Array]:
        return pairs, np.zeros((len(pairs.carried) // 2, 1))


def _measure(run: Run, threads: int) -> tuple[Array, float]:
    names, objectives = ["temperature", *GAS_PARAMETERS], list(OBJECTIVES.values())
    results: list[list[Gradient]] = [
        [variant(run, sources_of(run, objective), degree=0).gradient(names) for objective in objectives]
        for variant in (NoScore, PublishedScore)
    ]
    in_start = gradient(run, objectives, method=IN_TEMPERATURE)
    in_gas = gradient(run, objectives, method=IN_GAS, wrt=GAS_PARAMETERS)
    results += [gradient(run, objectives, wrt=names), [a | b for a, b in zip(in_start, in_gas, strict=True)]]
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the stage measures its errors itself
        sizes: dict[str, Any] = {
            "particles": max(run.particles, FEWEST_PARTICLES),
            "dt": run.dt,
            "t_final": run.t_final,
        }
        replicas = estimate(run.start, objectives, gas=run.gas, seed=run.seed, wrt=names, threads=threads, **sizes)
        in_basis = gradient(run, objectives, wrt=names, method=MomentAdjoint())
    results += [in_basis, [own.gradient for own in replicas]]
    found = [[np.hstack([result[name] for name in names]) for result in row] for row in results]
    return np.array(found), 2 * collision_count(run) / run.particles


def compare(task: Task[Runs]) -> None:
    found, collisions = zip(*each_run(task, lambda run: _measure(run, task.threads)), strict=True)
    variables = labels("estimator", ESTIMATOR_NAMES, "estimator")
    variables |= labels("objective", list(OBJECTIVES), "moment at the final time")
    variables |= labels("parameter", [*PARAMETERS, *GAS_PARAMETERS], "initial temperature, or parameter of the gas") | {
        "gradient": Variable("run estimator objective parameter", found, "gradient"),
        "collisions": Variable("run", collisions, "mean collisions of a particle"),
    }
    task.write("Gradients for hard spheres", seed_variable(task) | variables)
