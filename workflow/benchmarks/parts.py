"""The pieces of one forward run and its gradient, each callable by itself."""

from collections.abc import Callable

import numba
import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.gradients.adjoint_dsmc import adjoint_particles
from adjoint_dsmc.gradients.method import sources_of
from adjoint_dsmc.kernels.jit import Array
from adjoint_dsmc.kernels.maxwell import prepare
from adjoint_dsmc.kernels.vectors import AHEAD, BATCH, scratch


@numba.njit
def _draw_collisions(counts: Array, seed: int, particles: int) -> float:
    pairs, sigma, used = np.zeros(2 * (BATCH + AHEAD), np.uint32), scratch(3, BATCH), 0.0
    for step, count in enumerate(counts):
        for first in range(0, count, BATCH):
            prepare(pairs, sigma, seed, step, first, count, particles)
            used += pairs[0] + sigma[0, 0]  # keeps the compiler from dropping the work
    return used


def parts_of(run: ad.Run, objective: ad.Observable) -> dict[str, Callable[[], object]]:
    draw, sources = run._setup.draw, [sources_of(run, objective)]
    counts = np.array([len(run.collisions(step)[0]) for step in range(run.steps)])
    adjoint = adjoint_particles(run, sources)
    return {
        "start": lambda: run.start.sample(draw),
        "pairs_and_sigma": lambda: _draw_collisions(counts, run.seed, run.particles),
        "final_condition": lambda: adjoint_particles(run, sources, until=run.steps),
        "adjoint": lambda: adjoint_particles(run, sources),
        "start_derivative": lambda: run.start.pull_back(draw, adjoint),
    }
