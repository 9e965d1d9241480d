"""Functions r(v) whose mean over the particles is observed."""

import functools
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..kernels import polynomials
from ..support.checks import Array, InputError, finite_array, plain_array, whole
from ..support.names import MOMENTS
from ..support.threads import blocks, in_parallel
from .monomials import Powers, monomial_index, monomial_sums

HIGHEST_POWER = 64
SHARED_DEGREE = 4


class Observable:
    """A function of velocity. Given (n, 3) velocities, `value` returns (n,) and `gradient` returns (n, 3).

    Both are called on read-only blocks of particles, from several threads if the run has them.
    """

    def __init__(self, value: Callable[[Array], ArrayLike], gradient: Callable[[Array], ArrayLike]) -> None:
        if not (callable(value) and callable(gradient)):
            raise InputError("an Observable's value and gradient must be functions")
        self._value = value
        self._gradient = gradient

    def value(self, velocities: Array) -> Array:
        return finite_array("the observable's value", self._value(_read_only(velocities)), (len(velocities),))

    def gradient(self, velocities: Array) -> Array:
        return finite_array("the observable's gradient", self._gradient(_read_only(velocities)), velocities.shape)

    def _write_gradient(self, velocities: Array, out: Array) -> None:
        out[:] = self.gradient(velocities)


class Polynomial(Observable):
    """A sum of monomials, given as {(a, b, c): coefficient of v_x^a v_y^b v_z^c}."""

    def __init__(self, coefficients: Mapping[Powers, float]) -> None:
        if not isinstance(coefficients, Mapping) or any(np.shape(powers) != (3,) for powers in coefficients):
            raise InputError("a Polynomial takes a dictionary from three powers, such as (4, 0, 0), to a coefficient")
        self._powers = np.array(
            [[whole("a power", power, 0, HIGHEST_POWER) for power in powers] for powers in coefficients], np.int64
        ).reshape(-1, 3)
        self._weights = finite_array("the coefficients", list(coefficients.values()), (len(coefficients),))

    @property
    def coefficients(self) -> dict[Powers, float]:
        return {(a, b, c): weight for (a, b, c), weight in zip(self._powers.tolist(), self._weights, strict=True)}

    @property
    def degree(self) -> int:
        return int(self._powers.sum(axis=1).max(initial=0))

    def value(self, velocities: Array) -> Array:
        out = np.empty((len(velocities), 1))
        columns = np.zeros(len(self._weights), np.int64)
        polynomials.evaluate(_points(velocities), self._powers, self._weights, columns, out)
        return out[:, 0]

    def gradient(self, velocities: Array) -> Array:
        out = np.empty((len(velocities), 3))
        self._write_gradient(_points(velocities), out)
        return out

    def _write_gradient(self, velocities: Array, out: Array) -> None:
        polynomials.evaluate(velocities, *self._derivative, out)

    @functools.cached_property
    def _derivative(self) -> tuple[Array, Array, Array]:
        terms, axes = np.nonzero(self._powers)
        lowered = self._powers[terms] - np.eye(3, dtype=np.int64)[axes]
        return lowered, self._weights[terms] * self._powers[terms, axes], axes.copy()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.coefficients == other.coefficients

    def __hash__(self) -> int:
        return hash(frozenset(self.coefficients.items()))

    def __repr__(self) -> str:
        return f"Polynomial({ {powers: float(weight) for powers, weight in self.coefficients.items()} })"


class Moment(Polynomial):
    """The monomial v_x^x v_y^y v_z^z."""

    def __init__(self, x: int, y: int, z: int) -> None:
        super().__init__({(x, y, z): 1.0})


def named_moments(variance_per_temperature: float = 1.0) -> dict[str, Polynomial]:
    """Return the paper's six objectives. T_l is a temperature, so in kelvin for a real gas; m4_l is ⟨v_l⁴⟩."""
    moments = [
        Polynomial({powers: weight})
        for degree, weight in ((2, 1 / variance_per_temperature), (4, 1.0))
        for powers in ((degree, 0, 0), (0, degree, 0), (0, 0, degree))
    ]
    return dict(zip(MOMENTS, moments, strict=True))


def means(observables: Sequence[Observable], velocities: Array, threads: int = 1) -> Array:
    """Many polynomials of low degree share one pass over all monomials, which costs as much as three of them."""
    shared = {k: r for k, r in enumerate(observables) if isinstance(r, Polynomial) and r.degree <= SHARED_DEGREE}
    shared = shared if len(shared) > 3 else {}
    degree = max((r.degree for r in shared.values()), default=0)
    places = {k: monomial_index(degree)[*r._powers.T] for k, r in shared.items()}

    def sums(rows: slice) -> list[float]:
        every = monomial_sums(velocities[rows], degree) if shared else np.empty(0)
        return [
            every[places[k]] @ shared[k]._weights if k in shared else observable.value(velocities[rows]).sum()
            for k, observable in enumerate(observables)
        ]

    return np.sum(in_parallel(sums, blocks(len(velocities)), threads), axis=0) / len(velocities)


def _points(velocities: ArrayLike) -> Array:
    points = plain_array("velocities", velocities).astype(float, copy=False)
    if points.ndim != 2 or points.shape[1] != 3:
        raise InputError(f"velocities must have shape (n, 3), not {points.shape}")
    return points


def _read_only(velocities: ArrayLike) -> Array:
    view = plain_array("velocities", velocities).view()
    view.flags.writeable = False
    return view
