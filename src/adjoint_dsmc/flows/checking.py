"""A flow's gradient, held against differences of new runs."""

import dataclasses
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..estimation.estimated import CLEAR_OF_ZERO, Estimated, Slope
from ..physics.objective import FlowObjective
from ..physics.start import Start
from ..support.checks import Array, InputError, real, whole
from ..support.statistics import derived_seed
from ..support.tables import Table, plus_minus
from .continuation import next_request
from .domain.request import DomainRequest
from .domain.tape import DomainTape
from .flow import Flow
from .moving import moved_request, values_in
from .request import Request
from .run_options import MOST_THREADS, checked_seed
from .simulate import solve

STENCILS = ({-1: -0.5, 1: 0.5}, {0: 1.5, -1: -2.0, -2: 0.5}, {0: -1.5, 1: 2.0, 2: -0.5})
"""Weights by the number of steps. The last two serve a parameter at an end of its range."""
CLEAR = 0.25
"""A check with a larger error than this share of the slope could hide any fault."""


@dataclass(frozen=True)
class GradientCheck:
    """The change of a result for one step in a direction: by the adjoint, and by differences."""

    adjoint: Slope
    difference: float
    difference_standard_error: float

    @property
    def gap(self) -> float:
        return self.adjoint.value - self.difference

    @property
    def standard_error(self) -> float:
        """Of the gap."""
        return math.hypot(self.adjoint.standard_error, self.difference_standard_error)

    @property
    def agrees(self) -> bool:
        """Whether the gap lies within three standard errors and the error of the adjoint's method."""
        return abs(self.gap) <= self._allowed_gap

    @property
    def is_decisive(self) -> bool:
        """Whether the errors are small enough for an agreement to mean something."""
        return self._allowed_gap <= CLEAR * max(abs(self.difference), abs(self.adjoint.value))

    @property
    def _allowed_gap(self) -> float:
        return CLEAR_OF_ZERO * self.standard_error + self.adjoint.basis_error

    def __str__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _table(self) -> Table:
        value, error, basis_error = self.adjoint
        rows = [
            ["adjoint", plus_minus(value, error), f"{basis_error:.1g}" if basis_error else ""],
            ["differences", plus_minus(self.difference, self.difference_standard_error), ""],
            ["gap", plus_minus(self.gap, self.standard_error), ""],
        ]
        verdict = "They agree."
        if not self.agrees:
            verdict = "They disagree. If the step is long enough for the result to curve, try half of it."
        elif not self.is_decisive:
            verdict = "They agree, but only within large errors. Take a longer step, or a larger effort."
        return Table("The change for one step", ["", "± one standard error", "basis's error"], rows, [verdict])


def check_gradient(
    flow: Flow,
    objective: FlowObjective,
    direction: Mapping[str, ArrayLike],
    *,
    seed: int = 0,
    effort: float = 1.0,
    threads: int = 1,
    start: Start | None = None,
) -> GradientCheck:
    """Compare a flow's gradient with a central difference of two new flows, one step to either side.

    `direction` gives that step for some parameters, in their own units and shapes; about a tenth of each suits.
    Each new flow samples `effort` times as much as this one. At an end of a parameter's range, the difference is
    one-sided. A flow that began with a `CustomLaw` needs that `start` again.
    """
    if not isinstance(flow, Flow):
        raise InputError(f"check_gradient takes a flow from simulate_flow or open_flow, not {flow!r}")
    if isinstance(objective, list | tuple):
        raise InputError("check_gradient takes one result or objective, not a list")
    found = flow.estimate(objective, list(direction) if isinstance(direction, Mapping) else [])
    adjoint = found.along(direction)
    steps = {name: np.asarray(step, float) for name, step in direction.items()}
    if not any(step.any() for step in steps.values()):
        raise InputError("every step of the direction is zero")
    request = _like(flow, real("effort", effort, above=0), whole("threads", threads, 1, MOST_THREADS), start)
    stencil, requests = _stencil(request, steps)

    def at(count: int) -> Estimated:
        own_seed = derived_seed(checked_seed(seed), "check", flow._tape.seed, count + 2)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # they are those of the flow itself
            return solve(dataclasses.replace(requests[count], seed=own_seed)).estimate(objective, [])

    terms = [(weight, at(count)) for count, weight in stencil.items()]
    difference = sum(weight * each.value for weight, each in terms)
    return GradientCheck(
        adjoint, difference, math.hypot(*(weight * each.value_standard_error for weight, each in terms))
    )


def _like(flow: Flow, effort: float, threads: int, start: Start | None) -> Request | DomainRequest:
    """Return a request for values alone, with the flow's own step and size."""
    tape = flow._tape
    used = flow.settings
    same: dict[str, Any] = {"gradients": False, "threads": threads, "dt": used.dt, "particles": used.particles}
    if isinstance(tape, DomainTape):
        if start is not None:
            raise InputError("a domain's flow is steady, so leave out start")
        return dataclasses.replace(tape.request, duration=effort * used.duration, **same)
    request = next_request(tape, start, threads)
    if tape.steady:
        return dataclasses.replace(request, duration=effort * used.duration, cells=used.cells, **same)
    same["particles"] = math.ceil(effort * used.particles)
    return dataclasses.replace(request, cells=used.cells, **same)


def _stencil(request: Any, steps: Mapping[str, Array]) -> tuple[dict[int, float], dict[int, Any]]:
    """Return the first whose flows all exist, and their requests."""
    values = values_in(request)
    refusals = []
    for stencil in STENCILS:
        try:
            ends = {count: {name: values[name] + count * step for name, step in steps.items()} for count in stencil}
            return stencil, {count: moved_request(request, moved) for count, moved in ends.items()}
        except InputError as error:
            refusals.append(error)
    raise InputError(f"the step is too long: {refusals[0]}")
