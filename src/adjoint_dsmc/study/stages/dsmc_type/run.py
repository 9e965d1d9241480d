"""The DSMC-type scheme on the six objectives, and on one that is not a polynomial."""

import numpy as np

from ....gradients.dsmc_type import DsmcType
from ....physics.observables import Observable
from ....run.forward import Run
from ....support.checks import Array
from ....support.netcdf import Variable
from ...names import GRADIENT_AXES, labels
from ...runs import SIX, each_run, in_temperature, seed_variable, timed
from ...task import Task
from .plan import EstimatorRuns


def bump(temperature: float) -> Observable:
    """Return exp(−|v − c|²/T), a narrow window on the distribution one thermal speed along x."""
    centre = np.array([np.sqrt(temperature), 0, 0])

    def value(v: Array) -> Array:
        return np.exp(-np.einsum("ij,ij->i", v - centre, v - centre) / temperature)

    return Observable(value, lambda v: -2 / temperature * (v - centre) * value(v)[:, None])


def differentiate(task: Task[EstimatorRuns]) -> None:
    estimators, window = task.settings.estimators, bump(float(np.mean(task.settings.temperature)))

    def measure(run: Run) -> tuple[Array, Array, Array]:
        found, seconds = zip(
            *(timed(in_temperature, run, [*SIX, window], DsmcType(name)) for name in estimators), strict=True
        )
        return np.array(found), np.array(seconds), in_temperature(run, [window])[0]

    found, seconds, reference = map(np.array, zip(*each_run(task, measure), strict=True))
    variables = labels("estimator", estimators, "estimator of the conditional mean") | {
        "gradient": Variable("run estimator objective parameter", found[:, :, :-1], "DSMC-type gradient"),
        "bump_gradient": Variable("run estimator parameter", found[:, :, -1], "DSMC-type gradient of a Gaussian bump"),
        "bump_adjoint": Variable("run parameter", reference, "adjoint DSMC gradient of a Gaussian bump"),
        "seconds": Variable("run estimator", seconds, "CPU time of the sweep, which all objectives share", "s"),
    }
    task.write("DSMC-type gradients of forward runs", seed_variable(task) | GRADIENT_AXES | variables)
