"""Files of observed moments, as spreadsheets and people save them. Whatever is ambiguous is refused with its line."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ..support.checks import InputError, suggestion
from ..support.files import PathLike, read_text
from ..support.names import MOMENTS

MOST_BYTES = 2**20
MOST_OBSERVATIONS = 2000
REQUIRED = ("observable", "time", "value")
COLUMNS = (*REQUIRED, "uncertainty")
_DELIMITERS = (",", ";", "\t", "|", " ")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Observation(NamedTuple):
    observable: str
    time: float
    value: float
    uncertainty: float | None
    line: int


Row = tuple[int, dict[str, str]]


def read_observations(path: PathLike) -> list[Observation]:
    lines = read_text(path, MOST_BYTES).split("\n")
    try:
        delimiter, rows = _table(lines)
        marks = _decimal_marks(rows, delimiter)
        observations = [_observation(line, cells, marks) for line, cells in rows]
        unsure = [row.line for row in observations if row.uncertainty is None]
        if 0 < len(unsure) < len(observations):
            raise InputError(f"line {unsure[0]}: the uncertainty is missing; give one in every row, or in none")
    except InputError as error:
        raise InputError(f"{path}, {error}" if str(error).startswith("line") else f"{path}: {error}") from None
    return observations


def _clean(cell: str) -> str:
    visible = "".join(c for c in cell.replace("\u2212", "-") if unicodedata.category(c) != "Cf")
    return visible.strip().strip("\"'").strip()


def _records(lines: list[str], first: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row that is neither blank nor a comment."""
    text = (
        "" if _clean(line).startswith("#") else line.strip() if delimiter == " " else line for line in lines[first:]
    )
    reader = csv.reader((f"{line}\n" for line in text), delimiter=delimiter, skipinitialspace=True, strict=False)
    begins = first + 1
    try:
        for cells in reader:
            if any(cleaned := [_clean(cell) for cell in cells]):
                if delimiter != " " and any(cell.partition("\n")[2].count(delimiter) > 1 for cell in cells):
                    raise InputError(f"line {begins}: a quotation mark is not closed")
                yield begins, cleaned
            begins = first + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {begins}: {error}") from None


def _header(lines: list[str]) -> tuple[int, str, list[str]]:
    """Return the index, delimiter and column names of the first line that names the required columns."""
    nearest = None
    for index, line in enumerate(lines):
        if not any(name in line.lower() for name in REQUIRED):
            continue
        for delimiter in _DELIMITERS:
            names = [
                _clean(cell).lower()
                for cell in next(csv.reader([line.lstrip("# ")[:4096]], delimiter=delimiter, skipinitialspace=True))
            ]
            missing = [name for name in REQUIRED if name not in names]
            # A title or a comment may well hold these words too.
            if (delimiter == " " or line.lstrip().startswith("#")) and not set(names) <= {*COLUMNS, ""}:
                continue
            if not missing:
                return index, delimiter, names
            if len(missing) == 1 and nearest is None:
                nearest = f"line {index + 1}: the header has no column '{missing[0]}', only {[n for n in names if n]}"
    if nearest:
        raise InputError(nearest)
    rows = (f"; line {k + 1} has {text[:80]!r}" for k, text in enumerate(map(_clean, lines)) if text and text[0] != "#")
    raise InputError(
        f"there is no header with the columns {', '.join(REQUIRED)}{next(rows, '')}. "
        "Write these names without units, and one observation in each row"
    )


def _table(lines: list[str]) -> tuple[str, list[Row]]:
    index, delimiter, names = _header(lines)
    for name in names:
        if name in COLUMNS and names.count(name) > 1:
            raise InputError(f"line {index + 1}: there are two columns named '{name}'")
        if "uncertainty" not in names and re.match(r"unc|err|sigma|std|sd$|standard|σ|±", name):
            raise InputError(f"line {index + 1}: '{name}' would be ignored; rename it 'uncertainty', or remove it")
    # Between commas, a cell beyond the last named column may be half of a number.
    width = max(k for k, name in enumerate(names) if name or delimiter != ",") + 1
    rows: list[Row] = []
    for line, cells in _records(lines, index + 1, delimiter):
        if [cell.lower() for cell in cells if cell] == [name for name in names if name]:
            continue  # the header again, where files were joined
        if any(cells[width:]):
            hint = ". With decimal commas, separate the columns by semicolons" if delimiter == "," else ""
            raise InputError(f"line {line}: there are more cells than the header has columns{hint}")
        named = dict(zip(names, cells, strict=False))
        rows.append((line, {column: named.get(column, "") for column in COLUMNS}))
        if len(rows) > MOST_OBSERVATIONS:
            raise InputError(f"line {line}: there are more observations than the limit of {MOST_OBSERVATIONS}")
    if not rows:
        raise InputError("there are no observations below the header")
    return delimiter, rows


def _decimal_marks(rows: list[Row], delimiter: str) -> set[str]:
    """Return the marks that are decimal in this file. Where no number shows it, semicolons imply a comma."""
    cells = [cells[column] for _, cells in rows for column in COLUMNS[1:]]
    marks = {
        mark
        for cell in cells
        for mark in ".,"
        if cell.count(mark) == 1 and not ("." in cell and "," in cell) and not _GROUPED.fullmatch(cell)
    }
    return marks or {"," if delimiter == ";" else "."}


def _number(line: int, column: str, cell: str, marks: set[str]) -> float:
    if not cell:
        raise InputError(f"line {line}: the {column} is missing")
    if _GROUPED.fullmatch(cell) and marks != {cell[-4]}:
        raise InputError(
            f"line {line}: the {column} {cell} is ambiguous, as '{cell[-4]}' may mark decimals or thousands; "
            f"write {cell}0 or {cell.replace(cell[-4], '')}"
        )
    text = cell.lower().replace(",", ".").replace("d", "e")
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(
            f"line {line}: the {column} must be a finite number without units or grouped digits, not '{cell[:40]}'"
        )
    return float(text)


def _observation(line: int, cells: dict[str, str], marks: set[str]) -> Observation:
    if not cells["observable"]:
        raise InputError(f"line {line}: the observable is missing")
    known = {name.lower().replace("_", ""): name for name in MOMENTS}
    if (name := known.get(re.sub(r"[\s_]", "", cells["observable"].lower()))) is None:
        given = cells["observable"][:40]
        raise InputError(f"line {line}: there is no observable '{given}'; {suggestion(given, MOMENTS)}")
    time, value = (_number(line, column, cells[column], marks) for column in ("time", "value"))
    uncertainty = _number(line, "uncertainty", cells["uncertainty"], marks) if cells["uncertainty"] else None
    if time < 0:
        raise InputError(f"line {line}: the time must not be negative, but is {time:g}")
    if value <= 0:
        raise InputError(f"line {line}: {name} is a mean of even powers, so it must be positive, but is {value:g}")
    if uncertainty is not None and uncertainty <= 0:
        raise InputError(f"line {line}: the uncertainty must be positive, but is {uncertainty:g}")
    return Observation(name, time, value, uncertainty, line)
