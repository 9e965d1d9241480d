"""Recovers two beams from smooth observations made one collision later, with over a thousand unknowns.

The unknown start is a cloud of small Gaussians, and the unknowns are their centres. The data come from another law,
another seed and more particles, so the model cannot fit them by construction.
"""

import itertools
import time

import numpy as np
from numpy.typing import ArrayLike

from ....gradients.api import gradient
from ....kernels.jit import load_kernels
from ....models.uniform import UniformModel
from ....optimise.reduced import ReducedObjective
from ....physics.custom_law import CustomLaw
from ....physics.objective import LeastSquares, Term
from ....physics.observables import Observable
from ....physics.samples import Samples
from ....run.forward import forward_means, solve
from ....run.setup import Setup
from ....support.checks import Array
from ....support.netcdf import Variable
from ....support.statistics import derived_seed
from ...names import labels
from ...task import Task
from .plan import Recovery

DT, T_FINAL = 0.1, 1.0
BLUR = 0.25
"""The standard deviation of each small Gaussian."""
WINDOW = 0.6
"""The standard deviation of each observation's Gaussian window."""
WINDOW_CENTRES = list(itertools.product(np.linspace(-2.4, 2.4, 7), np.linspace(-1.2, 1.2, 4), (-0.8, 0, 0.8)))
EDGES = np.linspace(-3.5, 3.5, 57)


def two_beams(particles: int, seed: int) -> Array:
    generator = np.random.default_rng(seed)
    first = generator.random((particles, 1)) < 0.6
    return np.where(first, [-1.0, -0.3, 0], [1.5, 0.45, 0]) + np.where(first, 0.5, 0.4) * generator.standard_normal(
        (particles, 3)
    )


def window(centre: ArrayLike) -> Observable:
    def value(velocities: Array) -> Array:
        x, y, z = (column - at for column, at in zip(velocities.T, np.asarray(centre), strict=True))
        return np.exp((x * x + y * y + z * z) * (-0.5 / WINDOW**2))

    return Observable(
        value, lambda velocities: ((velocities.T - np.reshape(centre, (3, 1))) * (value(velocities) / -(WINDOW**2))).T
    )


def cloud(centres: Array) -> CustomLaw:
    """Particle i belongs to centre i mod K."""

    def pull_back(parameters: dict[str, Array], noise: Array, cotangent: Array) -> dict[str, Array]:
        owner = np.arange(len(noise)) % len(centres)
        return {"centres": np.column_stack([np.bincount(owner, column, len(centres)) for column in cotangent.T])}

    return CustomLaw(
        {"centres": centres}, lambda p, noise: np.resize(p["centres"], noise.shape) + BLUR * noise, pull_back
    )


def _costs(objective: LeastSquares, terms: list[Term], particles: int, seed: int) -> dict[str, Variable]:
    """Time a whole gradient, and one forward run. Central differences need two of those for each parameter."""
    counts = 3 * 4 ** np.arange(7)
    seconds = []
    for count in counts:
        law = cloud(np.random.default_rng(seed).standard_normal((count // 3, 3)))
        setup = Setup.checked(law, particles=particles, dt=DT, t_final=T_FINAL, seed=seed)
        began = time.process_time()
        gradient(solve(setup), objective)
        middle = time.process_time()
        forward_means(setup, terms)
        seconds.append((middle - began, time.process_time() - middle))
    adjoint, forward = np.transpose(seconds)
    return {
        "unknowns": Variable("unknowns", counts, "number of parameters"),
        "adjoint_seconds": Variable("unknowns", adjoint, "CPU time of a forward run and its adjoint", "s"),
        "difference_seconds": Variable(
            "unknowns", 2 * counts * forward, "CPU time of one forward run, times two for each parameter", "s"
        ),
    }


def recover(task: Task[Recovery]) -> None:
    from scipy.optimize import minimize

    settings = task.settings
    data_seed, guess_seed, seed = (derived_seed(settings.seed, "many_unknowns", part) for part in range(3))
    load_kernels()
    with task.working():
        truth, windows = two_beams(settings.data_particles, data_seed), [window(centre) for centre in WINDOW_CENTRES]
        experiment = Setup.checked(Samples(truth), particles=None, dt=DT, t_final=T_FINAL, seed=data_seed)
        terms = [Term(observable, experiment.steps) for observable in windows]
        objective = LeastSquares([(observable, None) for observable in windows], forward_means(experiment, terms))
        guess = cloud(np.random.default_rng(guess_seed).standard_normal((settings.centres, 3)))
        setup = Setup.checked(guess, particles=settings.particles, dt=DT, t_final=T_FINAL, seed=seed)
        problem = ReducedObjective(UniformModel(setup, objective))
        weight = settings.regularisation / settings.centres
        misfits = []

        def regularised(x: Array) -> tuple[float, Array]:
            """Add λ times the centres' mean squared distance from the first guess."""
            misfit, slope = problem(x)
            misfits.append(misfit)
            return misfit + weight * np.sum((x - problem.x0) ** 2), slope + 2 * weight * (x - problem.x0)

        options = {"maxiter": settings.iterations, "ftol": 0, "gtol": 0}
        found = problem.parameters(minimize(regularised, problem.x0, jac=True, method="L-BFGS-B", options=options).x)
        draw = experiment.draw._replace(seed=seed)
        samples = truth, guess.sample(draw), guess.with_parameters(**found).sample(draw)
        densities = [
            np.histogram2d(sample[:, 0], sample[:, 1], EDGES)[0] / (len(sample) * np.diff(EDGES)[0] ** 2)
            for sample in samples
        ]
        costs = _costs(objective, terms, settings.particles, seed)
    middles = (EDGES[1:] + EDGES[:-1]) / 2
    variables = labels("law", ["truth", "first_guess", "recovered"], "initial law") | costs
    variables |= labels("axis", list("xyz"), "velocity component") | {
        "v_x": Variable("v_x", middles, "velocity along x"),
        "v_y": Variable("v_y", middles, "velocity along y"),
        "density": Variable("law v_x v_y", densities, "initial density, integrated over v_z"),
        "centres": Variable("centre axis", found["centres"], "recovered centre of a small Gaussian"),
        "misfit": Variable("solve", misfits, "sum of squared differences from the observations"),
    }
    task.write("Recovery of two beams", variables)
