"""What a design lowers or raises, and the results that it bounds."""

import contextlib
import re
from typing import Any, NamedTuple

import numpy as np

from ..flows.domain.case import DomainCase
from ..flows.domain.estimator import terms_of
from ..flows.domain.load import Load
from ..flows.domain.results import OUTFLOW, result_of
from ..physics.objective import FlowObjective, Objective
from ..support.checks import InputError

_LOAD = re.compile(r"(.+) at (\d*\.?\d+)(?: to (\d*\.?\d+))?")


class Aim(NamedTuple):
    objective: FlowObjective
    name: str
    units: str | None
    """Those of the user's own function are not known."""
    sign: int
    """1 if it is to be low, and −1 if high."""
    limit: float | None = None

    @property
    def described(self) -> dict[str, Any]:
        """A function cannot be stored, so what it makes of some numbers stands for it."""
        found: dict[str, Any] = {"name": self.name, "units": self.units, "sign": self.sign, "limit": self.limit}
        if isinstance(self.objective, Objective) and self.units is None:
            found["terms"] = [_name(term) for term, _ in self.objective.terms]
            with contextlib.suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
                found["sample"] = f"{self.objective.value(np.sqrt(np.arange(len(found['terms'])) + 2)):.9g}"
        return found


def aim_for(given: Any, case: DomainCase, sign: int) -> Aim:
    """Text may also name a ratio, "body.force_y / body.force_x", or a load, "body.heat_flux at 0 to 0.1"."""
    if isinstance(given, list | tuple):
        raise InputError("a design has one objective, not a list; combine results in an Objective, or bound them")
    if isinstance(given, Objective):
        terms_of(given, case)
        return Aim(given, "the objective", None, sign)
    terms = [_term(part.strip()) for part in given.split("/", 1)] if isinstance(given, str) else [given]
    units = [result_of(term, case).result.units_for(case) for term in terms]
    for term in terms:
        if case.domain.axisymmetric and _name(term).endswith(("force_y", "lift_coefficient")):
            raise InputError(f"about an axis, {_name(term)} is zero for every shape")
        result, (boundary, *_), _, _ = result_of(term, case)
        if result is OUTFLOW and not case.is_open[boundary]:
            raise InputError(f"no gas passes {case.names[boundary]}, so {_name(term)} is zero for every shape")
    if len(terms) == 1:
        return Aim(terms[0], _name(terms[0]), units[0], sign)
    ratio = Objective(terms, lambda means: means[0] / means[1], lambda means: [1, -means[0] / means[1]] / means[1])
    over, under = units
    return Aim(ratio, " / ".join(map(_name, terms)), "1" if over == under else f"{over}/({under})", sign)


def shown_units(units: str | None) -> str:
    return "" if units in (None, "1") else str(units)


def _term(text: str) -> str | Load:
    if not (load := _LOAD.fullmatch(text)):
        return text
    name, start, end = load.groups()
    return Load(name, (float(start), float(end)) if end else float(start))


def _name(term: Any) -> str:
    if isinstance(term, Load):
        return f"{term.name} at {' to '.join(f'{share:g}' for share in np.atleast_1d(term.place))}"
    return str(term)
