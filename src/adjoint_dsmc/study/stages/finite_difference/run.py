"""Final moments from one perturbed start, or from all on common random numbers."""

from ....physics.objective import Term
from ....replicas.estimate import term_means
from ....run.setup import Setup
from ....support.checks import Array
from ....support.netcdf import Variable
from ...names import OBSERVABLE_AXIS
from ...runs import OBSERVED, each_seed, final_means, moment_variables, seed_variable, setup_of
from ...task import Task
from .plan import Perturbed

POOLED = 1000
"""The replicas are sized so that the mean of this many runs is still free of their bias."""


def _by_replicas(setup: Setup) -> Array:
    return term_means(setup, [Term(observable, setup.steps) for observable in OBSERVED], pooled=POOLED)[:, 0]


def measure(task: Task[Perturbed]) -> None:
    means_from = _by_replicas if task.settings.replicas else final_means
    if not (starts := task.settings.temperatures):
        means = each_seed(task, lambda seed: means_from(setup_of(task, seed)))
        task.write("Moments of forward runs", seed_variable(task) | moment_variables(means))
        return
    shared = each_seed(task, lambda seed: [means_from(setup_of(task, seed, temperature=start)) for start in starts])
    variables = {"moment": Variable("run start observable", shared, "mean over the particles at the final time")}
    task.write("Moments of forward runs with common random numbers", seed_variable(task) | OBSERVABLE_AXIS | variables)
