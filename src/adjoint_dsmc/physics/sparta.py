"""SPARTA's species and VSS files, as its manual's pages `species` and `collide` define them."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..support.checks import InputError, suggestion
from ..support.files import PathLike, read_text
from ..support.problems import Problems
from .gas import ConventionWarning

MOST_BYTES = 2**26
ATOMIC_MASS = 1.66053907e-27
SPECIES_COLUMNS = (
    "molecular weight",
    "mass",
    "rotational degrees of freedom",
    "rotational relaxation",
    "vibrational degrees of freedom",
    "vibrational relaxation",
    "vibrational temperature",
    "species weight",
    "charge",
)
VSS_COLUMNS = ("diameter", "omega", "reference_temperature", "alpha")
"""Four more may follow, for the relaxation of internal energy."""
HEAVIEST = 1e-23
WIDEST = 1e-8
"""In kg and m. A file in SPARTA's cgs units exceeds at least one of them."""
NEVER = 1e-9
"""Stands for a probability of relaxation of 0."""
Line = tuple[int, list[str]]


def read_sparta(species_file: PathLike, vss_file: PathLike, species: str | None) -> dict[str, Any]:
    """Return the arguments of a VSSGas, but for its number density."""
    listed = list(_lines(species_file))
    names = _names_on(listed)
    if not names:
        raise InputError(f"{species_file} lists no species")
    if species is None and len(names) > 1:
        raise InputError(f"{species_file} lists {', '.join(names[:20])}; name one, as in {species_file}:{names[0]}")
    if (species := species or names[0]) not in names:
        raise InputError(f"{species_file} has no species '{species}'; {suggestion(str(species), names)}")
    lines_of_species = [line for line in listed if line[1][0] == species]
    columns = _numbers(species_file, lines_of_species, SPECIES_COLUMNS)
    if not (lines := list(_own_collisions(vss_file, species))):
        raise InputError(f"{vss_file} has no line for the species '{species}'")
    collisions = _numbers(vss_file, lines, VSS_COLUMNS)
    if columns["mass"] > HEAVIEST or collisions["diameter"] > WIDEST:
        raise InputError(
            f"{species} has a mass of {columns['mass']:g} and a diameter of {collisions['diameter']:g} in "
            f"{species_file} and {vss_file}; they must be in kg and m, as with SPARTA's `units si`"
        )
    weight = columns["molecular weight"]
    by_mass = columns["mass"] / ATOMIC_MASS
    if weight > 0 and abs(by_mass - weight) > max(0.05 * weight, 0.01):
        message = (
            f"{species_file}, line {lines_of_species[0][0]}: {species} has a molecular weight of {weight:g}, but a "
            f"mass of {columns['mass']:g} kg, which is {by_mass:.4g} amu. One of them is a slip; the mass is used."
        )
        warnings.warn(message, ConventionWarning, stacklevel=3)
    return {
        "mass": columns["mass"],
        **collisions,
        **_rotation(columns, f"{species_file}, line {lines_of_species[0][0]}"),
    }


def _rotation(columns: dict[str, float], place: str) -> dict[str, Any]:
    modes = columns["rotational degrees of freedom"]
    relaxation = columns["rotational relaxation"]
    if not modes:
        return {}
    if modes not in (2, 3) or not 0 <= relaxation <= 1:
        raise InputError(
            f"{place}: the rotational degrees of freedom must be 0, 2 or 3, and the rotational relaxation from 0 to 1; "
            f"not {modes:g} and {relaxation:g}"
        )
    vibrates = columns["vibrational degrees of freedom"] > 0 and columns["vibrational temperature"] > 0
    return {
        "rotational_modes": int(modes),
        "rotational_collision_number": 1 / max(relaxation, NEVER),
        **({"vibrational_temperature": columns["vibrational temperature"]} if vibrates else {}),
        "_read_from_files": True,
    }


def species_names(species_file: PathLike) -> list[str]:
    return _names_on(_lines(species_file))


def _names_on(lines: Iterable[Line]) -> list[str]:
    return list(dict.fromkeys(words[0] for _, words in lines))


def read_pair(vss_file: PathLike, first: str, second: str) -> dict[str, float] | None:
    """Return the collisions of two unlike species, if the file has a line for them."""
    lines = [(number, words[1:]) for number, words in _lines(vss_file, first) if set(words[:2]) == {first, second}]
    return _numbers(vss_file, lines, VSS_COLUMNS) if lines else None


def _lines(path: PathLike, holding: str = "") -> Iterator[Line]:
    for number, line in enumerate(read_text(path, MOST_BYTES).split("\n"), 1):
        if holding in line and (words := line.partition("#")[0].split()):
            yield number, words


def _own_collisions(path: PathLike, species: str) -> Iterator[Line]:
    """A second name makes a line one for a pair of species. SPARTA accepts the same name twice."""
    for number, words in _lines(path, species):
        if words[:2] == [species, species]:
            yield number, words[1:]
        elif words[0] == species and (len(words) == 1 or re.fullmatch(r"[+-]?[.,]?\d[\d.,]*([eEdD].*)?", words[1])):
            yield number, words


def _numbers(path: PathLike, lines: Sequence[Line], columns: Sequence[str]) -> dict[str, float]:
    """A species may be repeated, in any spelling of the same numbers."""
    found = _numbers_on(path, lines[0], columns)
    for line in lines[1:]:
        if _numbers_on(path, line, columns) != found:
            raise InputError(
                f"{path}, lines {lines[0][0]} and {line[0]}: {line[1][0]} is given twice, with different values"
            )
    return found


def _numbers_on(path: PathLike, line: Line, columns: Sequence[str]) -> dict[str, float]:
    number, (name, *words) = line
    if len(words) < len(columns):
        raise InputError(f"{path}, line {number}: {name} needs {len(columns)} numbers: {', '.join(columns)}")
    found = {}
    problems = Problems()
    for column, word in zip(columns, words, strict=False):
        try:
            found[column] = float(word)
        except ValueError:
            found[column] = math.nan
        if not math.isfinite(found[column]):
            problems.add(f"{path}, line {number}: the {column} must be a finite number, not '{word[:40]}'")
    problems.refuse()
    return found
