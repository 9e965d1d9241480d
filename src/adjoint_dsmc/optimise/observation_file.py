"""What all observation files share: their limits, their units and their uncertainties."""

import itertools
import re
import unicodedata
from collections.abc import Callable
from typing import TypeVar

from ..support import spreadsheet
from ..support.checks import InputError, suggestion
from ..support.files import PathLike, read_text
from .observation_table import COLUMNS, Cell, Entry, Vocabulary, entries, find_header

Row = TypeVar("Row")
MOST_BYTES = 2**20
MOST_OBSERVATIONS = 2000
_SPELLINGS = {
    "s": ("s", "sec", "second", "seconds"),
    "K": ("k", "kelvin", "°k"),
    "m4 s-4": ("m4/s4", "m4s-4", "m/s4"),  # the last is (m/s)^4 without its brackets
    "m": ("m", "metre", "meter", "metres", "meters"),
    "kg": ("kg",),
    "m-3": ("m-3", "1/m3", "/m3", "m3", "#/m3"),  # a heading's own slash takes that of "n/m³"
    "m s-1": ("m/s", "ms-1"),
    "m s-2": ("m/s2", "ms-2", "n/kg"),
    "Pa": ("pa", "pascal", "n/m2", "nm-2"),
    "W m-2": ("w/m2", "wm-2"),
    "kg m-1 s-1": ("kg/ms", "kg/m/s", "kgm-1s-1"),
    "1": (),
}
_NO_UNIT = ("", "1", "-", "–", "—", "none", "dimensionless", "au", "1/μ", "1/mu")


def read_rows(
    path: PathLike, words: Vocabulary, row_of: Callable[[Entry, set[str]], Row]
) -> tuple[list[Row], list[str]]:
    """Return the rows, and the columns that were ignored. `row_of` is also given the file's decimal marks."""
    lines = read_text(path, MOST_BYTES).split("\n")
    try:
        index, delimiter, columns = find_header(lines, words)
        found = list(itertools.islice(entries(lines, index, delimiter, columns, words), MOST_OBSERVATIONS + 1))
        if not found:
            raise InputError("there are no observations below the header")
        if len(found) > MOST_OBSERVATIONS:
            raise InputError(
                f"line {found[-1].line}: there are more observations than the limit of {MOST_OBSERVATIONS}"
            )
        cells = (cell for entry in found for cell in (*entry.conditions.values(), entry.value, entry.uncertainty))
        marks = spreadsheet.decimal_marks((cell.text for cell in cells if not cell.text[:1].isalpha()), delimiter)
        rows = [row_of(entry, marks) for entry in found]
        unsure = [entry.line for entry in found if not entry.uncertainty.text]
        if 0 < len(unsure) < len(rows):
            raise InputError(f"line {unsure[0]}: the uncertainty is missing; give one for every value, or for none")
    except InputError as error:
        raise InputError(f"{path}, {error}" if str(error).startswith("line") else f"{path}: {error}") from None
    names = [column.name for column in columns if column.name]
    used = words.knows if words.is_wide(names) else (*COLUMNS, *words.conditions).__contains__
    return rows, [name for name in names if not used(name)]


def says_si(line: int, what: str, cell: Cell, ours: str) -> bool:
    """Refuse any unit but ours, and tell whether the file names it."""
    unit = re.sub(r"[\s()\[\]^*·.]", "", unicodedata.normalize("NFKC", cell.unit).replace("−", "-").lower())
    if unit not in (*_NO_UNIT, *_SPELLINGS[ours]):
        wanted = "a pure number" if ours == "1" else f"in {ours}, or without units for Maxwell molecules"
        raise InputError(f"line {line}: {what} is in '{cell.unit[:40]}', but must be {wanted}; convert it")
    return unit in _SPELLINGS[ours]


def observable_of(entry: Entry, words: Vocabulary) -> str:
    if not (given := entry.observable[:40]):
        raise InputError(f"line {entry.line}: the observable is missing")
    if (name := words.observable(entry.observable)) is None:
        raise InputError(f"line {entry.line}: there is no observable '{given}'; {suggestion(given, words.observables)}")
    return name


def uncertainty_of(entry: Entry, marks: set[str]) -> float | None:
    if not entry.uncertainty.text:
        return None
    if (uncertainty := spreadsheet.number(entry.line, "uncertainty", entry.uncertainty.text, marks)) <= 0:
        raise InputError(f"line {entry.line}: the uncertainty must be positive, but is {uncertainty:g}")
    return uncertainty
