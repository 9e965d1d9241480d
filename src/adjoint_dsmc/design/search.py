"""A quasi-Newton search on noisy gradients, which decides each next shape and how well it must be measured.

It knows no solver. All its state follows from the trials that it is told, so a stored search resumes by telling them.
"""

import math
from typing import NamedTuple

import numpy as np

from ..estimation.estimated import CLEAR_OF_ZERO
from ..support.checks import Array
from .curvature import Curvature, optimism_of, pooled_noise
from .space import LocalModel, ShapeSpace, Step

ROUGHEST = 0.04
"""The first flows' tolerance."""
FINEST = 0.5
FINEST_TO_SETTLE = 0.25
"""The least tolerance of a trial, over the design's: for a gradient that is noisy, and for one that may be biased."""
LONGEST = 0.35
SHORTEST = 1e-3
"""A step's root mean square strain."""
NEGLIGIBLE = 0.1
"""A gain below this share of the tolerance is not pursued."""
HARMLESS = 0.3
"""Noise that can hide more than this share of it calls for longer runs."""
SIGNAL = 1.5
"""A step is mostly noise unless it promises so many times its optimism."""
PATIENCE = 3
"""So many trials in a row must promise nothing."""
MOST_DAMPINGS = 25


class Measure(NamedTuple):
    """What the flows of one shape have shown. Row 0 is to be lowered, and the others are to stay below zero."""

    points: Array
    tolerance: float
    reached: float
    """The tolerance that they would just have met."""
    is_settled: bool
    """Whether they were long enough for the adjoint."""
    values: Array
    errors: Array
    gradients: Array
    """(row, point, 2)."""
    spread: Array
    """(row, part, point, 2): the gradients' errors, in independent parts."""


class Proposal(NamedTuple):
    points: Array
    tolerance: float


