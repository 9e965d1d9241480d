"""The keys and values of a sweep, read as a case file's are."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....flows.case_file import check_setting, setting_from
from ....flows.case_keys import BOUNDARIES, DENSITIES, SHARED_KEYS, si_units_of
from ....flows.case_layout import SECTIONS, flattened
from ....physics.gas_choice import gas_name
from ....support.problems import Problems
from ....support.sparta_names import sparta_files
from ....support.units import PURE, Written
from .records import Coordinate

WHOLE_KEYS = ("seed", "particles", "cells", "degree", "segments", "outline")
"""By their last word."""
FLAGS = {"true": True, "false": False}


class Values(NamedTuple):
    name: str
    """As the user has typed it."""
    key: str
    """As the case's settings have it."""
    settings: dict[Coordinate, Any]
    """The setting for each coordinate."""
    doubts: list[str]


def read_values(sweep: Mapping[Any, Any], folder: Path, boundaries: Sequence[str], problems: Problems) -> list[Values]:
    """Note what is wrong, and return the rest. `folder` and the `boundaries`' names are the case file's."""
    sections = ["gas"] if boundaries else list(SECTIONS)
    found: dict[str, Values] = {}
    for name, given in _dotted(sweep, [*sections, BOUNDARIES, *boundaries]):
        section, _, field = name.partition(".")
        nested = {section: {field: given}} if section in sections and field else {name: given}
        for key, _ in flattened(nested, problems, boundaries):
            if key in found:
                problems.add(f"{key} is swept twice")
            found[key] = _values(name.replace(" ", "_"), key, given, folder, problems)
    if found.pop("axisymmetric", None):
        problems.add("axisymmetric cannot be swept, since the results' units change with it; list two cases")
    for shared, parts in SHARED_KEYS.items():
        for part in parts:
            if shared in found and part in found:
                problems.add(f"{shared} is that of both walls, so it cannot be swept beside {part}")
                del found[part]
    if set(DENSITIES) <= set(found):
        problems.add("sweep number_density or pressure, not both")
        del found["pressure"]
    return [values for values in found.values() if values.settings]


def _dotted(sweep: Mapping[Any, Any], sections: Sequence[str]) -> Iterator[tuple[str, Any]]:
    for name, given in sweep.items():
        if str(name).partition(".")[0] in sections and isinstance(given, Mapping):
            yield from _dotted({f"{name}.{field}": values for field, values in given.items()}, sections)
        else:
            yield str(name), given


def _values(name: str, key: str, given: Any, folder: Path, problems: Problems) -> Values:
    listed = given if isinstance(given, list) else [given]
    lacks_brackets = isinstance(given, str) and "," in given and not sparta_files(given)
    if isinstance(given, Mapping) or given is None or not listed or lacks_brackets:
        problems.add(f"{name} needs a list of one or more values in square brackets, not {given!r}")
        listed = []
    settings: dict[Coordinate, Any] = {}
    read = []
    for value in listed:
        with problems.noting():
            setting = checked_setting(key, value, folder)
            settings.setdefault(_coordinate(key, value, setting), setting)
            read.append(setting)
    if any(isinstance(coordinate, str) for coordinate in settings):
        settings = {_label(coordinate): setting for coordinate, setting in settings.items()}
    else:
        settings = dict(sorted(settings.items()))
    return Values(name, key, settings, _unit_at_the_end(name, key, read))


def checked_setting(key: str, value: Any, folder: Path) -> Any:
    """A command line leaves every value a text."""
    if key == "gradients" and isinstance(value, str):
        value = FLAGS.get(value.lower(), value)
    if _is_whole(key) and isinstance(value, str) and value.isdecimal():
        value = int(value)
    setting = setting_from(key, value, folder)
    check_setting(key, setting)
    if key == "start.temperature" and isinstance(setting, list) and len(set(setting)) == 1:
        setting = setting[0]
    if _is_whole(key):
        return int(setting)
    if isinstance(setting, Written | str | bool | list):
        return setting
    # A number with a unit has 15 digits too, so that two spellings of one value are equal. Adding zero turns -0 into 0.
    return float(f"{setting:.15g}") + 0.0


def _coordinate(key: str, value: Any, setting: Any) -> Coordinate:
    if key.rpartition(".")[2] == "gas":
        return value.strip() if sparta_files(value) else gas_name({"gas": setting}).lower()
    if isinstance(setting, bool):
        return str(setting).lower()
    if isinstance(setting, str):  # a file keeps the name that it was given, without the case's folder
        return str(value).strip() if key.endswith(".file") else setting
    if isinstance(setting, list):
        return _listed(setting)
    return setting if _is_whole(key) else float(setting)


def _is_whole(key: str) -> bool:
    return key.rpartition(".")[2] in WHOLE_KEYS


def _listed(setting: list[Any]) -> str:
    return ", ".join(f"[{_listed(entry)}]" if isinstance(entry, list) else _label(entry) for entry in setting)


def _label(coordinate: Coordinate) -> str:
    return coordinate if isinstance(coordinate, str) else f"{coordinate:.15g}"


def _unit_at_the_end(name: str, key: str, settings: list[Any]) -> list[str]:
    """In "1, 10, 100 mTorr" the unit was probably meant for all."""
    with_unit = [isinstance(setting, Written) for setting in settings]
    if len(settings) < 2 or any(with_unit[:-1]) or not with_unit[-1] or si_units_of(key) == PURE:
        return []
    return [
        f"Only the last value of {name}, {settings[-1].text}, has a unit. The others are taken in {si_units_of(key)}; "
        "give each its unit if that is not meant."
    ]
