"""A boundary's keys in a case file. As flat settings they read "boundaries.body.circle.radius"."""

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ....support import units
from ....support.checks import InputError, finite_array, real, suggestion, whole
from ....support.problems import Problems, naming
from ...case_keys import BOUNDARIES, DENSITIES, KINDS, SHARED_KEYS, WALL_FIELDS, si_units_of
from ...run_options import checked_flag
from ..boundaries import MOST_POINTS, Opening
from ..geometry import check_boundary_name
from .lengths import metres_in

NUMBERS_OF_KIND = {
    "wall": tuple(WALL_FIELDS),
    "opening": tuple(field.name for field in dataclasses.fields(Opening)),
    "vacuum": (),
    "mirror": (),
}
FIELDS_OF_SHAPE = {
    "points": ("points",),
    "box": ("box",),
    "circle": ("circle.centre", "circle.radius", "circle.segments"),
    "arc": ("arc.centre", "arc.radius", "arc.start", "arc.end", "arc.segments"),
    "file": ("file", "layer", "outline"),
}
NUMBERS = tuple(dict.fromkeys(field for fields in NUMBERS_OF_KIND.values() for field in fields))
SHAPE_OF = {field: shape for shape, fields in FIELDS_OF_SHAPE.items() for field in fields}
PLACEMENT = ("chord", "scale", "rotation", "shift")
FIELDS = ("kind", *NUMBERS, *SHAPE_OF, *PLACEMENT, "closed", "units")
_TEXTS = ("kind", "file", "layer", "units")
_MEANT = {
    "type": "did you mean 'kind'?",
    "speed": "did you mean 'velocity'?",
    **dict.fromkeys(("density", "n", "nrho"), "did you mean 'number_density'?"),
    **dict.fromkeys(("t", "temp"), "did you mean 'temperature'?"),
    **dict.fromkeys(("angle", "angle_of_attack"), "'rotation' turns a shape anticlockwise, so nose up is negative"),
    **dict.fromkeys(("radius", "centre"), "it belongs under 'circle' or 'arc'"),
    **dict.fromkeys(("circle.diameter", "arc.diameter"), "give the 'radius'"),
}


def is_boundary_key(key: str) -> bool:
    return key.startswith(f"{BOUNDARIES}.")


def boundary_key(name: str, field: str) -> str:
    return f"{BOUNDARIES}.{name}.{field}"


def name_and_field(key: str) -> tuple[str, str]:
    name, _, field = key.removeprefix(f"{BOUNDARIES}.").partition(".")
    return name, field


def boundary_names(keys: Iterable[str]) -> list[str]:
    """Return those that some flat settings have. A slab's have none."""
    return list(dict.fromkeys(name_and_field(key)[0] for key in keys if is_boundary_key(key)))


def fields_of(settings: Mapping[str, Any], name: str) -> dict[str, Any]:
    prefix = boundary_key(name, "")
    return {key.removeprefix(prefix): value for key, value in settings.items() if key.startswith(prefix)}


def full_key(key: str, names: Collection[str]) -> str:
    """Return "boundaries.body.temperature" for "body.temperature", if that names a boundary."""
    return f"{BOUNDARIES}.{key}" if "." in key and key.partition(".")[0] in names else key


def number_of(field: str) -> str:
    """Return "accommodation" for "He.accommodation" too, and nothing for a field that is no number of a kind."""
    species, _, number = field.rpartition(".")
    is_by_species = number in SHARED_KEYS and "." not in species and species not in FIELDS_OF_SHAPE
    return number if field in NUMBERS or is_by_species else ""


