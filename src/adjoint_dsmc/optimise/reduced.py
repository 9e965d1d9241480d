"""A model's objective as a function of a flat vector of free parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..models.model import Model, Solved
from ..support.checks import Array, InputError, finite_array, suggestion
from .free_parameters import FreeParameters


class ReducedObjective:
    """It knows no solver, so what uses it depends only on the model that it is given."""

    def __init__(
        self,
        model: Model,
        fixed: Mapping[str, ArrayLike] | None = None,
        bounds: Mapping[str, tuple[Any, Any]] | None = None,
    ) -> None:
        self._model = model
        self._free = FreeParameters(model.spans, fixed, bounds)
        self.x0 = self._free.x0.copy()
        self.bounds = list(zip(self._free.lower.tolist(), self._free.upper.tolist(), strict=True))
        self.forward_solves = 0

    def __call__(self, x: ArrayLike) -> tuple[float, Array]:
        self.forward_solves += 1
        value, slopes = self._solve(self.parameters(x), self._free.names)
        return value, self._free.pack(slopes) * self._free.scale

    def value(self, x: ArrayLike) -> float:
        """Return J alone, without a tape."""
        self.forward_solves += 1
        return self._solve(self.parameters(x), []).value

    def parameters(self, x: ArrayLike) -> dict[str, Array]:
        """Return the named parameters at x, fixed ones included."""
        return self._free.unpack(x)

    def evaluate(self, parameters: Mapping[str, ArrayLike], gradient: bool = True) -> tuple[float, dict[str, Array]]:
        """Return J and its gradient in these parameters, in their own units. The others keep their first values."""
        self.check_shapes(parameters)
        given = {name: finite_array(name, value) for name, value in parameters.items()}
        self.forward_solves += 1
        solved = self._solve(given, list(given) if gradient else [])
        return solved.value, solved.gradient

    def check_shapes(self, parameters: Mapping[str, Any]) -> None:
        """Refuse a dictionary that `evaluate` cannot take. It reads no values, so they may be another library's."""
        known = self._free.values
        if not isinstance(parameters, Mapping):
            raise InputError(f"the parameters must be a dictionary with keys among {list(known)}, not {parameters!r}")
        for name, value in parameters.items():
            if name not in known:
                raise InputError(f"'{name}' is not in this problem's wrt; {suggestion(str(name), known)}")
            if (shape := tuple(np.shape(value))) != known[name].shape:
                raise InputError(f"{name} must have shape {known[name].shape}, not {shape}")

    def _solve(self, parameters: Mapping[str, Array], names: Sequence[str]) -> Solved:
        """A fixed parameter at its first value is not set again: that of `accommodation` is only the walls' mean."""
        changed = {
            name: value
            for name, value in parameters.items()
            if name in self._free.names or not np.array_equal(value, self._free.values[name])
        }
        return self._model.solve(changed, names)
