"""The floor: the reads and writes of sampling, forward run and adjoint, in the same order, with no arithmetic."""

from collections.abc import Callable

import numba
import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.kernels.jit import Array
from adjoint_dsmc.kernels.vectors import AHEAD, load, request_pair, store
from adjoint_dsmc.support.threads import blocks, in_parallel


@numba.njit(nogil=True)
def _visit(records: Array, pairs: Array, tape: Array, writing: bool) -> None:
    for k in range(len(tape)):
        request_pair(records, pairs, min(k + AHEAD, len(tape) - 1), 3)
        i, j = pairs[2 * k], pairs[2 * k + 1]
        first, second = load(records, i), load(records, j)
        if writing:
            store(tape, k, first)
        store(records, i, second)
        store(records, j, first if writing else load(tape, k))


def floor_of(run: ad.Run) -> Callable[[int], None]:
    steps = [np.column_stack(run.collisions(step)[:2]).astype(np.uint32).ravel() for step in range(run.steps)]
    particles, count = run.particles, len(steps[0]) // 2  # the floor keeps no hold on the run

    def floor(threads: int) -> None:
        def stream(action: Callable[[slice], object]) -> None:
            in_parallel(action, blocks(particles, 2**18), threads)

        def sweep(records: Array, step: int, writing: bool) -> None:
            def visit(rows: slice) -> None:
                _visit(records, steps[step][2 * rows.start :], tape[step, rows], writing)

            in_parallel(visit, blocks(count, -(-count // threads)), threads)

        velocities, adjoint = np.empty((particles, 3)), np.empty((particles, 3))
        tape = np.empty((len(steps), count, 3))
        stream(lambda rows: velocities[rows].fill(1.0))
        stream(lambda rows: np.negative(velocities[rows], out=velocities[rows]))
        for step in range(len(steps)):
            sweep(velocities, step, True)
        stream(lambda rows: np.copyto(adjoint[rows], velocities[rows]))
        for step in reversed(range(len(steps))):
            sweep(adjoint, step, False)
        stream(lambda rows: adjoint[rows].view(np.int64).max())

    return floor