def flat_boundaries(key: str, value: Any, problems: Problems) -> Iterator[tuple[str, Any]]:
    """Yield the flat settings under "boundaries", or under any longer key."""
    name, field = name_and_field(key)
    if isinstance(value, dict) and value:
        for part, entry in value.items():
            with problems.noting():
                if key == BOUNDARIES:
                    check_boundary_name(part)
                longer = f"{key}.{'centre' if part == 'center' else part}"
                by_species = boundary_key(name, f"{part}.{field}")
                yield from flat_boundaries(by_species if field in SHARED_KEYS else longer, entry, problems)
    elif key == BOUNDARIES:
        problems.add(f"{key} must be a dictionary by name, such as {{body: {{kind: wall, …}}}}, not {value!r}")
    elif not field:
        problems.add(f"{key} must have keys, such as a kind and its points, not {value!r}")
    elif field in FIELDS or number_of(field):
        yield key, value
    elif field in FIELDS_OF_SHAPE:
        parts = ", ".join(part.partition(".")[2] for part in FIELDS_OF_SHAPE[field])
        problems.add(f"{key} must have keys such as {parts}, not {value!r}")
    else:
        problems.add(f"there is no key '{key}'; {_advice(field)}")


def _advice(field: str) -> str:
    first = field.partition(".")[0]
    if first in ("points", "box"):
        return f"{first} takes a list of pairs, such as [[0, 0], [2, 1]]"
    if first == "file":
        return "file takes a path, and 'layer' and 'outline' stand beside it"
    known = FIELDS_OF_SHAPE.get(first) or [known.partition(".")[0] for known in FIELDS]
    return _MEANT.get(field.lower()) or suggestion(field, known)


def boundary_setting_from(key: str, value: Any, folder: Path) -> Any:
    """Return numbers with a unit in SI units. Bare lengths stay as they are, in the boundary's `units`."""
    field = name_and_field(key)[1]
    if field in _TEXTS:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise InputError(f"{key} must be a text, not {value!r}")
        text = str(value).strip()
        if field == "file":
            return str(folder / Path(text.replace("\\", "/")).expanduser())
        return text.lower() if field == "kind" else text
    if field == "closed":
        return flag_from(value)
    if isinstance(value, list):
        return [boundary_setting_from(key, entry, folder) for entry in value]
    if isinstance(value, str) and value.startswith("("):
        raise InputError(f"{key}: write a pair in square brackets, as in [0, 1]")
    return units.number_in(si_units_of(key), key, value) if isinstance(value, str) else value


def flag_from(value: Any) -> Any:
    """A command line leaves every value a text."""
    return {"true": True, "false": False}.get(value.lower(), value) if isinstance(value, str) else value


def check_boundary_setting(key: str, value: Any) -> None:
    """Refuse a value that is wrong whatever the other settings are."""
    field = name_and_field(key)[1]
    word = field.rpartition(".")[2]
    if field == "kind" and value not in NUMBERS_OF_KIND:
        raise InputError(f"{key} cannot be '{value}'; {suggestion(value, NUMBERS_OF_KIND)}")
    if field == "units":
        metres_in(value, key)
    elif field == "closed":
        checked_flag(key, value)
    elif field in ("points", "box"):
        _check_pairs(key, value, is_box=field == "box")
    elif word in ("centre", "shift") or (field == "velocity" and isinstance(value, list | tuple)):
        _check_pair(key, value)
    elif field in DENSITIES:
        with naming(key.removesuffix(field), ""):
            Opening(1.0, **{field: value})
    elif number_of(field):
        KINDS[word].range.checked(key, value)
    elif word in ("segments", "outline"):
        whole(key, value, 1, MOST_POINTS - 1)
    elif field not in _TEXTS:
        real(key, value, above=0 if word in ("radius", "chord", "scale") else None)


def _check_pair(key: str, value: Any) -> None:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{key} must be a pair [x, y], not {value!r}")
    for number in value:
        real(key, number)


def _check_pairs(key: str, value: Any, is_box: bool) -> None:
    wanted = "two opposite corners" if is_box else "two or more pairs"
    if not isinstance(value, list | tuple) or len(value) < 2 or (is_box and len(value) > 2):
        raise InputError(f"{key} must be {wanted}, such as [[0, 0], [2, 1]], not {value!r}")
    for number, pair in enumerate(value, 1):
        _check_pair(f"point {number} of {key}", pair)
    if is_box and not (finite_array(key, value[0]) != value[1]).all():
        raise InputError(f"{key} must be {wanted}, which differ in both x and y, not {value!r}")
