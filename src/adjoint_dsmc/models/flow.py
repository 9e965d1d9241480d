"""The flow between two walls as a model."""

from collections.abc import Collection, Mapping, Sequence

from ..flows.case import Case
from ..flows.case_keys import SHARED_KEYS
from ..flows.moving import moved_request
from ..flows.quantities import quantity
from ..flows.request import Request
from ..flows.simulate import solve
from ..flows.slab.plan import plan_for
from ..physics.objective import FlowObjective, Objective
from ..support.checks import Array, InputError, suggestion
from .model import Solved
from .spans import span_of, spans_of_start


class FlowModel:
    def __init__(self, request: Request, objective: FlowObjective, wrt: Sequence[str] | None) -> None:
        self._request = request
        self._objective = objective
        case = request.case
        for what in _observed(objective):
            quantity(what, 0, case.gas)
        plan_for(request)
        of_start = request.start.parameters if request.start else {}
        spans = {name: span_of(parameter, case.gas.in_si) for name, parameter in case.described.items()}
        spans |= spans_of_start(of_start, case.gas.in_si)
        names = [wrt] if isinstance(wrt, str) else list(of_start if wrt is None else wrt)
        if not names:
            raise InputError(f"a flow's Problem needs wrt, a list from {', '.join(spans)}")
        if unknown := [str(name) for name in names if name not in spans]:
            raise InputError(f"this flow has no gradient in '{unknown[0]}'; {suggestion(unknown[0], spans)}")
        require_independent(case, names)
        self.spans = {name: spans[name] for name in names}

    def solve(self, parameters: Mapping[str, Array], wrt: Sequence[str]) -> Solved:
        found = solve(moved_request(self._request, parameters)).estimate(self._objective, wrt)
        return Solved(found.value, found.gradient)


def times_of(objective: FlowObjective) -> list[float]:
    """Return the times at which a flow must keep its results."""
    terms = objective.terms if isinstance(objective, Objective) else []
    return sorted({time for _, time in terms if time is not None})


def require_independent(case: Case, free: Collection[str]) -> None:
    moved = {name: set(case.shared.get(name, [name])) for name in free}
    for shared in sorted(moved, key=lambda name: -len(moved[name])):
        if beside := [name for name in moved if name != shared and moved[name] & moved[shared]]:
            what = "is that of both walls" if shared in SHARED_KEYS else f"moves {', '.join(case.shared[shared])}"
            raise InputError(f"{shared} {what}, so {beside[0]} cannot be free beside it")


def _observed(objective: FlowObjective) -> list[object]:
    return [what for what, _ in objective.terms] if isinstance(objective, Objective) else [objective]
