"""Tables as spreadsheets and people save them. Whatever is ambiguous is refused with its line."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from . import units, workbook
from .checks import InputError

DELIMITERS = (",", ";", "\t", "|", " ")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"(.*?) ?([(\[].*[)\]]|/.*| in .*)")
_ERROR = re.compile(r"#(N/?[ABDV]|Н/Д|[¡¿]?(?:[^\W\da-z]|[/0.])+[!?]|GETTING_DATA)|#{3,}|Err:\d+")
"""What spreadsheets show in place of a value, in their various languages."""


class Heading(NamedTuple):
    """A cell of a header, such as `Time (s)`."""

    name: str
    """In lower case."""
    unit: str
    text: str
    """As it was written."""


def clean(cell: str) -> str:
    visible = "".join(c for c in cell.replace("\u2212", "-") if unicodedata.category(c) != "Cf")
    return visible.strip().strip("\"'").strip()


def headings(cells: Iterable[str], delimiter: str) -> list[Heading]:
    found: list[Heading] = []
    for cell in (" ".join(clean(cell).split()) for cell in cells):
        name, unit = match.groups() if (match := _WITH_UNIT.fullmatch(cell)) else (cell, "")
        if delimiter == " " and found and unit and not name:  # the space before a unit has split its cell
            found[-1] = found[-1]._replace(unit=unit)
        else:
            found.append(Heading(name.lower(), unit.removeprefix("/").removeprefix(" in ").strip(), cell))
    return found


def read_as_header(line: str, delimiter: str) -> list[Heading]:
    return headings(next(csv.reader([line.lstrip("# ")[:4096]], delimiter=delimiter, skipinitialspace=True)), delimiter)


def records(lines: list[str], first: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row that is neither blank nor a comment."""
    text = (
        "" if _is_comment(line, delimiter) else line.strip() if delimiter == " " else line for line in lines[first:]
    )
    reader = csv.reader((f"{line}\n" for line in text), delimiter=delimiter, skipinitialspace=True, strict=False)
    begins = first + 1
    try:
        for cells in reader:
            if any(cleaned := [clean(cell) for cell in cells]):
                if delimiter != " " and any(cell.partition("\n")[2].count(delimiter) > 1 for cell in cells):
                    raise InputError(f"line {begins}: a quotation mark is not closed")
                yield begins, cleaned
            begins = first + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {begins}: {error}") from None


def _is_comment(line: str, delimiter: str) -> bool:
    """A spreadsheet's errors begin with # too. `#NOTE!` and `####` are taken for one only in a row of data."""
    first, *others = map(clean, (line.strip() if delimiter == " " else line).split(delimiter))
    among_data = any(units.split(cell) or (is_error(cell) and cell.strip("#")) for cell in others)
    return clean(line).startswith("#") and not (is_error(first) and (among_data or "/" in first))


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def about_error(cell: str, column: int, line: int) -> str:
    """Name the cell as a spreadsheet does. Columns count from 0."""
    from openpyxl.utils import get_column_letter

    name = f"{get_column_letter(column + 1)}{line}"
    if cell == workbook.UNCOMPUTED:
        return f"cell {name} has a formula that was never computed; open the file in a spreadsheet and save it"
    return f"cell {name} holds the spreadsheet's error {cell}"


def decimal_marks(cells: Iterable[str], delimiter: str) -> set[str]:
    """Return the marks that are decimal in a file. Where no number shows it, semicolons imply a comma."""
    numbers = [parts[0] for cell in cells if (parts := units.split(cell))]
    marks = {
        mark
        for cell in numbers
        for mark in ".,"
        if cell.count(mark) == 1 and not ("." in cell and "," in cell) and not _GROUPED.fullmatch(cell)
    }
    return marks or {"," if delimiter == ";" else "."}


def number(what: str, cell: str, marks: set[str]) -> float:
    """Return the number in a cell, without regard to any unit after it."""
    digits = (units.split(cell) or ("", ""))[0]
    if _GROUPED.fullmatch(digits) and marks != {digits[-4]}:
        raise InputError(
            f"{what} {digits} is ambiguous, as '{digits[-4]}' may mark decimals or thousands; "
            f"write {digits}0 or {digits.replace(digits[-4], '')}"
        )
    text = digits.lower().replace(",", ".").replace("d", "e")
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(f"{what} must be a finite number without grouped digits, not '{cell[:40]}'")
    return float(text)
