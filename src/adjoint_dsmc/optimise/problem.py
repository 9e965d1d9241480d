"""An objective as a function of a flat vector of free parameters, on fixed random numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..gradients.api import gradient
from ..physics.gas import Gas
from ..physics.objective import AnyObjective, combine, terms_of
from ..physics.start import Start
from ..run.forward import forward_means, solve, value
from ..run.setup import Setup
from ..support.checks import Array, InputError, finite_array, plain_array

SMALLEST_FRACTION = 1e-6
"""A parameter that must stay positive is bounded below by this fraction of its first value."""
_POSITIVE = ("collision_rate", "diameter", "omega", "alpha")


def _by_name(argument: str, given: Any, example: str) -> Mapping[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dictionary by parameter, such as {{'temperature': {example}}}")
    return given or {}


class FreeParameters:
    """The map between named parameters and the optimiser's vector."""

    def __init__(
        self,
        setup: Setup,
        wrt: Sequence[str] | None,
        fixed: Mapping[str, ArrayLike] | None,
        bounds: Mapping[str, tuple[Any, Any]] | None,
    ) -> None:
        fixed, bounds = _by_name("fixed", fixed, "[False, True, False]"), _by_name("bounds", bounds, "(0.1, 3)")
        self.values = {name: setup.parameters[name] for name in setup.names(wrt)}
        if unknown := [name for name in (*fixed, *bounds) if name not in self.values]:
            raise InputError(f"'{unknown[0]}' is fixed or bounded, but is not among {list(self.values)}")
        self.masks = {name: ~self._mask(name, fixed.get(name, False)) for name in self.values}
        self.names = [name for name, mask in self.masks.items() if mask.any()]
        if not self.names:
            raise InputError("every parameter is fixed, so there is nothing to optimise")
        # A gas's parameters are in SI units, far from 1, and optimisers assume that their variables are not.
        physical = setup.gas.variance_per_temperature != 1
        scales = {
            name: np.where(v != 0, abs(v), 1) if physical and name in (*_POSITIVE, "temperature") else np.ones_like(v)
            for name, v in self.values.items()
        }
        self.scale = self.pack(scales)
        limits = {name: self._limits(name, setup, bounds.get(name, (None, None))) for name in self.names}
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

    def _limits(self, name: str, setup: Setup, given: tuple[Any, Any]) -> tuple[Array, Array]:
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
        if name == "temperature" or name in setup.gas.parameters:
            lower = np.maximum(lower, np.minimum(SMALLEST_FRACTION * values.max(), values))
        if name == "omega":
            upper = np.minimum(upper, 1)
        if name == "collision_rate":
            upper = np.minimum(upper, 2 * (setup.particles // 2) / setup.particles / setup.dt)
        return lower, upper


class Problem:
    """Calling it returns J and dJ/dx, so `scipy.optimize.minimize(p, p.x0, jac=True, bounds=p.bounds)` works.

    x holds the parameters in `wrt` (by default the start's), less those that the boolean masks in `fixed` hold.
    `bounds` maps a name to (lower, upper); temperatures and a gas's parameters also stay in their own range.
    For a gas in SI units, these two kinds are in x as multiples of their first values. `parameters(x)` undoes that.
    """

    def __init__(
        self,
        start: Start,
        objective: AnyObjective,
        *,
        particles: int | None = None,
        dt: float,
        t_final: float,
        seed: int,
        gas: Gas | None = None,
        threads: int = 1,
        memory: int | None = None,
        wrt: Sequence[str] | None = None,
        fixed: Mapping[str, ArrayLike] | None = None,
        bounds: Mapping[str, tuple[Any, Any]] | None = None,
    ) -> None:
        self._setup = Setup.checked(
            start, particles=particles, dt=dt, t_final=t_final, seed=seed, gas=gas, threads=threads, memory=memory
        )
        self._objective, self._terms = objective, terms_of(objective, self._setup.dt, self._setup.steps)
        self._free = FreeParameters(self._setup, wrt, fixed, bounds)
        self.x0 = self._free.x0.copy()
        self.bounds = list(zip(self._free.lower.tolist(), self._free.upper.tolist(), strict=True))
        self.forward_solves = 0

    def __call__(self, x: ArrayLike) -> tuple[float, Array]:
        run = solve(self._at(x), self._terms)
        slopes = gradient(run, self._objective, wrt=self._free.names)
        return value(run, self._objective), self._free.pack(slopes) * self._free.scale

    def value(self, x: ArrayLike) -> float:
        """Return J alone, without a tape."""
        return combine(self._objective, forward_means(self._at(x), self._terms))

    def parameters(self, x: ArrayLike) -> dict[str, Array]:
        """Return the named parameters at x, fixed ones included."""
        return self._free.unpack(x)

    def _at(self, x: ArrayLike) -> Setup:
        self.forward_solves += 1
        return self._setup.with_parameters(self.parameters(x))
