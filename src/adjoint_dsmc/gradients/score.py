"""Adjoint DSMC when the rate of collisions depends on the velocities or on a parameter.

Algorithm 3 carries G, and Algorithm 2 carries W beside it. W says what each collision did to the objective, and that
effect weights the collision's score, the derivative of its log-probability. docs/methods/uniform.md derives this.
"""

import functools
from collections.abc import Sequence

import numpy as np

from ..kernels import backward
from ..physics.gas import LawGradient
from ..physics.objective import Sources
from ..run.forward import Run, setup_of_run
from ..run.tape import PAIR_BLOCK, Tape, particles_in
from ..support.checks import Array
from ..support.threads import blocks, in_parallel
from .method import Gradient
from .records import Block
from .regression import Regression, default_degree
from .scalar_adjoint import ScalarAdjoint
from .sources import add_gradients


class ScoreAdjoint(ScalarAdjoint):
    def __init__(self, run: Run, sources: Sources, degree: int | None = None) -> None:
        degree = default_degree([sources]) if degree is None else degree
        estimator = functools.partial(Regression, degree=degree, threads=setup_of_run(run).threads)
        super().__init__(run, [sources], estimator, with_adjoint=True)
        self.law = run.gas.law
        self.adjoint = self.records.adjoint
        self.in_law = np.zeros(3)

    def gradient(self, names: Sequence[str]) -> Gradient:
        self.sweep()
        run = self.run
        in_law = LawGradient(*(self.in_law / run.particles))
        result = {name: np.array(run.gas.chain(name, in_law)) for name in names if name in run.gas.parameters}
        if len(result) < len(names):
            result |= run.start.pull_back(setup_of_run(run).draw, self.adjoint[:, None])[0]
        return result

    def add_sources(self, step: int) -> None:
        super().add_sources(step)
        final = step == self.run.steps
        add_gradients(self.adjoint[:, None], self.records.velocities, self.sources, step, self.threads, overwrite=final)

    def step_back(self, tape: Tape, step: int) -> None:
        controls = self.control_slots(tape, step)
        control = functools.partial(self._control, step, controls)
        self.in_law += sum(in_parallel(control, blocks(len(controls), PAIR_BLOCK), self.threads))
        results = in_parallel(functools.partial(self._collisions, tape, step), tape.blocks(step), self.threads)
        self.estimator.absorb([change for change, _ in results])
        self.in_law += sum(in_law for _, in_law in results)

    def control_slots(self, tape: Tape, step: int) -> Array:
        """Return the step's last slots, about as many as collided. Their pairs sat it out, whatever their speed."""
        count = tape.count(step)
        slots = self.run.particles // 2
        free = int(tape.slots_of(step, slice(count - 1, count))[0]) + 1 if count else 0
        return np.arange(max(free, slots - max(count, 1)), slots, dtype=np.uint32)

    def _collisions(self, tape: Tape, step: int, rows: slice) -> tuple[Array, Array]:
        pairs, sigma, direction = tape.collisions(step, rows)
        before, effect, change = self.undo(self.records.read(pairs), direction)
        speed, log_speed = self._motion(before)
        in_alpha = backward.pull_back_pairs(before.adjoint, sigma, direction, speed, self.law.alpha)
        in_rate = self._score(before, log_speed, effect[:, 0])
        self.records.write(pairs, before)
        return change, np.array([*in_rate, in_alpha])

    def _control(self, step: int, slots: Array, rows: slice) -> Array:
        """Cancel the error that Δ has through −ψ(v) − ψ(w), with the residuals of pairs that did not collide."""
        run = self.run
        pairs = particles_in(setup_of_run(self.run), step, slots[rows])
        idle = self.records.read(pairs)
        log_speed = self._motion(idle)[1]
        stands_for = run.particles / 2 * run.dt * self.law.rate / len(slots) * np.exp(self.law.exponent * log_speed)
        in_rate = self._score(idle, log_speed, -stands_for * self.exchange(idle)[1][:, 0])
        if self.law.exponent:
            self.records.write(pairs, idle)
        return np.array([*in_rate, 0.0])

    def _motion(self, pairs: Block) -> tuple[Array, Array]:
        speed, log_speed = np.empty((2, len(pairs.velocities) // 2))
        backward.relative_motion(pairs.velocities, self.law.reference_speed, speed, log_speed)
        return speed, log_speed

    def _score(self, pairs: Block, log_speed: Array, effect: Array) -> tuple[float, float]:
        """Add the pairs' scores to G; return their sums for the logarithm of the rate and for the exponent."""
        if self.law.exponent:
            backward.add_score(pairs.adjoint, pairs.velocities, effect, self.law.exponent)
        return effect.sum(), (effect * log_speed).sum()
