"""Exact values and gradients of polynomial objectives: what DSMC with the same time step gives as N → ∞."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..support.checks import Array, InputError
from ..support.steps import rounded_down, step_count, time_step
from ..support.threads import LONG_BLOCK, blocks
from . import recursion
from .gas import Gas, MaxwellGas
from .gaussian import Gaussian
from .monomials import Powers, monomial_index, monomial_sums, monomials
from .objective import AnyObjective, Term, combine, linearise, terms_of
from .observables import Polynomial
from .samples import Samples
from .start import Start

HIGHEST_DEGREE = 16


class ExactSolution:
    """The moments, and the adjoint, that one objective needs."""

    def __init__(
        self, start: Start, objective: AnyObjective, dt: float, t_final: float, gas: Gas | None = None
    ) -> None:
        self.start = start
        self.objective = objective
        self.dt = time_step(dt, t_final)
        gas = MaxwellGas() if gas is None else gas
        if not isinstance(gas, MaxwellGas):
            raise InputError("the moments close only for a MaxwellGas")
        self.probability = gas.collision_rate * self.dt
        if self.probability > 1 + 1e-12:
            raise InputError(
                f"dt = {self.dt:g} is too large; the largest allowed is {rounded_down(1 / gas.collision_rate)}"
            )
        steps = step_count("t_final", t_final, self.dt)
        self.terms = terms_of(objective, self.dt, steps)
        self.degree = max(_polynomial(term.observable).degree for term in self.terms)
        if self.degree > HIGHEST_DEGREE:
            raise InputError(f"the exact recursion goes up to degree {HIGHEST_DEGREE}, not {self.degree}")
        self.powers = monomials(self.degree)
        self.history = recursion.evolve(self._initial_moments(), self.degree, self.probability, steps)

    def means(self, terms: Sequence[Term]) -> Array:
        index = monomial_index(self.degree)
        return np.array(
            [
                sum(
                    weight * self.history[step, index[powers]] for powers, weight in _polynomial(r).coefficients.items()
                )
                for r, step in terms
            ]
        )

    def value(self) -> float:
        return combine(self.objective, self.means(self.terms))

    def gradient(self) -> dict[str, Array]:
        adjoint, in_probability = self._adjoint()
        result = {"collision_rate": np.array(in_probability * self.dt)}
        if isinstance(self.start, Samples):
            return {
                "velocities": self.influence(0).gradient(self.start.velocities) / len(self.start.velocities)
            } | result
        slopes = np.empty(3)
        for axis in range(3):  # ∂⟨v^p⟩/∂T = p(p − 1)/2 ⟨v^(p − 2)⟩, also at T = 0
            power = self.powers[:, axis]
            lowered = self.powers - 2 * np.outer(power >= 2, np.arange(3) == axis)
            lower = self.history[0, monomial_index(self.degree)[*lowered.T]]
            slopes[axis] = adjoint[0] @ (power * (power - 1) / 2 * lower)
        return {"temperature": slopes} | result

    def influence(self, step: int) -> Polynomial:
        """Return δJ/δf at a step, up to a constant. This is minus the paper's γ."""
        return Polynomial(dict(zip(map(tuple, self.powers.tolist()), self._adjoint()[0][step], strict=True)))

    def _adjoint(self) -> tuple[Array, float]:
        sources: dict[int, dict[Powers, float]] = {}
        for step, seen in linearise(self.objective, self.terms, self.means).items():
            total = sources[step] = defaultdict(float)
            for weight, observable in seen:
                for powers, coefficient in _polynomial(observable).coefficients.items():
                    total[powers] += weight * coefficient
        return recursion.evolve_adjoint(self.history, self.degree, self.probability, sources)

    def _initial_moments(self) -> Array:
        if isinstance(self.start, Gaussian):
            return recursion.gaussian_moments(self.degree, np.array(self.start.temperature))
        if not isinstance(self.start, Samples) or not self.start.particles:
            raise InputError("the exact recursion needs a Gaussian start, or Samples with at least one velocity")
        velocities = self.start.velocities
        sums = [monomial_sums(velocities[rows], self.degree) for rows in blocks(len(velocities), LONG_BLOCK)]
        return np.sum(sums, axis=0) / len(velocities)


def _polynomial(observable: object) -> Polynomial:
    if not isinstance(observable, Polynomial):
        raise InputError("the exact recursion needs Moment or Polynomial observables")
    return observable


def exact_value(start: Start, objective: AnyObjective, *, dt: float, t_final: float, gas: Gas | None = None) -> float:
    """Return the limit of `value` as N → ∞. Samples stand for their empirical law."""
    return ExactSolution(start, objective, dt, t_final, gas).value()


def exact_gradient(
    start: Start, objective: AnyObjective, *, dt: float, t_final: float, gas: Gas | None = None
) -> dict[str, Array]:
    """Return the limit of `gradient` as N → ∞, in the start's parameter and in "collision_rate"."""
    return ExactSolution(start, objective, dt, t_final, gas).gradient()
