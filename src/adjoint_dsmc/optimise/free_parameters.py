"""The map between named parameters and an optimiser's vector."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..flows.case import BOTH_WALLS, Case
from ..run.setup import Setup
from ..support.checks import Array, InputError, finite_array, plain_array

SMALLEST_FRACTION = 1e-6
"""A parameter that must stay positive is bounded below by this fraction of its first value."""
LEAST_ACCOMMODATION = 0.01
"""The time to a steady flow grows without bound as the accommodation falls."""


class Range(NamedTuple):
    """A parameter's first value, the unit in which the optimiser sees it, and the values that it can take."""

    value: Array
    scale: ArrayLike = 1.0
    lower: ArrayLike = -np.inf
    upper: float = np.inf


def _positive(name: str, value: Array, scaled: bool) -> Range:
    """SI units are far from 1, and optimisers assume that their variables are not."""
    scale = np.where(value != 0, abs(value), 1) if scaled else 1.0
    return Range(value, scale, np.minimum(SMALLEST_FRACTION * value.max(), value), 1 if name == "omega" else np.inf)


def ranges_of_start(parameters: Mapping[str, Array], in_si: bool) -> dict[str, Range]:
    return {
        name: _positive(name, own, in_si) if name == "temperature" else Range(own) for name, own in parameters.items()
    }


def ranges_of_run(setup: Setup, wrt: Sequence[str] | None) -> dict[str, Range]:
    in_si, values = setup.gas.variance_per_temperature != 1, setup.parameters
    ranges = ranges_of_start(values, in_si) | {
        name: _positive(name, values[name], in_si) for name in setup.gas.parameters
    }
    if "collision_rate" in setup.gas.parameters:
        fastest = 2 * (setup.particles // 2) / setup.particles / setup.dt
        ranges["collision_rate"] = ranges["collision_rate"]._replace(upper=fastest)
    return {name: ranges[name] for name in setup.names(wrt)}


def ranges_of_flow(case: Case) -> dict[str, Range]:
    both = np.mean([wall.accommodation for wall in case.slab.walls])
    ranges = {}
    for name, number in (case.parameters | {BOTH_WALLS: both}).items():
        value = np.array(number, float)
        if name.endswith(BOTH_WALLS):
            ranges[name] = Range(value, 1.0, min(LEAST_ACCOMMODATION, number), 1.0)
        elif name.endswith(("velocity", "force")):
            ranges[name] = Range(value, case.scales[name] if case.in_si else 1.0)
        else:
            ranges[name] = _positive(name, value, case.in_si)
    return ranges


def _by_name(argument: str, given: Any, example: str) -> Mapping[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dictionary by parameter, such as {{'temperature': {example}}}")
    return given or {}


class FreeParameters:
    def __init__(
        self,
        ranges: Mapping[str, Range],
        fixed: Mapping[str, ArrayLike] | None,
        bounds: Mapping[str, tuple[Any, Any]] | None,
    ) -> None:
        fixed, bounds = _by_name("fixed", fixed, "[False, True, False]"), _by_name("bounds", bounds, "(0.1, 3)")
        self.values = {name: own.value for name, own in ranges.items()}
        if unknown := [name for name in (*fixed, *bounds) if name not in self.values]:
            raise InputError(f"'{unknown[0]}' is fixed or bounded, but is not among {list(self.values)}")
        self.masks = {name: ~self._mask(name, fixed.get(name, False)) for name in self.values}
        self.names = [name for name, mask in self.masks.items() if mask.any()]
        if not self.names:
            raise InputError("every parameter is fixed, so there is nothing to optimise")
        self.scale = self.pack({name: np.broadcast_to(own.scale, own.value.shape) for name, own in ranges.items()})
        limits = {name: self._limits(name, ranges[name], bounds.get(name, (None, None))) for name in self.names}
        self.lower, self.upper = (
            self.pack({n: pair[side] for n, pair in limits.items()}) / self.scale for side in (0, 1)
        )
        self.x0 = self.pack(self.values) / self.scale

    def pack(self, values: Mapping[str, Array]) -> Array:
        return np.concatenate([np.asarray(values[name])[self.masks[name]] for name in self.names])

    def unpack(self, x: ArrayLike) -> dict[str, Array]:
        free = finite_array("x", x, self.x0.shape) * self.scale
        values = {name: value.copy() for name, value in self.values.items()}
        for name in self.names:
            values[name][self.masks[name]], free = np.split(free, [self.masks[name].sum()])
        if "omega" in values and values["omega"] <= 1 + 1e-12:  # scaling must not round it past its limit
            values["omega"] = np.minimum(values["omega"], 1)
        return values

    def _mask(self, name: str, mask: ArrayLike) -> Array:
        array, shape = plain_array(f"fixed['{name}']", mask), self.values[name].shape
        if array.dtype != bool or array.shape not in ((), shape):
            raise InputError(f"fixed['{name}'] must be True, False or booleans of shape {shape}")
        return np.broadcast_to(array, shape)

    def _limits(self, name: str, natural: Range, given: tuple[Any, Any]) -> tuple[Array, Array]:
        values, free = self.values[name], self.masks[name]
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
        if not np.all(((lower <= values) & (values <= upper))[free]):
            raise InputError(f"{name} starts outside its bounds")
        return np.maximum(lower, natural.lower), np.minimum(upper, natural.upper)
