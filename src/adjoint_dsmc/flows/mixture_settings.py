"""A mixture in a case's settings. A species has keys such as "He.fraction", and a given pair "He-Xe.diameter"."""

from collections.abc import Mapping
from typing import Any

from ..physics.gas_choice import VSS_OPTIONS, gas_from
from ..physics.mixture import Mixture, sparta_pairs
from ..physics.named_gases import NAMED_GASES, full_name
from ..support.checks import InputError, real
from ..support.problems import naming
from ..support.sparta_names import sparta_files
from .case_keys import AMOUNTS, DENSITIES, owner_of

MIXTURE = "mixture"
SUM_OF_FRACTIONS = 0.02
"""How far it may be from 1, as it is for air without its argon."""


def species_in(settings: Mapping[str, Any]) -> list[str]:
    """Return those that have an amount."""
    return list(dict.fromkeys(owner_of(key) for key in settings if owner_of(key) and _field(key) in AMOUNTS))


def with_composition_kept(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings as some changes need them.

    A new density or pressure turns the species' densities into fractions. New fractions leave the rest to the others.
    """
    kept = dict(settings)
    species = species_in(settings)
    densities = {name: kept.get(f"{name}.number_density") for name in species}
    has_new_fraction = any(f"{name}.fraction" in changes for name in species)
    if (set(DENSITIES) & set(changes) or has_new_fraction) and species and all(map(_is_number, densities.values())):
        total = sum(kept.pop(f"{name}.number_density") for name in species)
        kept |= {f"{name}.fraction": settings[f"{name}.number_density"] / total for name in species}
        if not set(DENSITIES) & set(kept):
            kept["number_density"] = total
    fractions = [f"{name}.fraction" for name in species if f"{name}.fraction" in kept]
    others = [key for key in fractions if key not in changes]
    if has_new_fraction and others and all(_is_number((kept | dict(changes))[key]) for key in fractions):
        rest = 1 - sum(changes[key] for key in fractions if key in changes)
        if rest <= 0:
            given = " and ".join(key for key in fractions if key in changes)
            raise InputError(
                f"{given} must leave some of the gas to {others[0].removesuffix('.fraction')}, so keep it below 1"
            )
        before = sum(kept[key] for key in others)
        kept |= {key: kept[key] * rest / before for key in others}
    return kept


def mixture_from(settings: Mapping[str, Any]) -> Mixture:
    """`number_density` is that of the whole, which the fractions share. A species' own replaces its share."""
    names = species_in(settings)
    source = str(settings.get("gas", MIXTURE))
    files = sparta_files(source)
    if not (source.lower() == MIXTURE or (files and not files.species)):
        raise InputError(f"gas is {source}, but species are given too; leave it out, or name only SPARTA's files there")
    if of_one := [key for key in ("collision_rate", *VSS_OPTIONS[1:]) if key in settings]:
        raise InputError(f"in a mixture, {of_one[0]} belongs to a species, as in {names[0]}.{of_one[0]}")
    by_owner: dict[str, dict[str, Any]] = {}
    for key, value in settings.items():
        if owner := owner_of(key):
            by_owner.setdefault(owner, {})[_field(key)] = value
    densities = _densities(settings, names)
    species = {}
    for name in names:
        given = by_owner.pop(name) | {"number_density": densities[name]}
        with naming(f"the species {name}"):
            species[name] = gas_from({"gas": _usual_gas(name, source, given)} | given)
    if strays := [owner for owner in by_owner if "-" not in owner]:
        raise InputError(f"{strays[0]} has no fraction or number_density, so it is no species of {', '.join(names)}")
    pairs = sparta_pairs(files.vss_file, names) if files else {}
    for pair, numbers in by_owner.items():
        in_file = pairs.pop(pair, None) or pairs.pop("-".join(reversed(pair.split("-"))), {})
        pairs[pair] = in_file | numbers
    return Mixture(species, pairs)  # type: ignore[arg-type]


def _usual_gas(name: str, source: str, given: Mapping[str, Any]) -> str:
    if sparta_files(source):
        return f"{source}:{name}"
    return full_name(name) if full_name(name) in NAMED_GASES or "mass" not in given else "vss"


def _densities(settings: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    fractions = {
        name: real(f"{name}.fraction", settings[f"{name}.fraction"], above=0)
        for name in names
        if f"{name}.fraction" in settings
    }
    densities = {name: settings[f"{name}.number_density"] for name in names if f"{name}.number_density" in settings}
    if not fractions and "number_density" in settings:
        raise InputError("each species has its number_density, so leave out the whole gas's density and its pressure")
    if not fractions:
        return densities
    if "number_density" not in settings:
        raise InputError("a mixture that is given by fractions needs a number_density or a pressure")
    if abs((total := sum(fractions.values())) - 1) > SUM_OF_FRACTIONS:
        raise InputError(f"the fractions of {', '.join(fractions)} add up to {total:g}, not to 1")
    whole = real("number_density", settings["number_density"], above=0)
    return {name: whole * fraction / total for name, fraction in fractions.items()} | densities


def _field(key: str) -> str:
    return key.rpartition(".")[2]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and value > 0
