"""A value and its gradient, with their errors."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..support import netcdf
from ..support.checks import Array
from ..support.netcdf import Variable, with_error
from ..support.tables import Table, plus_minus

if TYPE_CHECKING:
    from xarray import Dataset

MOSTLY_NOISE = "mostly noise"
CLEAR_OF_ZERO = 3
"""In errors. Noise alone gets this far once in 200 times."""


class EstimateWarning(UserWarning):
    """An estimate is less certain than its error bar says, or than was asked for."""


class BasisWarning(UserWarning):
    """Two degrees of an adjoint's basis disagree, or its gradients miss an exact identity."""


@dataclass(frozen=True)
class Estimated:
    """What `estimate` and `Flow.estimate` return. The dictionaries have an array for each parameter."""

    value: float
    value_standard_error: float
    gradient: dict[str, Array]
    gradient_standard_error: dict[str, Array]
    basis_error: dict[str, Array]
    """How far the moment adjoint's second degree is from the gradient, beyond their noise. Zero without a basis."""
    particles: int
    """Those that were run, in all replicas together."""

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
        ]
        title = f"An estimate from {self.particles:.3g} particles"
        return Table(title, ["", "± one standard error", "basis's error", ""], rows)


def _flat(by_name: dict[str, Array]) -> Array:
    return np.hstack([np.empty(0), *map(np.ravel, by_name.values())])
