"""Case files: a flow's physics and its run as YAML. Their settings become flat, with keys like "lower.velocity"."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..physics.gas import BOLTZMANN, MaxwellGas
from ..physics.gas_choice import GAS_OPTIONS, MOLECULE_OPTIONS, VSS_OPTIONS, gas_from, gas_name, numbers_of
from ..physics.gaussian import Gaussian
from ..support import units
from ..support.checks import InputError, finite_array, real, suggestion
from ..support.files import PathLike
from ..support.problems import Problems, Refusals
from ..support.problems import naming as naming
from ..support.settings_file import read_settings
from ..support.sparta_names import sparta_files
from .case import BOTH_WALLS, Case, si_units_of
from .request import Request
from .slab import SIDES, WALL_PARAMETERS, Slab, Wall

CaseSettings = dict[str, Any]
WALL_KEYS = tuple(f"{side}.{name}" for side in SIDES for name in WALL_PARAMETERS)
PHYSICS_KEYS = (*GAS_OPTIONS, "pressure", "width", "force", BOTH_WALLS, *WALL_KEYS)
RUN_KEYS = ("seed", "tolerance", "particles", "cells", "dt", "warm_up", "duration", "gradients", "degree")
TIME_KEYS = ("start.temperature", "t_final", "times")
SECTIONS = {
    **dict.fromkeys(SIDES, WALL_PARAMETERS),
    "start": ("temperature",),
    "gas": ("name", "collision_rate", *VSS_OPTIONS),
}
DENSITIES = ("number_density", "pressure")
REQUIRED = ("width", "lower.temperature", "upper.temperature")
ALIASES = dict.fromkeys(("gap", "spacing", "separation"), "width")
_MEANT = {
    **dict.fromkeys(("distance", "height", "length", "thickness"), "did you mean 'width'?"),
    **dict.fromkeys(("density", "n", "nrho"), "did you mean 'number_density'?"),
    **dict.fromkeys(("speed", "velocity"), "a wall has a 'velocity', under 'lower' or 'upper'"),
    **dict.fromkeys(("t", "temp", "temperature"), "a wall has a 'temperature', under 'lower' or 'upper'"),
    "radius": "the distance between the walls is 'width', and a molecule's size is 'diameter'",
}
"""Words whose nearest key in spelling is not the nearest in meaning."""


def read_case(path: PathLike, changes: Mapping[str, Any] | None = None) -> CaseSettings:
    """Return the settings in SI units, or refuse with all the file's problems.

    With `changes`, return the changed settings, which must be complete. Without, a file passes if its keys and units
    do, since values may yet be added or replaced.
    """
    given = read_settings(path)
    settings: CaseSettings = {}
    problems = Problems()
    mentioned = set()
    for key, value in _flattened(given, problems):
        with problems.noting():
            if key in mentioned:
                raise InputError(f"{key} is given twice")
            mentioned.add(key)
            settings[key] = _setting(key, value, Path(path).parent)
    if isinstance(given.get("gas"), dict) and "gas" not in mentioned:
        settings["gas"] = "maxwell" if "collision_rate" in mentioned else "vss"
    if both := [key for key in WALL_KEYS if key.endswith(BOTH_WALLS) and {key, BOTH_WALLS} <= mentioned]:
        problems.add(f"{BOTH_WALLS} is that of both walls, so it cannot stand beside {both[0]}")
    if set(DENSITIES) <= mentioned:
        problems.add("give number_density or pressure, not both")
        settings.pop("pressure", None)
    in_file = settings
    settings = changed(changed({}, in_file), changes or {})
    if changes is not None:
        problems.found += _missing(settings, mentioned | set(changes))
    if changes is not None or problems.found:
        for key, value in in_file.items():
            if key not in (changes or {}) and (key == BOTH_WALLS or settings.get(key) is value):
                with problems.noting():
                    check_setting(key, value)
    with naming(path):
        problems.refuse()
    return settings


def check_setting(key: str, value: Any) -> None:
    """Refuse a value that is wrong whatever the other settings are."""
    side, _, name = key.rpartition(".")
    if key == "gas":
        numbers_of(value)
    elif key in (BOTH_WALLS, *WALL_KEYS):
        with naming(side, "." if side else ""):
            Wall(**{"temperature": 1, name: value})
    elif key == "start.temperature":
        with naming(side, "."):
            Gaussian(value)
    elif key in RUN_KEYS:
        Request.checked(Case(Slab(1, Wall(1), Wall(1)), MaxwellGas()), **{"seed": 0, key: value})
    elif key == "times":
        finite_array(key, value)
    elif key in ("force", "collision_rate"):
        real(key, value, at_least=None if key == "force" else 0)
    elif real(key, value, above=0) > 1 and key == "omega":
        raise InputError(f"omega must be at most 1, not {value:g}")


def changed(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> CaseSettings:
    """Return the settings with some changes, each of which removes what it contradicts.

    A density replaces a pressure, and the other way round. A named gas replaces the numbers of the gas before it.
    `accommodation` sets that of both walls.
    """
    if set(DENSITIES) <= set(changes):
        raise InputError("give number_density or pressure, not both")
    replaced = list(DENSITIES) if set(DENSITIES) & set(changes) else []
    if "gas" in changes and gas_name(changes).lower() != "maxwell":
        replaced.append("collision_rate")
    if "gas" in changes and gas_name(changes).lower() != "vss":
        replaced += MOLECULE_OPTIONS
    kept = {key: value for key, value in settings.items() if key not in replaced}
    both = {f"{side}.{BOTH_WALLS}": changes[BOTH_WALLS] for side in SIDES if BOTH_WALLS in changes}
    return kept | both | {key: value for key, value in changes.items() if key != BOTH_WALLS}


def case_from(settings: Mapping[str, Any]) -> Case:
    """A pressure stands for the mean density p/(kT), at the mean of the walls' temperatures."""
    if missing := [f"{key} is missing" for key in REQUIRED if key not in settings]:
        raise Refusals(missing)
    is_maxwell = gas_name(settings).lower() == "maxwell"
    if is_maxwell and (with_unit := [key for key, value in settings.items() if isinstance(value, units.Written)]):
        raise InputError(
            f"{with_unit[0]} is '{settings[with_unit[0]].text}', but Maxwell molecules have no units; "
            "also choose a real gas, such as argon"
        )
    walls = []
    for side in SIDES:
        with naming(side, "."):
            walls.append(
                Wall(**{name: settings[key] for name in WALL_PARAMETERS if (key := f"{side}.{name}") in settings})
            )
    lower, upper = walls
    options = dict(settings)
    if "pressure" in settings:
        if is_maxwell:
            raise InputError("pressure belongs to a real gas; also choose one, such as argon or vss")
        temperature = (lower.temperature + upper.temperature) / 2
        options["number_density"] = real("pressure", settings["pressure"], above=0) / (BOLTZMANN * temperature)
    return Case.checked(Slab(settings["width"], lower, upper, settings.get("force", 0.0)), gas_from(options))


