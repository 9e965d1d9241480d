"""Case files: a flow's physics and its run as YAML. Their settings become flat, with keys like "lower.velocity"."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..physics.gas_choice import GAS_OPTIONS, VSS_OPTIONS, gas_from
from ..physics.gaussian import Gaussian
from ..physics.vss import BOLTZMANN
from ..support.checks import InputError, real, suggestion
from ..support.files import PathLike
from ..support.settings_file import read_settings
from ..support.sparta_names import sparta_files
from .case import BOTH_WALLS, Case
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


@contextlib.contextmanager
def naming(place: object, joint: str = ": ") -> Iterator[None]:
    """Put a file or a key before the message of any refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{joint}{error}") from None


def read_case(path: PathLike) -> CaseSettings:
    """Check the keys. The values are checked by `case_from` and `request_from`, after any changes."""
    given, settings = read_settings(path), {}
    with naming(path):
        for key, value in _flattened(given):
            if key in settings:
                raise InputError(f"{key} is given twice")
            if value is None:
                raise InputError(f"{key} has no value")
            if key != "gas" and isinstance(value, str) and re.fullmatch(r"[\d.,eE+-]+\s*[A-DF-Za-df-zµμ°].*", value):
                raise InputError(f"{key} must be a bare number, in SI units for a real gas, not {value!r}")
            settings[key] = value if key == "gas" else _number(value)
        if isinstance(given.get("gas"), dict):
            settings.setdefault("gas", "maxwell" if "collision_rate" in settings else "vss")
        if not isinstance(gas := settings.get("gas", ""), str):
            raise InputError(f"gas must be a name such as argon, or SPARTA's files, not {gas!r}")
        if files := sparta_files(gas):
            settings["gas"] = str(files.beside(Path(path).parent))
        if both := [key for key in WALL_KEYS if key.endswith(BOTH_WALLS) and {key, BOTH_WALLS} <= set(settings)]:
            raise InputError(f"{BOTH_WALLS} is that of both walls, so it cannot stand beside {both[0]}")
        return changed({}, settings)


def changed(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> CaseSettings:
    """A new density replaces a pressure, and the other way round. `accommodation` sets that of both walls."""
    if set(DENSITIES) <= set(changes):
        raise InputError("give number_density or pressure, not both")
    replaced = DENSITIES if set(DENSITIES) & set(changes) else ()
    kept = {key: value for key, value in settings.items() if key not in replaced}
    both = {f"{side}.{BOTH_WALLS}": changes[BOTH_WALLS] for side in SIDES if BOTH_WALLS in changes}
    return kept | both | {key: value for key, value in changes.items() if key != BOTH_WALLS}


def case_from(settings: Mapping[str, Any]) -> Case:
    """A pressure stands for the mean density p/(kT), at the mean of the walls' temperatures."""
    for key in ("width", "lower.temperature", "upper.temperature"):
        if key not in settings:
            raise InputError(f"{key} is missing")
    walls = []
    for side in SIDES:
        with naming(side, "."):
            walls.append(
                Wall(**{name: settings[key] for name in WALL_PARAMETERS if (key := f"{side}.{name}") in settings})
            )
    lower, upper = walls
    options = dict(settings)
    if "pressure" in settings:
        if str(settings.get("gas", "maxwell")).lower() == "maxwell":
            raise InputError("pressure belongs to a real gas; also choose one, such as argon or vss")
        temperature = (lower.temperature + upper.temperature) / 2
        options["number_density"] = real("pressure", settings["pressure"], above=0) / (BOLTZMANN * temperature)
    return Case(Slab(settings["width"], lower, upper, settings.get("force", 0.0)), gas_from(options))


def request_from(settings: Mapping[str, Any], threads: int) -> Request:
    options = {key: settings[key] for key in (*RUN_KEYS, "t_final", "times") if key in settings}
    with naming("start", "."):
        start = Gaussian(settings["start.temperature"]) if "start.temperature" in settings else None
    return Request.checked(case_from(settings), start=start, threads=threads, **{"seed": 0} | options)


def _flattened(given: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    known = (*PHYSICS_KEYS, *RUN_KEYS, *TIME_KEYS)
    for key, value in given.items():
        if key in SECTIONS and isinstance(value, dict):
            for name, own in value.items():
                if name not in SECTIONS[key]:
                    raise InputError(f"there is no key '{key}.{name}'; {suggestion(str(name), SECTIONS[key])}")
                yield ("gas" if name == "name" else name) if key == "gas" else f"{key}.{name}", own
        elif key in known:
            yield key, value
        elif key in SECTIONS:
            raise InputError(f"{key} must have keys such as {', '.join(SECTIONS[key])}, not {value!r}")
        else:
            raise InputError(f"there is no key '{key}'; {suggestion(str(key), (*known, *SECTIONS))}")


def _number(value: Any) -> Any:
    """YAML leaves 1e22 a string. What is no number is left for its own check to refuse."""
    if isinstance(value, list):
        return [_number(entry) for entry in value]
    with contextlib.suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value
