"""Tables as spreadsheets and people save them. Whatever is ambiguous is refused with its line."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .checks import InputError

DELIMITERS = (",", ";", "\t", "|", " ")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"(.*?) ?([(\[].*[)\]]|/.*| in .*)")


class Heading(NamedTuple):
    """A cell of a header, such as `Time (s)`."""

    name: str
    """In lower case."""
    unit: str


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
            found.append(Heading(name.lower(), unit.removeprefix("/").removeprefix(" in ").strip()))
    return found


def read_as_header(line: str, delimiter: str) -> list[Heading]:
    return headings(next(csv.reader([line.lstrip("# ")[:4096]], delimiter=delimiter, skipinitialspace=True)), delimiter)


def records(lines: list[str], first: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row that is neither blank nor a comment."""
    text = ("" if clean(line).startswith("#") else line.strip() if delimiter == " " else line for line in lines[first:])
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


def decimal_marks(numbers: Iterable[str], delimiter: str) -> set[str]:
    """Return the marks that are decimal in a file. Where no number shows it, semicolons imply a comma."""
    marks = {
        mark
        for cell in numbers
        for mark in ".,"
        if cell.count(mark) == 1 and not ("." in cell and "," in cell) and not _GROUPED.fullmatch(cell)
    }
    return marks or {"," if delimiter == ";" else "."}


def number(line: int, column: str, cell: str, marks: set[str]) -> float:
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
