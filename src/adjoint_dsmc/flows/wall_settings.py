"""A wall in a case's settings."""

from collections.abc import Mapping
from typing import Any

from ..physics.parameter import kinds_of
from ..physics.walls import WALLS, WallLaw
from ..support.checks import InputError
from ..support.problems import naming
from .case_keys import WALL_FIELDS
from .mixture_settings import species_in

ROTATIONAL = "rotational_accommodation"
"""A species that is left out of it gets its normal one. Left out of any other accommodation, it gets 1."""


def wall_from(settings: Mapping[str, Any], place: str) -> WallLaw:
    """Its keys are such as "lower.temperature" and "lower.He.accommodation", where `place` is "lower"."""
    given = {field: settings[f"{place}.{field}"] for field in WALL_FIELDS if f"{place}.{field}" in settings}
    for key, value in settings.items():
        species, _, field = key.removeprefix(f"{place}.").rpartition(".")
        if key.startswith(f"{place}.") and species and field in WALL_FIELDS:
            if not isinstance(given.get(field), dict):
                given[field] = dict.fromkeys(
                    species_in(settings), given.get(field, None if field == ROTATIONAL else 1.0)
                )
            given[field][species] = value
    if isinstance(rotational := given.get(ROTATIONAL), dict):
        normal = given.get("normal_accommodation", 1.0)
        for species in [name for name, value in rotational.items() if value is None]:
            rotational[species] = normal.get(species, 1.0) if isinstance(normal, dict) else normal
    laws = [law for law in WALLS.values() if set(given) <= set(kinds_of(law))]
    if not laws:
        raise InputError(f"no law of a wall has all the keys that {place} is given: {', '.join(given)}")
    with naming(place, "."):
        return laws[0](**given)
