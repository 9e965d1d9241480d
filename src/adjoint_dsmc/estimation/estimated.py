"""A value and its gradient, with their errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..support import netcdf
from ..support.checks import Array, InputError, finite_array, suggestion
from ..support.netcdf import Variable, with_error
from ..support.tables import Table, plus_minus

if TYPE_CHECKING:
    from xarray import Dataset

MOSTLY_NOISE = "mostly noise"
OF_A_SHAPE = ".points"
"""A table has one row for all of such a parameter."""
CLEAR_OF_ZERO = 3
"""In errors. Noise alone gets this far once in 200 times."""


class EstimateWarning(UserWarning):
    """An estimate is less certain than its error bar says, or than was asked for."""


class BasisWarning(UserWarning):
    """Two degrees of an adjoint's basis disagree, or its gradients miss an exact identity."""


class Slope(NamedTuple):
    """A derivative in one direction."""

    value: float
    standard_error: float
    basis_error: float


def checked_direction(direction: Any, shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Array]:
    if not isinstance(direction, Mapping) or not direction:
        raise InputError(f"a direction is a dictionary from parameters to their steps, not {direction!r}")
    if unknown := [str(name) for name in direction if name not in shapes]:
        raise InputError(f"there is no gradient in '{unknown[0]}'; {suggestion(unknown[0], shapes)}")
    return {name: finite_array(f"the step in {name}", step, shapes[name]) for name, step in direction.items()}


@dataclass(frozen=True)
class Estimated:
    """What `estimate` and `Flow.estimate` return. The dictionaries have an array for each parameter."""

    value: float
    value_standard_error: float
    gradient: dict[str, Array]
    gradient_standard_error: dict[str, Array]
    basis_error: dict[str, Array]
    """The error of the method, from a second basis and from exact identities, beyond their noise; or zero."""
    particles: int
    """Those that were run, in all replicas together."""
    _spread: dict[str, Array] | None = field(default=None, repr=False, compare=False)
    """Each gradient's error, in independent parts along a last axis."""

    def along(self, direction: Mapping[str, ArrayLike]) -> Slope:
        """Return the derivative in a direction, which gives some parameters a step of their own shape.

        The errors of a gradient's entries are far from independent, and this allows for that.
        """
        steps = checked_direction(direction, {name: np.shape(slope) for name, slope in self.gradient.items()})

        def weighted(by_name: Mapping[str, Array]) -> Array:
            return np.sum([np.tensordot(step, by_name[name], step.ndim) for name, step in steps.items()], axis=0)

        def at_worst(by_name: Mapping[str, Array]) -> float:
            return float(sum(np.sum(np.abs(step) * by_name[name]) for name, step in steps.items()))

        error = (
            float(np.linalg.norm(weighted(self._spread))) if self._spread else at_worst(self.gradient_standard_error)
        )
        return Slope(float(weighted(self.gradient)), error, at_worst(self.basis_error))

    def doubts_basis(self, name: str, tolerated: float = 1e-9) -> bool:
        """Tell whether the basis's error exceeds the standard error, and the share `tolerated` of the gradient."""
        slack = tolerated * np.abs(self.gradient[name]).max(initial=0)
        return bool(np.any(self.basis_error[name] > self.gradient_standard_error[name] + slack))

    def is_noise(self, name: str) -> bool:
        """Tell whether the gradient in a parameter is mostly noise: every entry lies within three errors of zero."""
        return bool(np.all(self._drowned()[name]))

    def _drowned(self) -> dict[str, Array]:
        return {
            name: np.abs(slope) < CLEAR_OF_ZERO * np.hypot(self.gradient_standard_error[name], self.basis_error[name])
            for name, slope in self.gradient.items()
        }

    def to_xarray(self) -> "Dataset":
        """Return the value, and the gradient along `parameter`. Entries have labels like "temperature[0]"."""
        gradient = Variable("parameter", _flat(self.gradient), "derivative of the objective", None)
        variables = {
            "parameter": Variable("parameter", np.array(self._labels(), str), "parameter", None),
            **with_error("value", Variable("", self.value, "objective", None), self.value_standard_error),
            **with_error("gradient", gradient, _flat(self.gradient_standard_error)),
            "basis_error": Variable("parameter", _flat(self.basis_error), "error of the gradient's basis", None),
            "mostly_noise": Variable("parameter", _flat(self._drowned()) > 0, "within three errors of zero", None),
        }
        return netcdf.as_dataset(variables, {"particles": self.particles})

    def __str__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _labels(self) -> list[str]:
        return [
            f"{name}{list(index) if index else ''}"
            for name, values in self.gradient.items()
            for index in np.ndindex(values.shape)
        ]

    def _table(self) -> Table:
        numbers = map(_flat, (self.gradient, self.gradient_standard_error, self.basis_error, self._drowned()))
        rows = [["value", plus_minus(self.value, self.value_standard_error), "", ""]] + [
            [f"∂/∂ {label}", plus_minus(slope, error), f"{basis:.1g}" if basis else "", MOSTLY_NOISE if noise else ""]
            for label, slope, error, basis, noise in zip(self._labels(), *numbers, strict=True)
            if not label.partition("[")[0].endswith(OF_A_SHAPE)
        ]
        rows += [
            [f"∂/∂ {name}", f"{len(slopes)} pairs", "", MOSTLY_NOISE if self.is_noise(name) else ""]
            for name, slopes in self.gradient.items()
            if name.endswith(OF_A_SHAPE)
        ]
        title = f"An estimate from {self.particles:.3g} particles"
        return Table(title, ["", "± one standard error", "basis's error", ""], rows)


def _flat(by_name: dict[str, Array]) -> Array:
    return np.hstack([np.empty(0), *map(np.ravel, by_name.values())])
