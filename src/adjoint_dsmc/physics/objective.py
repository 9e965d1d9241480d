"""Objectives: differentiable functions of several observables at several times."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..support.checks import Array, InputError, finite_array, plain_array, real
from ..support.steps import step_count
from .observables import Observable, Polynomial
from .point_observable import PointObservable


class Term(NamedTuple):
    observable: Observable
    step: int


GivenTerm = tuple[Observable | PointObservable | str, float | None] | PointObservable | str
Sources = dict[int, list[tuple[float, Observable]]]
"""A linearised objective: for each step, the observables that it sees there, with their weights."""


class Objective:
    """J = value(m), where m[k] is the mean of `terms[k] = (observable, time)`. `gradient(m)` returns dJ/dm.

    A time of None is the run's final time. For a flow, an observable may also be a name such as "lower.heat", or a
    `Profile`; and those need no time.
    """

    def __init__(
        self,
        terms: Sequence[GivenTerm],
        value: Callable[[Array], float],
        gradient: Callable[[Array], ArrayLike],
    ) -> None:
        listed = [] if isinstance(terms, Observable | PointObservable | str) else terms
        self.terms = [(term, None) if isinstance(term, PointObservable | str) else term for term in listed]
        if not self.terms or not all(_is_term(term) for term in self.terms):
            raise InputError("an Objective's terms must be a list of one or more pairs (observable, time)")
        if not (callable(value) and callable(gradient)):
            raise InputError("an Objective's value and gradient must be functions")
        self._value = value
        self._gradient = gradient

    def value(self, means: Array) -> float:
        return real("the objective's value", self._value(plain_array("means", means).copy()))

    def gradient(self, means: Array) -> Array:
        return finite_array("the objective's gradient", self._gradient(plain_array("means", means).copy()), means.shape)


class LeastSquares(Objective):
    """J = Σ ((m − observed)/uncertainty)²."""

    def __init__(self, terms: Sequence[GivenTerm], observed: ArrayLike, uncertainty: ArrayLike = 1.0) -> None:
        super().__init__(terms, self._misfit, self._slopes)
        self.observed = finite_array("observed", observed, (len(self.terms),)).copy()
        self.uncertainty = finite_array("uncertainty", uncertainty).copy()
        if self.uncertainty.shape not in ((), self.observed.shape) or self.uncertainty.min() <= 0:
            raise InputError("uncertainty must be one positive number, or one for each term")

    def _misfit(self, means: Array) -> float:
        return float(np.sum(((means - self.observed) / self.uncertainty) ** 2))

    def _slopes(self, means: Array) -> Array:
        return 2 * (means - self.observed) / self.uncertainty**2


AnyObjective = Objective | Observable
FlowObjective = Objective | Polynomial | PointObservable | str


def _is_term(term: object) -> bool:
    return isinstance(term, tuple | list) and len(term) == 2 and isinstance(term[0], Observable | PointObservable | str)


def terms_of(objective: AnyObjective, dt: float, steps: int) -> list[Term]:
    if isinstance(objective, Observable):
        return [Term(objective, steps)]
    if not isinstance(objective, Objective):
        raise InputError(f"an objective must be a Moment, Polynomial, Observable or Objective, not {objective!r}")
    terms = []
    for observable, time in objective.terms:
        if not isinstance(observable, Observable):
            raise InputError(
                f"{observable!r} is no observable of a uniform gas; use a Moment, Polynomial or Observable"
            )
        terms.append(Term(observable, steps if time is None else step_count("time", time, dt)))
    if (last := max(term.step for term in terms)) > steps:
        raise InputError(f"the objective looks at time {last * dt:g}, after t_final = {steps * dt:g}")
    return terms


def combine(objective: AnyObjective, means: Array) -> float:
    return objective.value(means) if isinstance(objective, Objective) else float(means[0])


def linearise(objective: AnyObjective, terms: Sequence[Term], means: Callable[[Sequence[Term]], Array]) -> Sources:
    """Return the chain rule's weights. A plain observable needs no means, so they are asked for lazily."""
    weights = objective.gradient(means(terms)) if isinstance(objective, Objective) else np.ones(1)
    sources: Sources = {}
    for weight, (observable, step) in zip(weights, terms, strict=True):
        sources.setdefault(step, []).append((float(weight), observable))
    return sources
