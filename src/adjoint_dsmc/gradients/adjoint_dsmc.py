"""Adjoint DSMC (Caflisch et al. 2021, Algorithm 3). The adjoint particles G_i = N·dJ/dv_i are minus the paper's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kernels import maxwell
from ..physics.objective import AnyObjective, Sources
from ..run.forward import Run, held_bytes, kept_tape, setup_of_run, tapes_backward
from ..run.steppers import sweep
from ..run.tape import Tape
from ..support.checks import Array
from ..support.memory import process_memory, require_memory
from ..support.sizes import VECTOR_BYTES, WIDEST_SWEEP
from .method import Gradient, Method, sources_of
from .score import ScoreAdjoint
from .sources import add_gradients, source_steps


@dataclass(frozen=True)
class AdjointDsmc(Method):
    """The derivative of the run itself, with a score term wherever the rate of collisions varies."""

    def gradients(self, run: Run, objectives: Sequence[AnyObjective], names: Sequence[str]) -> list[Gradient]:
        sources = [sources_of(run, objective) for objective in objectives]
        if not run.gas.law.is_maxwell or set(names) & set(run.gas.parameters):
            return [ScoreAdjoint(run, source).gradient(names) for source in sources]
        groups = np.array_split(np.arange(len(sources)), -(-len(sources) // _sweep_width(run, sources)))
        return [result for group in groups for result in _pathwise(run, [sources[k] for k in group])]


def _rewinds(run: Run, sources: Sequence[Sources]) -> bool:
    return source_steps(sources) != {run.steps}


def _sweep_width(run: Run, sources: Sequence[Sources]) -> int:
    if (tape := kept_tape(run)) is None:
        return 1
    column = VECTOR_BYTES * run.particles
    held = held_bytes(setup_of_run(run)) + tape.direction.nbytes + column * _rewinds(run, sources)
    require_memory("this gradient", held + column, ". Give simulate a `memory` budget")
    return int(np.clip(((setup_of_run(run).memory or process_memory() // 2) - held) // column, 1, WIDEST_SWEEP))


def adjoint_particles(run: Run, sources: Sequence[Sources], until: int = 0) -> Array:
    """Return G at step `until`, as (N, K, 3).

    An objective that looks at earlier times needs the velocities there. The map that pulls G back also undoes a
    collision, so they ride along as one more column.
    """
    count = len(sources)
    threads = setup_of_run(run).threads
    rewinds = _rewinds(run, sources)
    state = np.empty((run.particles, count + rewinds, 3))
    add_gradients(state, run.velocities, sources, run.steps, threads, overwrite=True)
    if rewinds:
        state[:, count] = run.velocities
    seen = source_steps(sources)
    for tape in tapes_backward(run, state.nbytes):
        end = tape.end
        stops = {step for step in (*seen, tape.begin, until) if max(tape.begin, until) <= step < end}
        for begin in sorted(stops, reverse=True):
            _pull_back(state.reshape(run.particles, -1), tape, begin, end)
            if begin in seen:
                add_gradients(state, state[:, count], sources, begin, threads)
            end = begin
        del tape
    return state[:, :count]


def _pull_back(state: Array, tape: Tape, begin: int, end: int) -> None:
    def kernel(begin: int, end: int, part: int, parts: int) -> None:
        maxwell.pull_back_steps(
            state, tape.direction, tape.origin, tape.offsets, tape.setup.seed, begin, end, part, parts
        )

    sweep(kernel, tape.offsets, range(end - 1, begin - 1, -1), tape.setup.threads)


def _pathwise(run: Run, sources: Sequence[Sources]) -> list[Gradient]:
    return run.start.pull_back(setup_of_run(run).draw, adjoint_particles(run, sources))
