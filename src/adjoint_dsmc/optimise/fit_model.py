"""Observations as a function of the free parameters: their residuals, and the Jacobian of those."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from ..gradients.api import gradient
from ..physics.gas import Gas
from ..physics.objective import Objective, Term
from ..physics.observables import named_moments
from ..run.forward import forward_means, solve
from ..run.setup import Setup
from ..support.checks import Array, InputError, suggestion
from ..support.names import TEMPERATURES
from .observations import Observation
from .problem import FreeParameters

MOST_SWEEPS = 12
"""A Jacobian takes one adjoint sweep for each observation. Beyond this many, differences cost less."""
RELATIVE_STEP = 0.02
COLDEST = 0.05


def typical_temperature(observations: Sequence[Observation], gas: Gas) -> float:
    """Return the mean of the temperatures that the observations would imply in equilibrium."""
    values, fourth = np.transpose([(row.value, row.observable.startswith("m4")) for row in observations])
    return float(np.mean(np.where(fourth, np.sqrt(values / 3) / gas.variance_per_temperature, values)))


class FitModel:
    def __init__(
        self,
        setup: Setup,
        observations: Sequence[Observation],
        free: Sequence[str],
        bounds: Mapping[str, Sequence[float]],
    ) -> None:
        known = {name.lower(): name for name in (*TEMPERATURES, *setup.gas.parameters)}

        def expanded(name: str) -> Sequence[str]:
            if name.lower() not in (*known, "temperature"):
                raise InputError(
                    f"this fit has no parameter '{name}'; {suggestion(name, [*known.values(), 'temperature'])}"
                )
            return [known[name.lower()]] if name.lower() in known else TEMPERATURES

        chosen = {single for name in free for single in expanded(name)}
        self.setup, self.names = setup, [name for name in known.values() if name in chosen]
        limits = {single: pair for name, pair in bounds.items() for single in expanded(name)}
        if held := set(limits) - chosen - (set(TEMPERATURES) if "temperature" in bounds else set()):
            raise InputError(f"{held.pop()} has bounds, but is not free")
        for name, (lower, upper) in limits.items():
            if not lower < upper:
                raise InputError(f"the lower bound of {name} must be below the upper one")
        by_array: dict[str, tuple] = {name: tuple(limits[name]) for name in setup.gas.parameters if name in limits}
        by_array["temperature"] = tuple(np.transpose([limits.get(name, (0, np.inf)) for name in TEMPERATURES]))
        # A first guess outside its bounds is moved onto them.
        moved = {name: np.clip(setup.parameters[name], *pair) for name, pair in by_array.items()}
        moved["temperature"] = np.where(
            [name in chosen for name in TEMPERATURES], moved["temperature"], setup.parameters["temperature"]
        )
        wrt = ["temperature", *(name for name in self.names if name not in TEMPERATURES)]
        fixed = {"temperature": np.array([name not in chosen for name in TEMPERATURES])}
        self.free = FreeParameters(setup.with_parameters(moved), wrt, fixed, by_array)

        moments = named_moments(setup.gas.variance_per_temperature)
        self.terms = [Term(moments[row.observable], round(row.time / setup.dt)) for row in observations]
        self.observations = list(observations)
        self.observed = np.array([row.value for row in observations])
        self.weighted = observations[0].uncertainty is not None
        # Without uncertainties, residuals are made free of units by the mean temperature and its square.
        typical = typical_temperature(observations, setup.gas)
        units = {"T": typical, "m": (typical * setup.gas.variance_per_temperature) ** 2}
        self.unit = np.array([row.uncertainty or units[row.observable[0]] for row in observations])
        self.forward_solves = 0

    def residuals(self, x: Array, seed: int) -> Array:
        return (forward_means(self._at(x, seed), self.terms) - self.observed) / self.unit

    def jacobian(self, x: Array, seed: int) -> Array:
        distinct = list(dict.fromkeys(self.terms))
        if len(distinct) > MOST_SWEEPS:
            return self._differences(x, seed)
        run = solve(self._at(x, seed), distinct)
        singles = [Objective([(r, step * run.dt)], lambda m: m[0], np.ones_like) for r, step in distinct]
        rows = dict(zip(distinct, gradient(run, singles, wrt=self.free.names), strict=True))
        return np.array([self.free.pack(rows[term]) for term in self.terms]) * self.free.scale / self.unit[:, None]

    def warmed(self, x: Array) -> Array:
        """Lift very cold axes: the Jacobian's noise grows as 1/√T there, while its mean barely changes."""
        coldest = COLDEST * typical_temperature(self.observations, self.setup.gas) / self.free.scale
        return np.where(np.isin(self.names, TEMPERATURES), np.clip(x, coldest, self.free.upper), x)

    def _differences(self, x: Array, seed: int) -> Array:
        columns = []
        for k, step in enumerate(np.diag(RELATIVE_STEP * x)):
            below, above = np.maximum(x - step, self.free.lower), np.minimum(x + step, self.free.upper)
            columns.append((self.residuals(above, seed) - self.residuals(below, seed)) / (above[k] - below[k]))
        return np.column_stack(columns)

    def _at(self, x: Array, seed: int) -> Setup:
        self.forward_solves += 1
        return dataclasses.replace(self.setup.with_parameters(self.free.unpack(x)), seed=seed)