def request_from(settings: Mapping[str, Any], threads: int) -> Request:
    options = {key: settings[key] for key in (*RUN_KEYS, "t_final", "times") if key in settings}
    with naming("start", "."):
        start = Gaussian(settings["start.temperature"]) if "start.temperature" in settings else None
    return Request.checked(case_from(settings), start=start, threads=threads, **{"seed": 0} | options)


def _flattened(given: Mapping[Any, Any], problems: Problems) -> Iterator[tuple[str, Any]]:
    known = (*PHYSICS_KEYS, *RUN_KEYS, *TIME_KEYS)
    for key, value in given.items():
        if key in SECTIONS and isinstance(value, dict):
            for name, own in value.items():
                if name not in SECTIONS[key]:
                    problems.add(f"there is no key '{key}.{name}'; {_advice(str(name), own, SECTIONS[key])}")
                elif key == "gas":
                    yield "gas" if name == "name" else name, own
                else:
                    yield f"{key}.{name}", own
        elif key in (*known, *ALIASES):
            yield ALIASES.get(key, key), value
        elif key in SECTIONS:
            problems.add(f"{key} must have keys such as {', '.join(SECTIONS[key])}, not {value!r}")
        else:
            advice = _MEANT.get(str(key).lower()) or _advice(str(key), value, (*known, *SECTIONS, *ALIASES))
            problems.add(f"there is no key '{key}'; {advice}")


def _advice(key: str, value: Any, known: Sequence[str]) -> str:
    if value is None and re.match(r"\d", key):
        return "between braces a comma ends a number, so write it with a decimal point"
    for name in known:
        unit = key.removeprefix(name).strip("_ ()[]")
        if key.startswith(name) and units.measures(unit, si_units_of(ALIASES.get(name, name))):
            return f"a unit follows its number, as in '{name}: {value} {unit}'"
    return suggestion(key, known)


def _setting(key: str, value: Any, folder: Path) -> Any:
    """YAML leaves 1e22 a string, as it does a number with a unit. What is neither is left for its own check."""
    if value is None:
        raise InputError(f"{key} has no value")
    if key == "gas":
        if not isinstance(value, str):
            raise InputError(f"gas must be a name such as argon, or SPARTA's files, not {value!r}")
        files = sparta_files(value)
        return str(files.beside(folder)) if files else value
    if isinstance(value, list):
        return [_setting(key, entry, folder) for entry in value]
    return units.number_in(si_units_of(key), key, value) if isinstance(value, str) and key != "gradients" else value


def _missing(settings: CaseSettings, mentioned: set[str]) -> list[str]:
    gas = gas_name(settings).lower()
    needed = [*REQUIRED, *(("mass", "diameter", "omega") if gas == "vss" else ())]
    missing = [f"{key} is missing" for key in needed if key not in mentioned]
    if gas != "maxwell" and not mentioned & set(DENSITIES):
        missing.append(f"the gas {settings['gas']} needs a number_density or a pressure")
    return missing
