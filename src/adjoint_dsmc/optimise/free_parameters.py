"""The map between named parameters and an optimiser's vector."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..models.spans import Span
from ..support.checks import Array, InputError, finite_array, plain_array

ROUND_OFF = 1e-12


def _by_name(argument: str, given: Any, example: str) -> Mapping[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dictionary by parameter, such as {{'temperature': {example}}}")
    return given or {}


class FreeParameters:
    def __init__(
        self,
        spans: Mapping[str, Span],
        fixed: Mapping[str, ArrayLike] | None,
        bounds: Mapping[str, tuple[Any, Any]] | None,
    ) -> None:
        fixed = _by_name("fixed", fixed, "[False, True, False]")
        bounds = _by_name("bounds", bounds, "(0.1, 3)")
        self._spans = dict(spans)
        self.values = {name: span.value for name, span in spans.items()}
        if unknown := [name for name in (*fixed, *bounds) if name not in self.values]:
            raise InputError(f"'{unknown[0]}' is fixed or bounded, but is not among {list(self.values)}")
        self.masks = {name: ~self._mask(name, fixed.get(name, False)) for name in self.values}
        self.names = [name for name, mask in self.masks.items() if mask.any()]
        if not self.names:
            raise InputError("every parameter is fixed, so there is nothing to optimise")
        self.scale = self.pack({name: np.broadcast_to(span.scale, span.value.shape) for name, span in spans.items()})
        limits = {name: self._limits(name, bounds.get(name, (None, None))) for name in self.names}
        self.lower = self.pack({name: lower for name, (lower, _) in limits.items()}) / self.scale
        self.upper = self.pack({name: upper for name, (_, upper) in limits.items()}) / self.scale
        self.x0 = self.pack(self.values) / self.scale

    def pack(self, values: Mapping[str, Array]) -> Array:
        return np.concatenate([np.asarray(values[name])[self.masks[name]] for name in self.names])

    def unpack(self, x: ArrayLike) -> dict[str, Array]:
        free = finite_array("x", x, self.x0.shape) * self.scale
        values = {name: value.copy() for name, value in self.values.items()}
        for name in self.names:
            part, free = np.split(free, [self.masks[name].sum()])
            upper = self._spans[name].upper
            rounded_past = (upper < part) & (part <= upper * (1 + ROUND_OFF))  # by the scaling
            values[name][self.masks[name]] = np.where(rounded_past, upper, part)
        return values

    def _mask(self, name: str, mask: ArrayLike) -> Array:
        array = plain_array(f"fixed['{name}']", mask)
        shape = self.values[name].shape
        if array.dtype != bool or array.shape not in ((), shape):
            raise InputError(f"fixed['{name}'] must be True, False or booleans of shape {shape}")
        return np.broadcast_to(array, shape)

    def _limits(self, name: str, given: tuple[Any, Any]) -> tuple[Array, Array]:
        span = self._spans[name]
        values = span.value
        try:
            lower, upper = (
                np.broadcast_to(plain_array("a bound", default if limit is None else limit).astype(float), values.shape)
                for limit, default in zip(given, (-np.inf, np.inf), strict=True)
            )
        except (TypeError, ValueError):
            raise InputError(
                f"bounds['{name}'] must be (lower, upper), each None, a number or of shape {values.shape}, "
                "with nothing masked"
            ) from None
        if not np.all(((lower <= values) & (values <= upper))[self.masks[name]]):
            raise InputError(f"{name} starts outside its bounds")
        return np.maximum(lower, span.lower), np.minimum(upper, span.upper)
