"""Points as rows of a table, as spreadsheets and people save them. Titles above it and notes below are left out."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from ....support import spreadsheet, units
from ....support.checks import Array, InputError
from ....support.problems import Problems, naming
from ....support.spreadsheet import Heading
from .airfoil import elements_of, in_seligs_order
from .drawn import Drawn
from .lengths import metres_in

DELIMITERS = ("\t", ";", "|", ",", " ")
"""Of two that serve equally the first is taken, since a comma may be decimal and a space may follow any."""
LINES_EXAMINED = 200
_AXES = (("x", "y"), ("x", "r"), ("z", "r"), ("x", "z"), ("z", "y"))
"""The names of the columns that are our x and y."""
_NAME = re.compile(r"(?:(?:position|pos|coord|points?)[ _:.]?)?([xyzr]|radius)(?:[ _,-]+(.*))?", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2}|^[^\W\d_]\D*$")
_Row = tuple[int, list[str]]
"""A line's number and its cells."""


class _Column(NamedTuple):
    place: int
    unit: str = ""


def read_table(lines: list[str]) -> Drawn:
    lines = [re.sub(r"(?<=\d)\s+#(?![A-Z]).*", "", line) for line in lines]  # a comment, but not #N/A
    delimiter = max(DELIMITERS, key=lambda delimiter: count_points(lines, delimiter))
    lines = _spaced(lines, delimiter)
    rows = list(spreadsheet.records(lines, 0, delimiter))
    span = _span_of_points([cells for _, cells in rows], delimiter)
    first_line, first_cells = rows[span.start]
    columns = _columns(lines[: first_line - 1], first_cells, delimiter)
    above = [cells for _, cells in rows[: span.start]]
    data = [(line, cells) for line, cells in rows[span] if cells not in above]  # a header may come again
    points, unit = _points(data, columns, delimiter)
    return Drawn([loop for element in elements_of(in_seligs_order(points)) for loop in _loops(element)], unit)


def _spaced(lines: list[str], delimiter: str) -> list[str]:
    return [" ".join(line.split()) for line in lines] if delimiter == " " else lines


def count_points(lines: list[str], delimiter: str) -> int:
    """Count among the first lines. Commas cut "0,5 0,3" into two numbers too, but leave "5 0" between them."""
    count = 0
    for line in lines[:LINES_EXAMINED]:
        (spaced,) = _spaced([line], delimiter)
        cells = [spreadsheet.clean(cell) for cell in re.findall(rf'"[^"]*"|[^{delimiter}]+', spaced)]
        is_cut_wrongly = any(re.fullmatch(r"\d+(e[+-]?\d+)?\s+[+-]?\d+", cell, re.IGNORECASE) for cell in cells)
        if delimiter == " " and "\t" in line.strip():  # between tabs, "1 500" is one cell
            is_cut_wrongly = any(len(cell.split()) > 1 for cell in line.split("\t"))
        count += _numbers_in(cells) > 1 and not is_cut_wrongly and not line.lstrip().startswith("#")
    return count


def _numbers_in(cells: list[str]) -> int:
    return sum(_is_length(parts[1]) for parts in map(units.split, cells) if parts)


def _is_length(unit: str) -> bool:
    """A lone "a" is far more often a word than an ångström."""
    return not unit or (unit.lower() != "a" and units.measures(unit, "m"))


def _span_of_points(rows: list[list[str]], delimiter: str) -> slice:
    """A first or last row with a slip in it is kept, and so refused. It must not pass for a title or a note."""
    if delimiter == " ":  # a sentence may well hold two numbers, so only a label may stand beside them
        full = [index for index, cells in enumerate(rows) if _numbers_in(cells) >= max(2, len(cells) - 1)]
    else:
        full = [index for index, cells in enumerate(rows) if _numbers_in(cells) > 1]
    if not full:
        raise InputError("there are no rows with two numbers, x and y")
    width = len(rows[full[len(full) // 2]])
    alike = [index for index in full if len(rows[index]) == width or delimiter != " "]
    first = alike[0]
    while first > 0 and _is_slip(rows[first - 1], width, delimiter):
        first -= 1
    last = alike[-1]
    while last + 1 < len(rows) and (_is_slip(rows[last + 1], width, delimiter) or _is_bare(rows[last + 1])):
        last += 1
    return slice(first, last + 1)


def _is_slip(cells: list[str], width: int, delimiter: str) -> bool:
    """Between spaces, a title such as `NACA 0012` has the very shape of a row."""
    if _numbers_in(cells[:2]) == 2 and not _is_bare(cells):
        return True
    has_word = any(_WORD.search(cell) and not _is_missing(cell) for cell in cells)
    return len(cells) == width and _numbers_in(cells) > 0 and not (delimiter == " " and has_word)


def _is_bare(cells: list[str]) -> bool:
    return _numbers_in(cells) == len(cells)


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
            return _with_units_from(below, [named[name] for name in (*axes, *third)])
    filled = [place for place, cell in enumerate(first_row) if cell]
    if len(filled) > 2 and not units.split(first_row[filled[0]]):
        del filled[0]  # a label
    if len(filled) > 3:
        advice = ". With decimal commas, separate the columns by semicolons" if delimiter == "," else ""
        raise InputError(f"there are {len(filled)} columns, so a header must name two of them x and y{advice}")
    header = headers[-1] if headers and len(headers[-1]) == len(first_row) else []
    places = filled if len(filled) > 1 else [0, 1]
    return _with_units_from(header, [_Column(place) for place in places])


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


def _with_units_from(row: list[Heading], columns: list[_Column]) -> list[_Column]:
    """A bare word is a unit only if those of both x and y are. In the title `in flight`, none is."""
    headings = [row[column.place] if column.place < len(row) else Heading("", "", "") for column in columns]
    words = [heading.text.rpartition("_")[2] for heading in headings]
    are_units = all(word and _is_length(word) for word in words[:2])
    found = []
    for column, heading, word in zip(columns, headings, words, strict=True):
        in_brackets = heading.unit if _is_length(heading.unit) else ""
        found.append(column._replace(unit=column.unit or in_brackets or (word if are_units else "")))
    return found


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
