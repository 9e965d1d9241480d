"""Algorithm 2 of Caflisch et al. (2021): a number W_i on each particle, whose mean at v is δJ/δf(v) = −γ(v)."""

from collections.abc import Callable, Sequence

import numpy as np

from ..kernels import backward
from ..physics.objective import Sources
from ..run.forward import Run, setup_of_run, tapes_backward
from ..run.tape import Tape
from ..support.checks import Array
from ..support.threads import in_parallel
from .delaunay import DelaunayInterpolation
from .records import Block, Records
from .regression import Regression
from .sources import add_values, source_steps

Estimator = Callable[[Array, Array], Regression | DelaunayInterpolation]
"""Makes ψ, the estimate of E[W | v], from the sweep's velocities and W."""


class ScalarAdjoint:
    def __init__(self, run: Run, sources: Sequence[Sources], estimator: Estimator, with_adjoint: bool = False) -> None:
        self.run = run
        self.sources = sources
        self.threads = setup_of_run(run).threads
        self.records = Records(run, len(sources), with_adjoint)
        self.estimator = estimator(self.records.velocities, self.records.carried)

    def sweep(self) -> None:
        seen = source_steps(self.sources)
        self.add_sources(self.run.steps)
        for tape in tapes_backward(self.run, self.records.array.nbytes):
            for step in reversed(range(tape.begin, tape.end)):
                self.estimator.fit()
                self.step_back(tape, step)
                if step in seen:
                    self.add_sources(step)
            del tape

    def add_sources(self, step: int) -> None:
        add_values(self.records.carried, self.records.velocities, self.sources, step, self.threads)
        self.estimator.reset()

    def step_back(self, tape: Tape, step: int) -> None:
        def undo_block(rows: slice) -> Array:
            pairs, _, direction = tape.collisions(step, rows)
            before, _, change = self.undo(self.records.read(pairs), direction)
            self.records.write(pairs, before)
            return change

        self.estimator.absorb(in_parallel(undo_block, tape.blocks(step), self.threads))

    def undo(self, after: Block, direction: Array) -> tuple[Block, Array, Array]:
        """Return pairs as they were before colliding, each collision's effect Δ, and the estimator's change."""
        before, effect = self.exchange(after.rewound(direction))
        return before, effect, self.estimator.change(after.velocities, after.carried, before.velocities, before.carried)

    def exchange(self, pairs: Block) -> tuple[Block, Array]:
        """Return the pairs with the earlier W, and Δ = W_i + W_j − ψ(v) − ψ(w) as (pairs, K)."""
        carried = pairs.carried
        effect = np.empty((len(carried) // 2, carried.shape[1]))
        updated = np.empty_like(carried)
        backward.exchange(carried, self.estimator.predict(pairs.velocities), effect, updated)
        return pairs._replace(carried=updated), effect
