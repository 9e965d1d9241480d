"""What a `Problem` runs: a uniform gas or a flow, at other values of some of its parameters."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from ..flows.case import BOTH_WALLS, Case
from ..flows.plan import plan_for
from ..flows.quantities import quantity
from ..flows.request import Request
from ..flows.simulate import solve as solve_flow
from ..gradients.api import gradient
from ..physics.objective import Objective, combine, terms_of
from ..physics.start import Start
from ..run.forward import forward_means, solve, value
from ..run.setup import Setup
from ..support.checks import Array, InputError, suggestion
from .free_parameters import ranges_of_flow, ranges_of_run, ranges_of_start

Solved = tuple[float, dict[str, Array]]


class RunSolver:
    def __init__(self, start: Start, objective: Any, wrt: Sequence[str] | None, options: Mapping[str, Any]) -> None:
        self.setup = Setup.checked(start, **options)
        self.objective, self.terms = objective, terms_of(objective, self.setup.dt, self.setup.steps)
        self.ranges = ranges_of_run(self.setup, wrt)

    def solve(self, parameters: Mapping[str, Array], names: Sequence[str]) -> Solved:
        setup = self.setup.with_parameters(parameters)
        if not names:
            return combine(self.objective, forward_means(setup, self.terms)), {}
        run = solve(setup, self.terms)
        return value(run, self.objective), gradient(run, self.objective, wrt=names)


class FlowSolver:
    def __init__(self, case: Case, objective: Any, wrt: Any, options: dict[str, Any], start: Start | None) -> None:
        terms = objective.terms if isinstance(objective, Objective) else [(objective, None)]
        times: dict[str, Any] = {"times": sorted({time for _, time in terms if time is not None})}
        self.request, self.objective = Request.checked(case, start=start, **times | options), objective
        for what, _ in terms:
            quantity(what, 0, case.wall_units)
        plan_for(self.request)
        of_start = self.request.start.parameters if self.request.start else {}
        every = ranges_of_flow(case) | ranges_of_start(of_start, case.in_si)
        if not (names := [wrt] if isinstance(wrt, str) else list(of_start if wrt is None else wrt)):
            raise InputError(f"a flow's Problem needs wrt, a list from {', '.join(every)}")
        if unknown := [str(name) for name in names if name not in every]:
            raise InputError(f"this flow has no gradient in '{unknown[0]}'; {suggestion(unknown[0], every)}")
        require_one_accommodation(names)
        self.ranges = {name: every[name] for name in names}

    def solve(self, parameters: Mapping[str, Array], names: Sequence[str]) -> Solved:
        case, start = self.request.case, self.request.start
        if start and (of_start := {name: parameters[name] for name in start.parameters if name in parameters}):
            start = start.with_parameters(**of_start)
        case = case.with_parameters({name: float(own) for name, own in parameters.items() if name in case.names})
        found = solve_flow(dataclasses.replace(self.request, case=case, start=start)).estimate(self.objective, names)
        return found.value, found.gradient


def require_one_accommodation(names: Sequence[str]) -> None:
    if BOTH_WALLS in names and (own := [name for name in names if name.endswith(f".{BOTH_WALLS}")]):
        raise InputError(f"{BOTH_WALLS} is that of both walls, so {own[0]} cannot be free beside it")
