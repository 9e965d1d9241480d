"""One method's estimate of ∂m4_x/∂T_x⁰ at several sizes, with the CPU time and memory that it takes.

As in the paper, the time is only what the gradient adds to one forward run. A central difference needs two runs, of
which the first is that one.
"""

import dataclasses

import numpy as np

from ....gradients.adjoint_dsmc import AdjointDsmc
from ....gradients.dsmc_type import DsmcType
from ....gradients.moment_adjoint import MomentAdjoint
from ....gradients.remedies import SCHEMES
from ....kernels.jit import load_kernels
from ....physics.objective import Term
from ....physics.observables import Moment
from ....replicas.estimate import term_means
from ....run.forward import forward_means, solve
from ....support.machine import peak_memory
from ....support.netcdf import Variable
from ....support.statistics import derived_seed
from ...grids import on_grid
from ...runs import in_temperature, seed_variable, setup_of, timed
from ...task import Task
from .plan import REPLICAS, TimedSweep

M4_X, M6_X = Moment(4, 0, 0), Moment(6, 0, 0)
RELATIVE_STEP = 0.2
_METHODS = {"adjoint_dsmc": None, "dsmc_type": DsmcType(), "dsmc_type_delaunay": DsmcType("delaunay")}
_IN_RATE = {"rate_adjoint_dsmc": AdjointDsmc(), "rate_moment_adjoint": MomentAdjoint()}
_GRIDS = {"grid": SCHEMES["published"], "grid_improved": SCHEMES["improved"]}


def sixth_moment_step(particles: int) -> float:
    """The sixth moment has a third derivative, so its best relative step shrinks as N^(−1/6)."""
    return min(0.9, 3 * particles ** (-1 / 6))


def _difference(task: Task[TimedSweep], size: int, seed: int) -> tuple[float, float, float]:
    method, temperature = task.settings.method, np.array(task.settings.temperature)
    objective, fraction = (M6_X, sixth_moment_step(size)) if method == "sixth_moment" else (M4_X, RELATIVE_STEP)

    def side(sign: int) -> float:
        own = seed if method == "finite_difference_common" else derived_seed(seed, sign)
        setup = setup_of(task, own, particles=size, temperature=temperature * [1 + sign * fraction, 1, 1])
        return forward_means(setup, [Term(objective, setup.steps)])[0]

    (below, first), (above, second) = timed(side, -1), timed(side, 1)
    return (above - below) / (2 * fraction * temperature[0]), second, first


def _estimate(task: Task[TimedSweep], size: int, seed: int) -> tuple[float, float, float]:
    """Return the estimate, the time that it adds, and the forward run's time."""
    method, seed = task.settings.method, derived_seed(seed, size)
    if method in _GRIDS:
        run, forward = timed(solve, setup_of(task, seed))
        found, added = timed(on_grid, run, [M4_X], size, _GRIDS[method])
    elif method == REPLICAS:  # there is no forward run apart, so all of the time counts
        setup = setup_of(task, seed, particles=size)
        means, added = timed(term_means, setup, [Term(M4_X, setup.steps)], ["temperature"])
        return means[0, 1], added, 0.0
    elif method in _IN_RATE:
        run, forward = timed(solve, setup_of(task, seed, particles=size))
        (slopes,), added = timed(_IN_RATE[method].gradients, run, [M4_X], ["collision_rate"])
        return float(slopes["collision_rate"]), added, forward
    elif method in _METHODS:
        run, forward = timed(solve, setup_of(task, seed, particles=size))
        found, added = timed(in_temperature, run, [M4_X], _METHODS[method])
    else:
        return _difference(task, size, seed)
    return found[0, 0], added, forward


def measure(task: Task[TimedSweep]) -> None:
    sizes = task.settings.sizes or task.settings.points or []
    load_kernels()
    warm_up = dataclasses.replace(task, settings=task.settings.model_copy(update={"particles": 100}))
    _estimate(warm_up, 6 if task.settings.points else 100, 0)  # imports what the method needs
    idle = peak_memory()
    results = []
    peaks = []
    with task.working():
        for size in sizes:  # they ascend, so each peak is that size's
            results.append([_estimate(task, size, seed) for seed in task.settings.seeds])
            peaks.append(peak_memory() - idle)
    estimate, added, forward = np.transpose(results)
    variables = {
        "size": Variable("size", sizes, "particles, or for a grid its points on an axis"),
        "estimate": Variable(
            "run size", estimate, "derivative of the moment along x in the initial T_x, or in the rate"
        ),
        "seconds": Variable("run size", added, "CPU time that the gradient adds to a forward run", "s"),
        "forward_seconds": Variable("run size", forward, "CPU time of the forward run", "s"),
        "memory": Variable("size", np.array(peaks, float), "peak memory of a forward run and its gradient", "byte"),
    }
    task.write("Error and cost of one gradient method", seed_variable(task) | variables)
