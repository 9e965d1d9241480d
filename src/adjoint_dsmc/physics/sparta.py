"""SPARTA's species and VSS files, as its manual's pages `species` and `collide` define them."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence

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
HEAVIEST, WIDEST = 1e-23, 1e-8
"""In kg and m. A file in SPARTA's cgs units exceeds at least one of them."""
Line = tuple[int, list[str]]


class InternalEnergyWarning(UserWarning):
    """A molecule rotates or vibrates, and is treated as if it did not."""


def read_sparta(species_file: PathLike, vss_file: PathLike, species: str | None) -> dict[str, float]:
    """Return the arguments of a VSSGas, but for its number density."""
    listed = list(_lines(species_file))
    names = list(dict.fromkeys(words[0] for _, words in listed))
    if not names:
        raise InputError(f"{species_file} lists no species")
    if species is None and len(names) > 1:
        raise InputError(f"{species_file} lists {', '.join(names[:20])}; name one, as in {species_file}:{names[0]}")
    if (species := species or names[0]) not in names:
        raise InputError(f"{species_file} has no species '{species}'; {suggestion(str(species), names)}")
    lines_of_species = [line for line in listed if line[1][0] == species]
    own = _numbers(species_file, lines_of_species, SPECIES_COLUMNS)
    if not (lines := list(_own_collisions(vss_file, species))):
        raise InputError(f"{vss_file} has no line for the species '{species}'")
    collisions = _numbers(vss_file, lines, VSS_COLUMNS)
    if own["mass"] > HEAVIEST or collisions["diameter"] > WIDEST:
        raise InputError(
            f"{species} has a mass of {own['mass']:g} and a diameter of {collisions['diameter']:g} in {species_file} "
            f"and {vss_file}; they must be in kg and m, as with SPARTA's `units si`"
        )
    weight = own["molecular weight"]
    by_mass = own["mass"] / ATOMIC_MASS
    if weight > 0 and abs(by_mass - weight) > max(0.05 * weight, 0.01):
        message = (
            f"{species_file}, line {lines_of_species[0][0]}: {species} has a molecular weight of {weight:g}, but a "
            f"mass of {own['mass']:g} kg, which is {by_mass:.4g} amu. One of them is a slip; the mass is what is used."
        )
        warnings.warn(message, ConventionWarning, stacklevel=3)
    if own["rotational degrees of freedom"] or own["vibrational degrees of freedom"]:
        message = (
            f"{species} has internal energy, which is left out here: it is treated as a monatomic gas of the same "
            "viscosity. Its heat capacity and heat fluxes are too small, so a fit to those would be biased."
        )
        warnings.warn(message, InternalEnergyWarning, stacklevel=3)
    return {"mass": own["mass"], **collisions}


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
