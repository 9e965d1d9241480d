"""The cells of an observation file as numbers in SI units."""

import math
import re
from collections.abc import Iterator

from ...support import spreadsheet, units
from ...support.checks import InputError, suggestion
from ...support.problems import Problems, naming
from .table import Cell, Entry, Vocabulary


class CellReader:
    """A bad cell is noted among the problems and gives NaN, so that the other cells are still read."""

    def __init__(self, marks: set[str], problems: Problems) -> None:
        self.marks = marks
        self.problems = problems
        self._units: dict[str, dict[int, str]] = {}
        """For each quantity, its unit on each line."""

    def refuse(self, line: int, problem: str) -> None:
        self.problems.add(f"line {line}: {problem}")

    def number(self, line: int, what: str, cell: Cell, si: str, *, difference: bool = False) -> float:
        with self.problems.noting(), naming(f"line {line}"):
            number = self._as_written("the value" if cell.heading.lower().startswith("value") else what, cell, line)
            self._units.setdefault(what, {})[line] = "" if not units.names_unit(unit_of(cell)) else unit_of(cell)
            return units.converted(number, unit_of(cell), si, what, difference=difference)
        return math.nan

    def uncertainty(self, entry: Entry, name: str, value: float, si: str) -> float | None:
        """It may be a share of the value. Without a unit of its own, it has the value's."""
        cell = entry.uncertainty._replace(text=re.sub(r"^(?:±|\+/?-)\s*", "", entry.uncertainty.text))
        if not entry.uncertainty.text:
            return None
        what = f"the uncertainty of {name}"
        if units.share(unit_of(cell)):
            uncertainty = self.number(entry.line, what, cell, units.PURE) * abs(value)
        elif units.names_unit(unit_of(cell)):
            uncertainty = self.number(entry.line, what, cell, si, difference=True)
        else:
            inherited = "" if math.isnan(value) else unit_of(entry.value)
            uncertainty = self.number(entry.line, what, cell._replace(unit=inherited), si, difference=True)
        if uncertainty <= 0:
            self.refuse(entry.line, f"the uncertainty must be positive, but is {uncertainty:g}")
        return uncertainty

    def doubts(self, words: Vocabulary) -> Iterator[str]:
        """Name the bare numbers among others that had to be converted."""
        for what, by_line in self._units.items():
            si = words.units_of(what.removeprefix("the ").removeprefix("uncertainty of "))
            if foreign := [line for line, unit in by_line.items() if not units.is_ours(unit, si)]:
                taken = "as it stands" if si == units.PURE else f"to be in {si}"
                yield from (
                    f"line {line}: {what} has no unit and is taken {taken}, "
                    f"though on line {foreign[0]} it is in {by_line[foreign[0]]}"
                    for line, unit in by_line.items()
                    if not unit
                )

    def _as_written(self, what: str, cell: Cell, line: int) -> float:
        if not cell.text:
            raise InputError(f"{what} is missing")
        if spreadsheet.is_error(cell.text):
            raise InputError(f"{what} is missing: {spreadsheet.about_error(cell.text, cell.column, line)}")
        return spreadsheet.number(what, cell.text, self.marks)


def unit_of(cell: Cell) -> str:
    """A cell's own unit goes before its column's."""
    parts = units.split(cell.text)
    return parts[1] if parts and parts[1] else cell.unit


def has_units(entry: Entry) -> bool:
    cells = (*entry.conditions.values(), entry.value, entry.uncertainty)
    return any(units.names_unit(unit) and not units.share(unit) for unit in map(unit_of, cells))


def observable_of(entry: Entry, words: Vocabulary) -> str:
    if not (given := entry.observable[:40]):
        raise InputError(f"line {entry.line}: the observable is missing")
    if (name := words.observable(entry.observable)) is None:
        raise InputError(f"line {entry.line}: there is no observable '{given}'; {suggestion(given, words.observables)}")
    return name
