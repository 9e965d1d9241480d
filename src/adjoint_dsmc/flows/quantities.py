"""Whatever a user asks of a flow, as a formula and the place at which it looks."""

import collections
import itertools
import math
from typing import Any, NamedTuple

from ..physics.gas import Gas
from ..physics.observables import Polynomial
from ..support.checks import InputError, suggestion
from .profile import Profile
from .results import CHANNEL_COEFFICIENTS, FLOW_RESULTS, by_species, named
from .results.result import Formula, Powers, Result, Seen, Where
from .units import Units

HIGHEST_MOMENT = 4


class Quantity(NamedTuple):
    formula: Formula
    interval: int
    side: str = ""
    species: str = ""
    place: float | None = None
    """x/width, or None for the whole gap."""


def quantity(what: Any, interval: int, gas: Gas) -> Quantity:
    if isinstance(what, Polynomial):
        return Quantity(_mean_of(what), interval)
    if not isinstance(what, str | Profile):
        raise InputError(
            f"a flow can estimate {', '.join(FLOW_RESULTS)}, a Profile, a Moment or a Polynomial, or an Objective of "
            f"those; not {what!r}"
        )
    name = what.name if isinstance(what, Profile) else what
    found = named(name)
    if found is None:
        known = FLOW_RESULTS | CHANNEL_COEFFICIENTS | by_species(gas)
        raise InputError(f"a flow has no result '{name}'; {suggestion(name, known)}")
    result, side, species = found
    _require_in_gas(name, result, species, gas)
    if isinstance(what, Profile):
        return Quantity(result.formula, interval, species=species, place=what.place)
    if result.where is Where.POINT:
        raise InputError(f"{name} is a profile, so it needs a place: Profile('{name}', 0.5) is its value at mid-gap")
    if result.where is Where.CHANNEL:
        return Quantity(lambda seen: result.formula(seen) / seen.frame.parameters["force"], interval)
    return Quantity(result.formula, interval, side, species)


def _require_in_gas(name: str, result: Result, species: str, gas: Gas) -> None:
    chosen = [component for component in gas.components if species in ("", component.name)]
    if not chosen:
        names = [component.name for component in gas.components if component.name]
        advice = suggestion(species, names) if names else "the gas is no mixture"
        raise InputError(f"a flow has no result '{name}', since it has no species '{species}'; {advice}")
    if result.needs_rotation and not any(component.rotational_modes for component in chosen):
        raise InputError(f"there is no {name}, since {species or 'this gas'} has no rotational_modes")


def _mean_of(polynomial: Polynomial) -> Formula:
    if polynomial.degree > HIGHEST_MOMENT:
        raise InputError(f"a flow keeps the moments up to degree {HIGHEST_MOMENT}, but this has {polynomial.degree}")

    def formula(seen: Seen) -> Any:
        weights = _weights(polynomial, seen.frame.units)
        return sum(weight * seen.count(powers) for powers, weight in weights.items()) / seen.whole_count

    return formula


def _weights(polynomial: Polynomial, units: Units) -> dict[Powers, float]:
    """Expand v_y about the drift, and write v_z² as (v_y² + v_z²) − v_y². Odd powers of v_z have no mean."""
    weights: dict[Powers, float] = collections.defaultdict(float, {Powers(): 0.0})
    for (a, b, c), coefficient in polynomial.coefficients.items():
        if c % 2:
            continue
        for j, k in itertools.product(range(b + 1), range(c // 2 + 1)):
            of_drift = math.comb(b, j) * units.drift ** (b - j)
            of_square = math.comb(c // 2, k) * (-1) ** k
            powers = Powers(across=a, along=j + 2 * k, tangential=c // 2 - k)
            weights[powers] += coefficient * of_drift * of_square * units.speed ** (a + j + c)
    return weights
