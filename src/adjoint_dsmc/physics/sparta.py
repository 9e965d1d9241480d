"""SPARTA's species and VSS files, as its manual's pages `species` and `collide` define them."""

import math
import warnings
from collections.abc import Iterator, Sequence

from ..support.checks import InputError, suggestion
from ..support.files import PathLike, read_text

MOST_BYTES = 2**20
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
    own = _numbers(species_file, [line for line in listed if line[1][0] == species], SPECIES_COLUMNS)
    if not (lines := list(_own_collisions(vss_file, species))):
        raise InputError(f"{vss_file} has no line for the species '{species}'")
    collisions = _numbers(vss_file, lines, VSS_COLUMNS)
    if own["mass"] > HEAVIEST or collisions["diameter"] > WIDEST:
        raise InputError(
            f"{species} has a mass of {own['mass']:g} and a diameter of {collisions['diameter']:g} in {species_file} "
            f"and {vss_file}; they must be in kg and m, as with SPARTA's `units si`"
        )
    if own["rotational degrees of freedom"] or own["vibrational degrees of freedom"]:
        message = (
            f"{species} has internal energy, which is left out here: it is treated as a monatomic gas of the same "
            "viscosity. Its heat capacity and heat fluxes are too small, so a fit to those would be biased."
        )
        warnings.warn(message, InternalEnergyWarning, stacklevel=3)
    return {"mass": own["mass"], **collisions}


def _lines(path: PathLike) -> Iterator[Line]:
    for number, line in enumerate(read_text(path, MOST_BYTES).split("\n"), 1):
        if words := line.partition("#")[0].split():
            yield number, words


def _own_collisions(path: PathLike, species: str) -> Iterator[Line]:
    """A second name makes a line one for a pair of species. SPARTA accepts the same name twice."""
    for number, words in _lines(path):
        if words[:2] == [species, species]:
            yield number, words[1:]
        elif words[0] == species and not (words[1:] and words[1][0].isalpha()):
            yield number, words


def _numbers(path: PathLike, lines: Sequence[Line], columns: Sequence[str]) -> dict[str, float]:
    (number, (name, *words)), *others = lines
    if clashes := [other for other, again in others if again[1:] != words]:
        raise InputError(f"{path}, lines {number} and {clashes[0]}: {name} is given twice, with different values")
    if len(words) < len(columns):
        raise InputError(f"{path}, line {number}: {name} needs {len(columns)} numbers: {', '.join(columns)}")
    found = {}
    for column, word in zip(columns, words, strict=False):
        try:
            found[column] = float(word)
        except ValueError:
            found[column] = math.nan
        if not math.isfinite(found[column]):
            raise InputError(f"{path}, line {number}: the {column} must be a finite number, not '{word[:40]}'")
    return found
