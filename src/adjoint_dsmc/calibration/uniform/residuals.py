"""Observations as a function of the free parameters: their residuals, and the Jacobian of those."""

import dataclasses
import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...gradients.api import gradient
from ...gradients.moment_adjoint import MomentAdjoint
from ...models.uniform import spans_of_run
from ...optimise.free_parameters import FreeParameters
from ...physics.objective import Objective, Term
from ...physics.observables import named_moments
from ...replicas.estimate import term_means
from ...run.forward import forward_means, solve
from ...run.setup import Setup
from ...support.checks import Array
from ...support.names import TEMPERATURES
from ...support.steps import step_count
from ..observations.moments import Observation
from ..optimum import Weights
from ..unknowns import Unknown, Values
from .guesses import typical_temperature

MOST_SWEEPS = 12
"""A Jacobian takes one adjoint sweep for each observation. Beyond this many, differences cost less."""
RELATIVE_STEP = 0.02
COLDEST = 0.05
FEWEST_FOR_REPLICAS = 10**4
FINEST_WEIGHT = 0.1
"""No row is weighted as if it were more certain than this share of one run's noise. It would drown the others."""


class Residuals:
    def __init__(
        self, setup: Setup, observations: Sequence[Observation], free: Mapping[str, Unknown], pooled: int = 0
    ) -> None:
        """`setup` has the values to start from. If `pooled` runs will be averaged, replicas stand in where they can."""
        self.setup = setup
        self.free = free
        self.vector = _vector(setup, free)
        self.on_start_of_maxwell = setup.gas.law.is_maxwell and set(free) <= set(TEMPERATURES)
        self.pooled = pooled if self.on_start_of_maxwell and setup.particles >= FEWEST_FOR_REPLICAS else 0

        moments = named_moments(setup.gas.variance_per_temperature)
        self.terms = [Term(moments[row.observable], step_count("time", row.time, setup.dt)) for row in observations]
        self.observations = list(observations)
        self.observed = np.array([row.value for row in observations])
        weighted = observations[0].uncertainty is not None
        # Without uncertainties, residuals are made free of units by the mean temperature and its square.
        typical = typical_temperature(observations, setup.gas)
        is_temperature = np.array([row.observable in TEMPERATURES for row in observations])
        natural = np.where(is_temperature, typical, (typical * setup.gas.variance_per_temperature) ** 2)
        stated = np.array([row.uncertainty for row in observations]) if weighted else natural
        finest = FINEST_WEIGHT * self.observed / np.sqrt(setup.particles)
        self.unit = np.maximum(stated, finest) if weighted else stated
        self.weights = Weights(self.unit, stated, natural, weighted)
        # A square scatters by √2 of its mean, and a fourth power by √(32/3).
        scatter = np.sqrt(np.where(is_temperature, 2, 32 / 3))
        self._with_noise = np.hypot(stated, scatter * self.observed / np.sqrt(setup.particles)) if weighted else stated
        self._run_seconds = 0.0
        self._jacobian_seconds = 0.0
        self.forward_solves = 0

    def misfit(self, residuals: Array) -> float:
        """Return the sum of squares over the variances of the data and of one run, whose noise is no fault of a fit."""
        return float(np.sum((residuals * self.unit / self._with_noise) ** 2))

    def seconds_for(self, runs: int, jacobians: int) -> float:
        """Return how long so many would take, if each takes as long as the last."""
        return runs * self._run_seconds + jacobians * (self._jacobian_seconds or 2 * self._run_seconds)

    def observing(self, observations: Sequence[Observation]) -> "Residuals":
        return Residuals(self.setup, observations, self.free, self.pooled)

    def values_at(self, x: Array) -> Values:
        return dict(zip(self.free, (x * self.vector.scale).tolist(), strict=True))

    def at(self, x: Array, seed: int) -> Array:
        began = time.monotonic()
        setup = self._setup_at(x, seed)
        means = (
            term_means(setup, self.terms, (), self.pooled)[:, 0] if self.pooled else forward_means(setup, self.terms)
        )
        self._run_seconds = time.monotonic() - began
        return (means - self.observed) / self.unit

    def jacobian(self, x: Array, seed: int) -> Array:
        began = time.monotonic()
        found = self._jacobian(x, seed)
        self._jacobian_seconds = time.monotonic() - began
        return found

    def _jacobian(self, x: Array, seed: int) -> Array:
        distinct = list(dict.fromkeys(self.terms))
        if len(distinct) > MOST_SWEEPS:
            return self._differences(x, seed)
        rows = dict(zip(distinct, self._gradients(self._setup_at(x, seed), distinct), strict=True))
        return np.array([self.vector.pack(rows[term]) for term in self.terms]) * self.vector.scale / self.unit[:, None]

    def _gradients(self, setup: Setup, terms: list[Term]) -> list[dict[str, Array]]:
        if self.pooled:
            return [{"temperature": row[1:]} for row in term_means(setup, terms, ["temperature"], self.pooled)]
        run = solve(setup, terms)
        if self.on_start_of_maxwell:
            timed = [(observable, step * run.dt) for observable, step in terms]
            return gradient(run, [Objective([term], lambda means: means[0], np.ones_like) for term in timed])
        # The Jacobian only steers the fit and scales its uncertainty, so the basis's small bias needs no warning.
        sources = [{step: [(1.0, observable)]} for observable, step in terms]
        return [found.gradient for found in MomentAdjoint(4).at_two_degrees(run, sources, self.vector.names)]

    def warmed(self, x: Array) -> Array:
        """Lift very cold axes: the Jacobian's noise grows as 1/√T there, while its mean barely changes."""
        coldest = COLDEST * typical_temperature(self.observations, self.setup.gas) / self.vector.scale
        return np.where(np.isin(list(self.free), TEMPERATURES), np.clip(x, coldest, self.vector.upper), x)

    def _differences(self, x: Array, seed: int) -> Array:
        columns = []
        for k, step in enumerate(np.diag(RELATIVE_STEP * x)):
            below = np.maximum(x - step, self.vector.lower)
            above = np.minimum(x + step, self.vector.upper)
            columns.append((self.at(above, seed) - self.at(below, seed)) / (above[k] - below[k]))
        return np.column_stack(columns)

    def _setup_at(self, x: Array, seed: int) -> Setup:
        self.forward_solves += 1
        return dataclasses.replace(self.setup.with_parameters(self.vector.unpack(x)), seed=seed)


def _vector(setup: Setup, free: Mapping[str, Unknown]) -> FreeParameters:
    """A run has one parameter for its three temperatures."""
    of_gas = [name for name in free if name not in TEMPERATURES]
    bounds: dict[str, tuple[Any, Any]] = {name: free[name].limits for name in of_gas}
    lower, upper = np.transpose([free[name].limits if name in free else (0, np.inf) for name in TEMPERATURES])
    bounds["temperature"] = lower, upper
    fixed = {"temperature": np.array([name not in free for name in TEMPERATURES])}
    return FreeParameters(spans_of_run(setup, ["temperature", *of_gas]), fixed, bounds)
