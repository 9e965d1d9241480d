"""An objective as a function of a flat vector of free parameters, on fixed random numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..flows.case import Case
from ..flows.slab import Slab
from ..physics.gas import Gas
from ..physics.objective import AnyObjective, FlowObjective
from ..physics.start import Start
from ..support.checks import Array, InputError, finite_array, suggestion
from .free_parameters import FreeParameters
from .solvers import FlowSolver, RunSolver, Solved


class Problem:
    """Calling it returns J and dJ/dx, so `scipy.optimize.minimize(p, p.x0, jac=True, bounds=p.bounds)` works.

    Given a start, it takes the arguments of `simulate`; given a `Slab`, those of `simulate_flow`, whose `start`
    is `flow_start` here.

    x holds the parameters in `wrt` (by default the start's), less those that the boolean masks in `fixed` hold.
    `bounds` maps a name to (lower, upper); every physical parameter also stays in its own range. For a gas in SI
    units, x has them in units of their own size. `parameters(x)` undoes that.
    """

    def __init__(
        self,
        start: Start | Slab,
        objective: AnyObjective | FlowObjective,
        *,
        particles: int | None = None,
        dt: float | None = None,
        t_final: float | None = None,
        seed: int,
        gas: Gas | None = None,
        threads: int = 1,
        memory: int | None = None,
        wrt: Sequence[str] | None = None,
        fixed: Mapping[str, ArrayLike] | None = None,
        bounds: Mapping[str, tuple[Any, Any]] | None = None,
        flow_start: Start | None = None,
        **flow_options: Any,
    ) -> None:
        shared = {"particles": particles, "dt": dt, "t_final": t_final, "seed": seed, "threads": threads}
        self._solver: FlowSolver | RunSolver
        if isinstance(start, Slab):
            self._solver = FlowSolver(Case.checked(start, gas), objective, wrt, shared | flow_options, flow_start)
        elif flow_start or flow_options:
            raise InputError(f"only a Problem with a Slab takes {next(iter(flow_options), 'flow_start')}")
        else:
            self._solver = RunSolver(start, objective, wrt, shared | {"gas": gas, "memory": memory})
        self._free = FreeParameters(self._solver.ranges, fixed, bounds)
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
        return self._solve(self.parameters(x), [])[0]

    def parameters(self, x: ArrayLike) -> dict[str, Array]:
        """Return the named parameters at x, fixed ones included."""
        return self._free.unpack(x)

    def evaluate(self, parameters: Mapping[str, ArrayLike], gradient: bool = True) -> tuple[float, dict[str, Array]]:
        """Return J and its gradient in these parameters, in their own units. The others keep their first values."""
        self.check_shapes(parameters)
        given = {name: finite_array(name, value) for name, value in parameters.items()}
        self.forward_solves += 1
        return self._solve(given, list(given) if gradient else [])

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
        return self._solver.solve(changed, names)
