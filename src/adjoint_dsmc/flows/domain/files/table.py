"""Points as rows of a table, as spreadsheets and people save them."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....support import spreadsheet, units
from ....support.checks import Array, InputError
from ....support.problems import Problems, naming
from ....support.spreadsheet import Heading
from .airfoil import in_seligs_order
from .drawn import Drawn
from .lengths import metres_in

DELIMITERS = ("\t", ";", "|", ",", " ")
"""Of two that serve equally the first is taken, since a comma may be decimal and a space may follow any."""
LINES_EXAMINED = 200
_AXES = (("x", "y"), ("x", "r"), ("z", "r"), ("x", "z"), ("z", "y"))
"""The names of the columns that are our x and y."""
_NAME = re.compile(r"(?:(?:position|pos|coord|points?)[ _:.]?)?([xyzr]|radius)(?:[ _,-]+(.*))?", re.IGNORECASE)
_Row = tuple[int, list[str]]


class _Column(NamedTuple):
    place: int
    unit: str = ""


def read_table(lines: list[str], delimiters: Sequence[str] = DELIMITERS) -> Drawn:
    delimiter = max(delimiters, key=lambda delimiter: _rows_of_numbers(lines, delimiter))
    lines = _spaced(lines, delimiter)
    rows = list(spreadsheet.records(lines, 0, delimiter))
    first = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise InputError("there are no rows with two numbers, x and y")
    columns = _columns(lines[: rows[first][0] - 1], rows[first][1], delimiter)
    above = [cells for _, cells in rows[:first]]
    data = [(line, cells) for line, cells in rows[first:] if cells not in above]  # a header may come again
    points, unit = _points(data, columns, delimiter)
    return Drawn(_loops(in_seligs_order(points)), unit)


def _spaced(lines: list[str], delimiter: str) -> list[str]:
    return [" ".join(line.split()) for line in lines] if delimiter == " " else lines


def _rows_of_numbers(lines: list[str], delimiter: str) -> int:
    """Count those that a delimiter splits into two numbers or more, and no cell that only begins like one."""
    count = 0
    for line in _spaced(lines[:LINES_EXAMINED], delimiter):
        cells = [spreadsheet.clean(cell) for cell in re.findall(rf'"[^"]*"|[^{delimiter}]+', line)]
        numbers = [units.split(cell) for cell in cells if re.match(r"[+-]?[.,]?\d", cell)]
        count += sum(map(bool, numbers)) > 1 and not any(re.search(r"[\d.] +[+-]?[.,]?\d+[.,]?\d*$", c) for c in cells)
    return count


def _is_data(cells: list[str]) -> bool:
    """Tell a row from a title such as `NACA 0012`. A first row with a slip in it must not pass for one."""
    filled = [cell for cell in cells if cell]
    numbers = [cell for cell in filled if (parts := units.split(cell)) and _is_length(parts[1])]
    words = [cell for cell in filled if cell not in numbers and not _is_missing(cell)]
    has_label = len(words) == 1 and len(numbers) > 1 and (" " not in words[0] or len(cells) == 3)
    has_word = any(re.search(r"[^\W\d_]{2}|^[^\W\d_]$", word) for word in words)
    return bool(numbers) and len(cells) > 1 and (has_label or not has_word)


def _is_length(unit: str) -> bool:
    return not unit or units.measures(unit, "m")


def _is_missing(cell: str) -> bool:
    return cell.lower() in ("nan", "na", "n/a", "inf", "-inf") or spreadsheet.is_error(cell)


def _columns(above: list[str], first_row: list[str], delimiter: str) -> list[_Column]:
    """Return those of x and y, and any third one, which must be constant. A row of units may follow the header."""
    headers = [spreadsheet.read_as_header(line, delimiter) for line in above if line.strip(f"#{delimiter} ")]
    for header, below in reversed(list(itertools.pairwise([*headers, []]))):
        named = {name: column for name, column in map(_named, itertools.count(), header) if name}
        axes = next((pair for pair in _AXES if set(pair) <= set(named)), None)
        if axes and (delimiter != " " or len(header) == len(first_row)):
            third = ["z"] if axes == ("x", "y") and "z" in named else []
            return [_with_unit_from(below, named[name]) for name in (*axes, *third)]
    filled = [place for place, cell in enumerate(first_row) if cell]
    if len(filled) > 3:
        advice = ". With decimal commas, separate the columns by semicolons" if delimiter == "," else ""
        raise InputError(f"there are {len(filled)} columns, so a header must name two of them x and y{advice}")
    header = headers[-1] if headers and len(headers[-1]) == len(first_row) else []
    places = filled if len(filled) > 1 else [0, 1]
    return [_with_unit_from(header, _Column(place)) for place in places]


def _named(place: int, heading: Heading) -> tuple[str, _Column]:
    """Its unit may follow without brackets, as in `x_mm`. In `x/c` the slash only says that it has none."""
    found = _NAME.fullmatch(heading.text[: len(heading.name)])
    if not found:
        return "", _Column(place)
    suffix = found[2] or ""
    is_bracketed = heading.unit.startswith(("(", "["))
    unit = heading.unit if is_bracketed or _is_length(heading.unit) else ""
    if not _is_length(suffix) and not suffix.lower().startswith(("coord", "pos")):
        return "", _Column(place)
    return found[1][0].lower(), _Column(place, unit or (suffix if _is_length(suffix) else ""))


def _with_unit_from(row: list[Heading], column: _Column) -> _Column:
    if column.unit or column.place >= len(row):
        return column
    heading = row[column.place]
    candidates = (heading.unit, heading.text, heading.text.rpartition("_")[2])
    return column._replace(unit=next((unit for unit in candidates if unit and _is_length(unit)), ""))


def _points(rows: list[_Row], columns: list[_Column], delimiter: str) -> tuple[Array, float | None]:
    """Return them in the first unit that is stated, and that unit."""
    marks = spreadsheet.decimal_marks((cell for _, cells in rows for cell in cells), delimiter)
    width = len(rows[0][1])
    numbers = np.zeros((len(rows), len(columns)))
    metres = np.full(numbers.shape, np.nan)
    problems = Problems()
    for row, (line, cells) in enumerate(rows):
        with problems.noting(), naming(f"line {line}"):
            if any(cells[width:]) and delimiter in ", ":
                raise InputError(f"there are more cells than the {width} of the first row")
            for axis, column in enumerate(columns):
                numbers[row, axis], metres[row, axis] = _length("xyz"[axis], cells, column, marks)
    problems.refuse()
    if np.ptp(numbers[:, 2:], axis=0).any():
        raise InputError("the third column varies, but an outline lies in a plane; keep two, or name them x and y")
    numbers = numbers[:, :2]
    metres = metres[:, :2]
    stated = metres[~np.isnan(metres)]
    if not len(stated):
        return numbers, None
    if len(bare := np.flatnonzero((np.isnan(metres) & (numbers != 0)).any(axis=1))):
        raise InputError(f"line {rows[bare[0]][0]}: a coordinate has no unit, though others have; give each its unit")
    return numbers * np.nan_to_num(metres / stated[0]), float(stated[0])


def _length(axis: str, cells: list[str], column: _Column, marks: set[str]) -> tuple[float, float]:
    """Return the number, and its unit in metres or else NaN. A cell's own unit goes before its column's."""
    cell = cells[column.place] if column.place < len(cells) else ""
    if not cell:
        raise InputError(f"{axis} is missing")
    number = spreadsheet.number(axis, cell, marks)
    unit = (units.split(cell) or ("", ""))[1] or column.unit
    return number, metres_in(unit, f"the unit of {axis}") if units.names_unit(unit) else np.nan


def _loops(points: Array) -> list[Array]:
    """An outline ends where it comes back to its first point, and the next row begins another."""
    outlines = []
    first = 0
    has_left = False
    rows = points.tolist()
    for row, point in enumerate(rows):
        if point != rows[first]:
            has_left = True
        elif has_left and rows[row + 1 : row + 2] != [point]:
            outlines.append(points[first : row + 1])
            first = row + 1
            has_left = False
    return [*outlines, points[first:]] if first < len(rows) else outlines