class ShapeSearch:
    """Each row is taken over its own scale. Their sum, with the bounds' multipliers, is the Lagrangian."""

    def __init__(self, space: ShapeSpace, tolerance: float, most_trials: int) -> None:
        self.space = space
        self.tolerance = tolerance
        self.most_trials = most_trials
        self.base: Measure | None = None
        """The trial from which the next step is taken."""
        self.accepted: list[bool] = []
        self.proposal = Proposal(space.start, max(tolerance, ROUGHEST))
        self.scales = np.ones(1)
        self.multipliers = np.empty(0)
        self.curvature = Curvature(1.0)
        self.spreads: list[Array] = []
        self.reach = LONGEST
        self.optimism = 0.0
        """The part of the proposed step's first-order gain that is expected to be noise."""
        self.promised = 0.0
        self.hidden = 0.0
        """In the objective's units: the gain that the last gradient promises, and one that its noise could hide."""
        self.idle_trials = 0
        self.is_stuck = False
        """Whether no valid step was found, however short."""

    @property
    def has_converged(self) -> bool:
        return self.idle_trials >= PATIENCE and not self.is_stuck

    @property
    def is_over(self) -> bool:
        return self.has_converged or self.is_stuck or len(self.accepted) >= self.most_trials

    @property
    def result(self) -> Array:
        """Only after convergence is the proposed step so short that it needs no trial; or if no other was made."""
        is_untried_better = self.has_converged or len(self.accepted) == 1
        return self.proposal.points if is_untried_better or self.base is None else self.base.points

    def tell(self, trial: Measure) -> None:
        if self.base is None:
            self._begin(trial)
            self.base = trial
        is_accepted = self._learn(self.base, trial)
        self.accepted.append(is_accepted)
        if is_accepted:
            self.base = trial
            self.spreads.append(self._slopes(trial)[1])
        points, is_noise = self._next_shape(self.base)
        self.proposal = Proposal(points, self._next_tolerance(trial, is_noise))

    def _begin(self, trial: Measure) -> None:
        """A result may start at zero, as a lift does. What a long step changes it by is then its scale."""
        gradients = self.space.in_modes(trial.gradients).T
        norms = np.sqrt(np.sum(gradients * np.linalg.solve(self.space.stiffness(trial.points), gradients), axis=0))
        self.scales = np.maximum(np.abs(trial.values), LONGEST * norms)
        self.scales[self.scales == 0] = 1
        self.multipliers = np.zeros(len(trial.values) - 1)
        self.curvature = Curvature(max(norms[0] / self.scales[0], 0.1) / 2)

    @property
    def _weights(self) -> Array:
        return np.r_[1, self.multipliers] / self.scales

    def _slopes(self, trial: Measure) -> tuple[Array, Array]:
        """Return the Lagrangian's gradient in the modes, and (part, mode) for its error."""
        gradient = self._weights @ self.space.in_modes(trial.gradients)
        return gradient, np.tensordot(self._weights, self.space.in_modes(trial.spread), 1)

    def _learn(self, old: Measure, new: Measure) -> bool:
        """Take in the curvature along a step, and tell whether the step stands. Only one that clearly lost does not."""
        step = self.space.amounts(new.points - old.points)
        length = math.sqrt(step @ self.space.strain(old.points) @ step)
        if length < 1e-9:
            return True
        old_gradient, old_spread = self._slopes(old)
        new_gradient, new_spread = self._slopes(new)
        change = new_gradient - old_gradient
        noise = math.hypot(*old_spread @ step, *new_spread @ step)
        self.curvature.learn(step, change, change @ step - self.optimism, noise, self.space.stiffness(new.points))

        weights = self._weights
        loss = weights @ (new.values - old.values)
        error = math.hypot(*weights * old.errors, *weights * new.errors)
        of_cells = abs(max(old.tolerance, self.tolerance) - max(new.tolerance, self.tolerance))
        has_lost = bool(loss > CLEAR_OF_ZERO * error + of_cells * abs(weights[0] * new.values[0]))
        self.reach = max(length / 2, SHORTEST) if has_lost else min(2 * self.reach, LONGEST)
        return not has_lost

    def _step(self, trial: Measure, curvature: Array, reach: float) -> tuple[Step | None, Array]:
        """Return the best that is valid and within reach, and the stiffer curvature that has made it so."""
        space = self.space
        gradients = space.in_modes(trial.gradients) / self.scales[:, None]
        excess = (trial.values / self.scales)[1:]
        strain = space.strain(trial.points)
        for _ in range(MOST_DAMPINGS):
            step = space.step(trial.points, LocalModel(gradients[0], curvature, excess, gradients[1:]))
            if step is None:
                curvature = 2 * curvature
                continue
            square = step.amounts @ strain @ step.amounts
            if square <= reach**2:
                return step, curvature
            stiffer = min(1.1 * math.sqrt(square) / reach, 3) - 1
            curvature = curvature + stiffer * (step.amounts @ curvature @ step.amounts) / square * strain
        return None, curvature

    def _next_shape(self, trial: Measure) -> tuple[Array, bool]:
        """Return it, and whether the step to it is mostly noise.

        The step is shortened in the noisy directions, as a Wiener filter would with an equal gain in each.
        """
        self.promised = self.hidden = self.optimism = 0.0
        step, curvature = self._step(trial, self.curvature.matrix(self.space.stiffness(trial.points)), LONGEST)
        self.is_stuck = step is None
        if step is None:
            return trial.points, False
        self.multipliers = step.multipliers
        self.spreads[-1] = spread = self._slopes(trial)[1]
        optimism = optimism_of(spread, curvature, step.freedom)
        signal = max(step.gain - optimism / 2, 0)
        self.promised = signal * self.scales[0]
        self.hidden = optimism / 2 * self.scales[0]
        is_noise = step.gain <= SIGNAL * optimism
        if optimism > 0:
            in_each_direction = 2 * max(signal, optimism / 4) / step.freedom.shape[1]
            curvature = curvature + optimism / in_each_direction * pooled_noise(self.spreads, curvature, step.freedom)
        step, curvature = self._step(trial, curvature, self.reach)
        if step is None:
            return trial.points, is_noise
        self.optimism = optimism_of(spread, curvature, step.freedom)
        return step.points, is_noise

    def _next_tolerance(self, trial: Measure, is_noise: bool) -> float:
        """Halve it when a step is mostly noise, until what the noise can hide no longer matters."""
        least = (FINEST if trial.is_settled else FINEST_TO_SETTLE) * self.tolerance
        matters = max(self.tolerance * abs(trial.values[0]), trial.errors[0])
        is_idle = is_noise or self.promised <= NEGLIGIBLE * matters
        is_clear = (self.hidden <= HARMLESS * matters and trial.is_settled) or trial.reached <= least
        is_last_level = is_clear and trial.tolerance <= self.tolerance
        self.idle_trials = self.idle_trials + 1 if is_idle and trial.tolerance <= self.tolerance else 0
        if not is_last_level:
            self.idle_trials = min(self.idle_trials, PATIENCE - 1)
        tolerance = trial.tolerance
        if is_idle:
            halved = max(float(f"{min(tolerance, trial.reached) / 2:.2g}"), least)
            tolerance = min(tolerance, self.tolerance if is_clear else halved)
        if self.most_trials - len(self.accepted) <= PATIENCE:
            tolerance = min(tolerance, self.tolerance)
        return tolerance
