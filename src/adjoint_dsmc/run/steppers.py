"""Algorithm 1: a sample, advanced step by step, with a tape for a chosen range of steps."""

import functools
import math
from collections.abc import Callable

import numpy as np

from ..kernels import acceptance, maxwell, reductions
from ..support.checks import Array
from ..support.threads import blocks, in_parallel
from .setup import Setup
from .tape import Tape

PAIRS_FOR_A_THREAD = 8192
"""Fewer than this take less time than waking a thread."""
PAIRS_FOR_A_CALL = 2**20
"""Python then sees Ctrl-C within about a tenth of a second."""
THERMAL_REACH = 7.5
"""In equilibrium, 4 pairs in 10¹² have a relative speed above this many √(2kT/m)."""


def maxwell_offsets(setup: Setup) -> Array:
    return np.concatenate([[0], np.cumsum(setup.slots_due(setup.gas.law.rate, setup.rounding))])


def sweep(kernel: Callable[[int, int, int, int], None], offsets: Array, steps: range, threads: int) -> None:
    """Run a fused kernel `(begin, end, part, parts)` over some steps, in either order. Threads meet after each."""
    pairs = int(offsets[-1]) // max(1, len(offsets) - 1)
    parts = max(min(threads, pairs // PAIRS_FOR_A_THREAD), pairs // PAIRS_FOR_A_CALL)
    if parts > 1:
        for step in steps:
            in_parallel(functools.partial(_part_of_step, kernel, step, parts), range(parts), threads)
        return
    for rows in blocks(len(steps), max(1, PAIRS_FOR_A_CALL // (pairs + 8))):  # a step itself costs a few pairs' time
        first, last = sorted((steps[rows][0], steps[rows][-1]))
        kernel(first, last + 1, 0, 1)


def _part_of_step(kernel: Callable[[int, int, int, int], None], step: int, parts: int, part: int) -> None:
    kernel(step, step + 1, part, parts)


class MaxwellStepper:
    """The count of pairs is known beforehand, and every pair collides."""

    def __init__(self, setup: Setup) -> None:
        setup.require_step(setup.gas.law.rate, setup.t_final)
        self.setup = setup
        self.step = 0
        self.offsets = maxwell_offsets(setup)
        self.velocities = setup.start.sample(setup.draw)
        self._begin = 0
        self._direction = np.empty((0, 3))

    def record_until(self, end: int) -> None:
        self._begin = self.step
        self._direction = np.empty((self.offsets[end] - self.offsets[self.step], 3))

    def advance_to(self, end: int) -> None:
        def collide(begin: int, end: int, part: int, parts: int) -> None:
            origin = self.offsets[self._begin]
            seed = self.setup.seed
            maxwell.collide_steps(self.velocities, self._direction, origin, self.offsets, seed, begin, end, part, parts)

        sweep(collide, self.offsets, range(self.step, end), self.setup.threads)
        self.step = end

    def tape(self) -> Tape:
        return Tape(self.setup, self.offsets, self._begin, self.step, self._direction)


class AcceptanceStepper:
    """Candidates are accepted against a bound, twice the largest speed so far about the mean, which no pair exceeds."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.step = 0
        self.law = setup.gas.law
        self.offsets = np.zeros(setup.steps + 1, np.int64)
        self.velocities = setup.start.sample(setup.draw)
        self.centre, variance = mean_and_variance(self.velocities, setup.threads)
        pieces = blocks(setup.particles, PAIRS_FOR_A_CALL)
        self.fastest = math.sqrt(max(reductions.farthest(self.velocities[rows], self.centre) for rows in pieces))
        # The step must also suit the tails that the gas will grow. No pair can hold more than all the energy.
        reach = max(2 * self.fastest, THERMAL_REACH * math.sqrt(2 * variance))
        reach = min(reach, math.sqrt(6 * setup.particles * variance) * (1 + 1e-9))
        setup.require_step(self.law.rate_at(reach), setup.t_final)
        self._begin: int | None = None
        self._pieces: list[tuple[Array, Array]] = [(np.empty(0, np.uint32), np.empty((0, 3)))]

    def record_until(self, end: int) -> None:
        self._begin = self.step

    def advance_to(self, end: int) -> None:
        setup = self.setup
        for step in range(self.step, end):
            due = int(setup.slots_due(self.law.rate_at(2 * self.fastest * (1 + 1e-12)), setup.rounding[step]))
            results = in_parallel(
                functools.partial(self._try, step), blocks(due, 2 * PAIRS_FOR_A_THREAD), setup.threads
            )
            self.offsets[step + 1] = self.offsets[step] + sum(len(slots) for slots, *_ in results)
            for slots, direction, fastest_pair, fastest in results:
                setup.require_step(self.law.rate_at(fastest_pair), setup.t_final)
                self.fastest = max(self.fastest, fastest)
                if self._begin is not None:
                    self._pieces.append((slots, direction))
        self.step = end

    def _try(self, step: int, due: slice) -> tuple[Array, Array, float, float]:
        setup = self.setup
        law = self.law
        slots = np.empty(due.stop - due.start, np.uint32)
        direction = np.empty((due.stop - due.start, 3))
        count, fastest_pair, fastest = acceptance.collide_candidates(
            self.velocities,
            setup.seed,
            step,
            due.start,
            due.stop,
            setup.rounding[step],
            setup.particles * law.rate * setup.dt / 2,
            law.exponent,
            law.reference_speed,
            law.alpha,
            self.centre,
            slots,
            direction,
        )
        kept = slice(count if self._begin is not None else 0)
        return slots[:count].copy(), direction[kept].copy(), fastest_pair, fastest

    def tape(self) -> Tape:
        slots, direction = (np.concatenate(column) for column in zip(*self._pieces, strict=True))
        return Tape(self.setup, self.offsets, self._begin or 0, self.step, direction, slots)


def stepper(setup: Setup) -> MaxwellStepper | AcceptanceStepper:
    return MaxwellStepper(setup) if setup.gas.law.is_maxwell else AcceptanceStepper(setup)


def mean_and_variance(velocities: Array, threads: int) -> tuple[Array, float]:
    """Return the mean velocity, and the variance about it averaged over the axes. Collisions keep both."""
    origin = velocities[0].copy()  # keeps a large drift from swamping the variance

    def sums(rows: slice) -> Array:
        shifted = np.empty((rows.stop - rows.start, 3))
        reductions.copy_rows(velocities[rows], shifted)
        reductions.standardise(shifted, origin, np.ones(3))
        return reductions.axis_sums(shifted, shifted)

    mean, square = np.sum(in_parallel(sums, blocks(len(velocities)), threads), axis=0) / len(velocities)
    return origin + mean, max(float(np.mean(square - mean**2)), 0.0)
