"""The nested keys of a case file as flat ones, with advice on those that are unknown."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from ..physics.gas_choice import VSS_OPTIONS
from ..support import units
from ..support.checks import suggestion
from ..support.problems import Problems
from .case_keys import (
    ALIASES,
    BOUNDARIES,
    DESIGN,
    DOMAIN_KEYS,
    PHYSICS_KEYS,
    RUN_KEYS,
    SHARED_KEYS,
    SPECIES_FIELDS,
    TIME_KEYS,
    WALL_FIELDS,
    owner_of,
    si_units_of,
    wall_keys,
)
from .domain.files.keys import flat_boundaries, full_key, is_boundary_key
from .domain.request import OF_A_SLAB
from .slab.geometry import SIDES

SECTIONS = {
    **dict.fromkeys(SIDES, tuple(WALL_FIELDS)),
    "start": ("temperature",),
    "gas": ("name", "collision_rate", *VSS_OPTIONS),
}
_MEANT = {
    **dict.fromkeys(("distance", "height", "length", "thickness"), "did you mean 'width'?"),
    **dict.fromkeys(("density", "n", "nrho"), "did you mean 'number_density'?"),
    **dict.fromkeys(("speed", "velocity"), "a wall has a 'velocity', under 'lower' or 'upper'"),
    **dict.fromkeys(("t", "temp", "temperature"), "a wall has a 'temperature', under 'lower' or 'upper'"),
    **dict.fromkeys(("mixture", "composition"), "a mixture's are under 'species', as in {He: 0.5, Xe: 0.5}"),
    **dict.fromkeys(("axisymmetric", "cell_size", "memory", DESIGN), "it belongs to a case with 'boundaries'"),
    "radius": "the distance between the walls is 'width', and a molecule's size is 'diameter'",
}
"""Words whose nearest key in spelling is not the nearest in meaning."""
_MEANT_IN_A_DOMAIN = {
    **OF_A_SLAB,
    **dict.fromkeys(("width", *ALIASES, *SIDES, "force"), "it belongs to a slab, but this case has 'boundaries'"),
    **dict.fromkeys((*WALL_FIELDS, "units"), "each boundary has its own, under 'boundaries'"),
    **{word: _MEANT[word] for word in ("density", "n", "nrho", "mixture", "composition")},
}


def flattened(given: Mapping[Any, Any], problems: Problems, names: Collection[str] = ()) -> Iterator[tuple[str, Any]]:
    """`names` are those of a domain's boundaries, where `given` is only a part of its case."""
    nested = given.get(BOUNDARIES)
    names = [*names, *(nested if isinstance(nested, dict) else ())]
    if names or BOUNDARIES in given or any(is_boundary_key(str(key)) for key in given):
        return _of_domain(given, problems, names)
    return _of_slab(given, problems)


def _of_domain(given: Mapping[Any, Any], problems: Problems, names: Collection[str]) -> Iterator[tuple[str, Any]]:
    for written, value in given.items():
        key = full_key(str(written), names)
        if key == BOUNDARIES or is_boundary_key(key):
            yield from flat_boundaries(key, value, problems)
        elif key in ("gas", "species", "pairs") or owner_of(key):
            yield from _of_slab({key: value}, problems)
        elif key in DOMAIN_KEYS:
            yield key, value
        elif key != DESIGN:
            first, dot, _ = key.partition(".")
            advice = _MEANT_IN_A_DOMAIN.get(first.lower())
            if dot and not advice:
                advice = f"no boundary is named '{first}'; {suggestion(first, map(str, names))}"
            advice = advice or _advice(key, value, (*DOMAIN_KEYS, BOUNDARIES, DESIGN, "species", "pairs"))
            problems.add(f"there is no key '{key}'; {advice}")


def _of_slab(given: Mapping[Any, Any], problems: Problems) -> Iterator[tuple[str, Any]]:
    known = (*PHYSICS_KEYS, *RUN_KEYS, *TIME_KEYS)
    for key, value in given.items():
        if key in ("species", "pairs"):
            yield from _of_species(key, value, problems)
        elif isinstance(key, str) and wall_keys(key):
            yield from _on_walls(key, value)
        elif isinstance(key, str) and owner_of(key):
            yield key, value
        elif key in SECTIONS and isinstance(value, dict):
            for name, entry in value.items():
                if wall_keys(f"{key}.{name}") == (f"{key}.{name}",):
                    yield from _on_walls(f"{key}.{name}", entry)
                elif name not in SECTIONS[key]:
                    problems.add(f"there is no key '{key}.{name}'; {_advice(str(name), entry, SECTIONS[key])}")
                elif key == "gas":
                    yield "gas" if name == "name" else name, entry
                else:
                    yield f"{key}.{name}", entry
        elif key in (*known, *ALIASES):
            yield ALIASES.get(key, key), value
        elif key in SECTIONS:
            problems.add(f"{key} must have keys such as {', '.join(SECTIONS[key])}, not {value!r}")
        else:
            advice = _MEANT.get(str(key).lower()) or _advice(
                str(key), value, (*known, *SECTIONS, *ALIASES, "species", "pairs", BOUNDARIES)
            )
            problems.add(f"there is no key '{key}'; {advice}")


def _on_walls(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """An accommodation may be a dictionary by species."""
    place, dot, field = key.rpartition(".")
    if isinstance(value, dict) and value and field in SHARED_KEYS and place in ("", *SIDES):
        yield from ((f"{place}{dot}{species}.{field}", number) for species, number in value.items())
    else:
        yield key, value


def _of_species(section: str, given: Any, problems: Problems) -> Iterator[tuple[str, Any]]:
    """A species may be given by its fraction alone."""
    if not isinstance(given, dict) or not given:
        problems.add(f"{section} must be a dictionary by name, such as {{He: 0.5, Xe: 0.5}}, not {given!r}")
        return
    for name, entry in given.items():
        if not isinstance(name, str) or not owner_of(f"{name}.mass"):
            problems.add(f"{section}: {name!r} is no name; one such as NO needs quotes, since YAML reads it as false")
            continue
        for field, value in (entry if isinstance(entry, dict) else {"fraction": entry}).items():
            if field in SPECIES_FIELDS:
                yield f"{name}.{field}", value
            else:
                problems.add(f"there is no key '{name}.{field}'; {_advice(str(field), value, SPECIES_FIELDS)}")


def _advice(key: str, value: Any, known: Sequence[str]) -> str:
    if value is None and re.match(r"\d", key):
        return "between braces a comma ends a number, so write it with a decimal point"
    for name in known:
        unit = key.removeprefix(name).strip("_ ()[]")
        if key.startswith(name) and units.measures(unit, si_units_of(ALIASES.get(name, name))):
            return f"a unit follows its number, as in '{name}: {value} {unit}'"
    return suggestion(key, known)
