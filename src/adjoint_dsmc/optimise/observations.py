"""Files of observed moments. Whatever is doubtful is refused with its line."""

import itertools
import re
import unicodedata
from typing import NamedTuple

from ..support import spreadsheet
from ..support.checks import InputError, suggestion
from ..support.files import PathLike, read_text
from ..support.names import MOMENTS
from .observation_table import Cell, Entry, entries, find_header, moment_named

MOST_BYTES = 2**20
MOST_OBSERVATIONS = 2000
_SPELLINGS = {
    "s": ("s", "sec", "second", "seconds"),
    "K": ("k", "kelvin", "°k"),
    "m4 s-4": ("m4/s4", "m4s-4", "m/s4"),  # the last is (m/s)^4 without its brackets
}
_NO_UNIT = ("", "1", "-", "–", "—", "none", "dimensionless", "au", "1/μ", "1/mu")


class Observation(NamedTuple):
    observable: str
    time: float
    value: float
    uncertainty: float | None
    line: int
    says_si: bool = False
    """Whether the file names an SI unit for it."""


def si_unit(observable: str) -> str:
    return "K" if observable.startswith("T") else "m4 s-4"


def read_observations(path: PathLike) -> list[Observation]:
    lines = read_text(path, MOST_BYTES).split("\n")
    try:
        index, delimiter, columns = find_header(lines)
        found = list(itertools.islice(entries(lines, index, delimiter, columns), MOST_OBSERVATIONS + 1))
        if not found:
            raise InputError("there are no observations below the header")
        if len(found) > MOST_OBSERVATIONS:
            raise InputError(
                f"line {found[-1].line}: there are more observations than the limit of {MOST_OBSERVATIONS}"
            )
        numbers = (cell.text for entry in found for cell in (entry.time, entry.value, entry.uncertainty))
        marks = spreadsheet.decimal_marks(numbers, delimiter)
        observations = [_observation(entry, marks) for entry in found]
        unsure = [row.line for row in observations if row.uncertainty is None]
        if 0 < len(unsure) < len(observations):
            raise InputError(f"line {unsure[0]}: the uncertainty is missing; give one for every value, or for none")
    except InputError as error:
        raise InputError(f"{path}, {error}" if str(error).startswith("line") else f"{path}: {error}") from None
    return observations


def _says_si(line: int, what: str, cell: Cell, ours: str) -> bool:
    unit = re.sub(r"[\s()\[\]^*·.]", "", unicodedata.normalize("NFKC", cell.unit).replace("−", "-").lower())
    if unit not in (*_NO_UNIT, *_SPELLINGS[ours]):
        raise InputError(
            f"line {line}: {what} is in '{cell.unit[:40]}', but must be in {ours}, or without units for Maxwell "
            "molecules; convert it"
        )
    return unit in _SPELLINGS[ours]


def _observation(entry: Entry, marks: set[str]) -> Observation:
    line, given = entry.line, entry.observable[:40]
    if not given:
        raise InputError(f"line {line}: the observable is missing")
    if (name := moment_named(entry.observable)) is None:
        raise InputError(f"line {line}: there is no observable '{given}'; {suggestion(given, MOMENTS)}")
    says_si = [
        _says_si(line, "the time", entry.time, "s"),
        _says_si(line, name, entry.value, si_unit(name)),
        _says_si(line, f"the uncertainty of {name}", entry.uncertainty, si_unit(name)),
    ]
    time = spreadsheet.number(line, "time", entry.time.text, marks)
    value = spreadsheet.number(line, "value", entry.value.text, marks)
    uncertainty = None
    if entry.uncertainty.text:
        uncertainty = spreadsheet.number(line, "uncertainty", entry.uncertainty.text, marks)
    if time < 0:
        raise InputError(f"line {line}: the time must not be negative, but is {time:g}")
    if value <= 0:
        raise InputError(f"line {line}: {name} is a mean of even powers, so it must be positive, but is {value:g}")
    if uncertainty is not None and uncertainty <= 0:
        raise InputError(f"line {line}: the uncertainty must be positive, but is {uncertainty:g}")
    return Observation(name, time, value, uncertainty, line, any(says_si))
