"""The flow in a domain as a model."""

from collections.abc import Mapping, Sequence

from ..flows.domain import parameters as of_domain
from ..flows.domain.estimator import terms_of
from ..flows.domain.plan import plan_for
from ..flows.domain.request import DomainRequest
from ..flows.moving import moved_request
from ..flows.simulate import solve
from ..physics.objective import FlowObjective
from ..support.checks import Array, InputError
from .model import Solved
from .spans import span_of


class DomainModel:
    def __init__(self, request: DomainRequest, objective: FlowObjective, wrt: Sequence[str] | None) -> None:
        self._request = request
        self._objective = objective
        case = request.case
        terms_of(objective, case)
        plan_for(request)
        if not wrt:
            raise InputError(f"a flow's Problem needs wrt, a list from {', '.join(of_domain.independent(case))}")
        if not request.gradients:
            raise InputError("a Problem needs gradients, so leave out gradients=False")
        names = of_domain.checked_names(case, [wrt] if isinstance(wrt, str) else wrt)
        of_domain.require_independent(case, names)
        described = of_domain.described(case)
        self.spans = {name: span_of(described[name], case.in_si) for name in names}

    def solve(self, parameters: Mapping[str, Array], wrt: Sequence[str]) -> Solved:
        found = solve(moved_request(self._request, parameters)).estimate(self._objective, wrt)
        return Solved(found.value, found.gradient)
