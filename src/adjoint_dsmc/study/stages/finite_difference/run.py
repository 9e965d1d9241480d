"""Final moments from one perturbed start, or from all on common random numbers."""

from ....support.netcdf import Variable
from ...names import OBSERVABLE_AXIS
from ...runs import each_seed, final_means, moment_variables, seed_variable, setup_of
from ...task import Task
from .plan import Perturbed


def measure(task: Task[Perturbed]) -> None:
    if not (starts := task.settings.temperatures):
        means = each_seed(task, lambda seed: final_means(setup_of(task, seed)))
        task.write("Moments of forward runs", seed_variable(task) | moment_variables(means))
        return
    shared = each_seed(task, lambda seed: [final_means(setup_of(task, seed, temperature=start)) for start in starts])
    variables = {"moment": Variable("run start observable", shared, "mean over the particles at the final time")}
    task.write("Moments of forward runs with common random numbers", seed_variable(task) | OBSERVABLE_AXIS | variables)
