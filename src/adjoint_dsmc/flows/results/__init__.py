"""The results that have names. Estimates, tables, files and fits all take theirs from here."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from ...physics.gas import Gas
from ..slab.geometry import SIDES
from . import channel, flow_rate, profiles, wall_fluxes
from .result import Result, Where

_EVERY = (
    wall_fluxes.SHEAR,
    wall_fluxes.PRESSURE,
    wall_fluxes.HEAT,
    flow_rate.FLOW_RATE,
    channel.POISEUILLE,
    channel.THERMAL_CREEP,
    profiles.DENSITY,
    profiles.VELOCITY,
    profiles.TEMPERATURE,
    profiles.STRESS,
    profiles.NORMAL_STRESS,
    profiles.HEAT_FLUX,
    profiles.HEAT_FLUX_ALONG,
    profiles.ROTATIONAL_TEMPERATURE,
)


def _found(*places: Where) -> dict[str, Result]:
    return {name: result for result in _EVERY if result.where in places for name in result.names}


FLOW_RESULTS = _found(Where.WALL, Where.GAP)
"""The numbers that every flow has, by the names that users type, such as "lower.heat"."""
CHANNEL_COEFFICIENTS = _found(Where.CHANNEL)
PROFILES = _found(Where.POINT)
RESULTS = _found(*Where)


class Named(NamedTuple):
    result: Result
    side: str
    species: str


def named(name: str) -> Named | None:
    """Take a name such as "lower.heat", or in a mixture "lower.He.heat", apart. Return None if it is no result's."""
    *owners, last = name.split(".")
    side = owners.pop(0) if owners and owners[0] in SIDES else ""
    result = RESULTS.get(f"{side}.{last}" if side else last)
    if result is None or len(owners) > 1 or not all(owners) or (owners and result.where is Where.CHANNEL):
        return None
    return Named(result, side, "".join(owners))


def by_species(gas: Gas) -> dict[str, Result]:
    """Return the FLOW_RESULTS of each species of a mixture."""
    results = dict.fromkeys(FLOW_RESULTS.values())
    species = [component.name for component in gas.components if component.name]
    return {name: result for result in results for each in species for name in result.names_for(each)}


def profiles_of(gas: Gas) -> list[str]:
    """Return those that a gas has, and then those of each species of a mixture."""
    rotating = {component.name for component in gas.components if component.rotational_modes}
    owners = dict.fromkeys(["", *(component.name for component in gas.components)])
    return [
        name
        for owner in owners
        for result in PROFILES.values()
        if not result.needs_rotation or (owner in rotating if owner else rotating)
        for name in result.names_for(owner)
    ]


def result_named(name: str) -> Result:
    found = named(name)
    assert found is not None
    return found.result


def units_of(name: str, in_si: bool) -> str:
    return result_named(name).units if in_si else ""


def named_among(variables: Iterable[Hashable]) -> list[str]:
    """Return the results that every flow has; and then a channel's, and those of species, among these variables."""
    present = [found for name in variables if (found := named(str(name))) and found.result.where is not Where.POINT]
    further = [name for result, side, species in present for name in result.names_for(species)]
    return list(dict.fromkeys([*FLOW_RESULTS, *further]))
