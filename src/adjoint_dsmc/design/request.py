"""All that is asked of a design, checked before any flow runs."""

import dataclasses
import functools
import itertools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ..flows.domain import parameters
from ..flows.domain.case import DomainCase
from ..flows.domain.files.settings import settings_of
from ..flows.domain.plan import plan_for
from ..flows.domain.request import DomainRequest
from ..flows.run_options import checked_flag
from ..physics.stored import stored_gas
from ..support.checks import Array, InputError, finite_array, real, suggestion, whole
from ..support.problems import naming
from .aims import Aim, aim_for
from .rules import ShapeRules
from .space import ShapeSpace
from .wall import wall_name

DEFAULT_TOLERANCE = 0.005
DEFAULT_ITERATIONS = 28
FLOW_OPTIONS = ("particles", "cell_size", "dt", "warm_up", "memory")
"""Those that every flow of a design takes as they are."""


class Condition(NamedTuple):
    case: DomainCase
    weight: float = 1.0


@dataclass(frozen=True)
class DesignRequest:
    flows: list[DomainRequest]
    """Of the drawing in each condition, at the finest tolerance."""
    weights: Array
    aims: list[Aim]
    """The objective, and then the bounds."""
    boundary: str
    rules: ShapeRules
    iterations: int

    @classmethod
    def checked(
        cls,
        conditions: Sequence[Condition],
        objective: Any,
        rules: ShapeRules,
        *,
        boundary: Any = None,
        maximise: Any = False,
        at_most: Any = None,
        at_least: Any = None,
        iterations: Any = None,
        tolerance: Any = None,
        **options: Any,
    ) -> Self:
        first = conditions[0].case
        name = wall_name(first, boundary)
        sign = -1 if checked_flag("maximise", maximise) else 1
        options["tolerance"] = DEFAULT_TOLERANCE if tolerance is None else tolerance
        for case, _ in conditions:
            aims = [aim_for(objective, case, sign), *_bounds("at_most", at_most, case)]
            aims += _bounds("at_least", at_least, case)
            if _geometry(case) != _geometry(first):
                raise InputError(
                    "the conditions must have the same outlines; for another angle of attack, turn the stream"
                )
            if case.in_si != first.in_si:
                raise InputError("Maxwell molecules have no units, so their conditions do not go with a real gas's")
            if case.is_uniform or not any(case.drives):
                raise InputError("nothing drives this flow, so every shape does as well as any other")
        _require_room_between(aims[1:])
        weights = np.array([real("a condition's weight", weight, above=0) for _, weight in conditions])
        request = cls(
            flows=[DomainRequest.checked(case, **options) for case, _ in conditions],
            weights=weights / weights.sum(),
            aims=aims,
            boundary=name,
            rules=rules,
            iterations=whole("iterations", DEFAULT_ITERATIONS if iterations is None else iterations, 1, 1000),
        )
        _ = request.space
        return request

    @functools.cached_property
    def space(self) -> ShapeSpace:
        return ShapeSpace(self.flows[0].case, self.boundary, self.rules)

    @property
    def seed(self) -> int:
        return self.flows[0].seed

    @property
    def tolerance(self) -> float:
        return self.flows[0].tolerance or DEFAULT_TOLERANCE

    def refuse_oversized(self) -> None:
        for flow in self.flows:
            plan_for(flow)

    def flows_at(self, points: Array) -> list[DomainRequest]:
        wall = self.space.wall
        found = []
        for flow in self.flows:
            domain = dataclasses.replace(wall, domain=flow.case.domain).domain_at(points)
            found.append(dataclasses.replace(flow, case=DomainCase(domain, flow.case.gas)))
        return found

    @property
    def identity(self) -> dict[str, Any]:
        """What a stored history must share with it, to be continued. These keys are those of a design's file."""
        cases = [flow.case for flow in self.flows]
        found = {
            "boundary": self.boundary,
            "aims": [aim.described for aim in self.aims],
            "domains": [settings_of(case.domain) for case in cases],
            "gases": [stored_gas(case.gas) for case in cases],
            "weights": self.weights,
            "keep": self.rules.keep,
            "hold": self.rules.hold,
            "within": self.rules.within,
            "around": self.rules.around,
            "modes": self.rules.modes,
            "flow_options": {key: getattr(self.flows[0], key) for key in FLOW_OPTIONS},
            "design_seed": self.seed,
        }
        return json.loads(json.dumps(found, default=lambda array: array.tolist()))


def _geometry(case: DomainCase) -> Any:
    boundaries = case.domain.boundaries.items()
    return case.domain.axisymmetric, [(name, each.kind_name, each.points.tolist()) for name, each in boundaries]


def _bounds(key: str, given: Any, case: DomainCase) -> list[Aim]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{key} must be a dictionary from results to their bounds, not {given!r}")
    with naming(key):
        aims = [aim_for(objective, case, 1 if key == "at_most" else -1) for objective in given or {}]
        limits = (given or {}).values()
        return [aim._replace(limit=real(aim.name, limit)) for aim, limit in zip(aims, limits, strict=True)]


def _require_room_between(bounds: list[Aim]) -> None:
    for upper, lower in itertools.combinations(bounds, 2):
        if upper.objective == lower.objective and (upper.limit or 0) < (lower.limit or 0) and upper.sign > lower.sign:
            raise InputError(f"{upper.name} cannot be at most {upper.limit:g} and at least {lower.limit:g}")


def conditions_from(case: DomainCase, given: Any) -> list[Condition]:
    """Each has new values for some of the case's parameters, and perhaps a "gas" and a "weight"."""
    if given is None:
        return [Condition(case)]
    if not isinstance(given, list | tuple) or not given or not all(isinstance(each, Mapping) for each in given):
        raise InputError(f"conditions must be a list of dictionaries from parameters to values, not {given!r}")
    found = []
    for number, changes in enumerate(given, 1):
        with naming(f"condition {number}"):
            found.append(_condition(case, dict(changes)))
    return found


def _condition(case: DomainCase, changes: dict[Any, Any]) -> Condition:
    weight = changes.pop("weight", 1.0)
    case = DomainCase.checked(case.domain, changes.pop("gas", case.gas))
    known = [name for name in parameters.described(case) if not parameters.is_shape(name)]
    for name, value in changes.items():
        if name not in known:
            raise InputError(f"it cannot change '{name}'; {suggestion(str(name), [*known, 'gas', 'weight'])}")
        finite_array(name, value, None if name.endswith(".velocity") else ())
    changed = parameters.with_parameters(case, changes)
    return Condition(DomainCase.checked(changed.domain, changed.gas), weight)
