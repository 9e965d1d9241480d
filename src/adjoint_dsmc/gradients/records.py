"""Particles on their way back through the tape. Each has one record, (v, W, G), so a visit costs one cache miss."""

from typing import NamedTuple

import numpy as np

from ..kernels import backward, reductions
from ..run.forward import Run, held_bytes, setup_of_run
from ..support.checks import Array
from ..support.memory import require_memory
from ..support.threads import blocks, in_parallel

_LINE = 64


class Block(NamedTuple):
    """Copies of some records."""

    velocities: Array
    carried: Array
    adjoint: Array

    def rewound(self, direction: Array) -> "Block":
        before = np.empty_like(self.velocities)
        backward.rewind(self.velocities, direction, before)
        return self._replace(velocities=before)


class Records:
    def __init__(self, run: Run, objectives: int = 0, with_adjoint: bool = False) -> None:
        """Start from the final velocities and zeros."""
        width = 3 + objectives + 4 * with_adjoint  # one objective with its G fills a line
        size = run.particles * width
        require_memory("this gradient", held_bytes(setup_of_run(run)) + 8 * size)
        memory = np.zeros(size + _LINE // 8)
        self.array = memory[-memory.ctypes.data % _LINE // 8 :][:size].reshape(run.particles, width)
        self.velocities, self.carried, self.adjoint, _ = np.split(self.array, np.cumsum([3, objectives, 3]), axis=1)

        def fill(rows: slice) -> None:
            reductions.copy_rows(run.velocities[rows], self.velocities[rows])

        in_parallel(fill, blocks(run.particles), setup_of_run(run).threads)

    def read(self, particles: Array) -> Block:
        count = len(particles)
        adjoint = np.empty((count if self.adjoint.size else 0, 3))
        block = Block(np.empty((count, 3)), np.empty((count, self.carried.shape[1])), adjoint)
        backward.gather(self.array, particles, *block)
        return block

    def write(self, particles: Array, block: Block) -> None:
        backward.put(self.array, particles, *block)
