"""Which parameters a fit moves, within which bounds, and from where."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..flows.case_keys import ALIASES
from ..models.spans import is_share
from ..physics.parameter import Parameter
from ..support import units
from ..support.checks import InputError, suggestion
from ..support.problems import Problems, naming

Limits = tuple[float, float]
Values = dict[str, float]
ANY = (-math.inf, math.inf)
GUESSED_SHARES = (0.2, 1)
"""With less accommodation, a flow is slow to settle."""
GUESSED_NUMBERS = (0.3, 10)
"""For other pure numbers that may be anything above 0, such as the exponents of a collision law."""


@dataclass(frozen=True)
class Unknown:
    """A number that a fit may move."""

    name: str
    guess: float
    units: str
    """In SI, even if the gas has none."""
    limits: Limits
    guesses: Limits = ANY
    """Where the data can guide a search. A first guess is moved there."""
    least_size: float = 0.0
    """What may change its sign needs a size other than its value's."""
    is_difference: bool = False
    """If it is, a bound of 1 °C is 1 K."""


def unknown_of(parameter: Parameter, lowest: float) -> Unknown:
    guesses: Limits = ANY
    if parameter.units == units.PURE and parameter.range.low == 0:
        guesses = GUESSED_SHARES if is_share(parameter) else GUESSED_NUMBERS
    return Unknown(
        name=parameter.name,
        guess=parameter.value,
        units=parameter.units,
        limits=(lowest, parameter.range.high),
        guesses=guesses,
        least_size=parameter.scale if parameter.range.is_signed else 0.0,
    )


class Unknowns:
    """All that a model lets a fit move. Names may come in any letter case."""

    def __init__(self, members: Sequence[Unknown], groups: Mapping[str, Sequence[str]] | None = None) -> None:
        """The name of a group stands for all its members."""
        self._members = {member.name: member for member in members}
        self._groups = dict(groups or {})

    def named(self, name: str) -> list[Unknown]:
        meanings = {known: [known] for known in self._members} | self._groups
        for known, members in meanings.items():
            if known.lower() == _without_alias(name).lower():
                return [self._members[member] for member in members]
        raise InputError(f"this fit has no parameter '{name}'; {suggestion(name, meanings)}")

    def bounds_in_si(self, given: Mapping[str, Sequence[float | str]]) -> dict[str, Limits]:
        bounds = {}
        problems = Problems()
        for name, pair in given.items():
            with problems.noting():
                unknown = self.named(name)[0]
                lower, upper = (_bound(unknown, _without_alias(name), limit) for limit in pair)
                bounds[_without_alias(name)] = lower, upper
        problems.refuse()
        return bounds

    def freed(self, names: Sequence[str], bounds: Mapping[str, Limits]) -> dict[str, Unknown]:
        """Return the free ones, with their limits narrowed to the bounds, and their guesses within those."""
        free = {unknown.name: unknown for name in names for unknown in self.named(name)}
        by_member: dict[str, Limits] = {}
        for name, pair in bounds.items():
            members = [unknown.name for unknown in self.named(name)]
            if len(members) == 1 and members[0] not in free:
                raise InputError(f"{members[0]} has bounds, but is not free")
            by_member |= dict.fromkeys(members, pair)
        return {name: _bounded(unknown, by_member.get(name, ANY)) for name, unknown in free.items()}


def confined(value: float, *intervals: Limits) -> float:
    """Move a value into each interval in turn."""
    for interval in intervals:
        value = np.clip(value, *interval)
    return float(value)


def _without_alias(name: str) -> str:
    return ALIASES.get(name.lower(), name)


def _bound(unknown: Unknown, name: str, limit: float | str) -> float:
    if not isinstance(limit, str):
        return limit
    with naming("--bounds takes a name and two numbers, which may be -inf and inf"):
        return units.number_in(unknown.units, f"a bound of {name}", limit, difference=unknown.is_difference)


def _bounded(unknown: Unknown, bounds: Limits) -> Unknown:
    if not bounds[0] < bounds[1]:
        raise InputError(f"the lower bound of {unknown.name} must be below the upper one")
    lower = max(bounds[0], unknown.limits[0])
    upper = min(bounds[1], unknown.limits[1])
    if not lower < upper:
        raise InputError(f"the bounds of {unknown.name} leave it no value that it can take")
    return replace(unknown, guess=confined(unknown.guess, unknown.guesses, (lower, upper)), limits=(lower, upper))
