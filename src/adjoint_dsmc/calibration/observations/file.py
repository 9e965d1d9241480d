"""An observation file, be it text or a workbook, as rows. All its problems are reported at once."""

import itertools
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from ...physics.gas import ConventionWarning
from ...support import spreadsheet, workbook
from ...support.checks import InputError, suggestion
from ...support.files import OLD_WORKBOOK, ZIP, PathLike, decoded, read_bytes, within_limit
from ...support.problems import Problems, Refusals, by_line
from .cells import CellReader
from .table import Entry, Header, Vocabulary, entries, find_header, ignored_columns

RowType = TypeVar("RowType")
MOST_BYTES = 2**20
MOST_OBSERVATIONS = 2000


class _Table(NamedTuple):
    place: str
    """The file, and the sheet if there are several."""
    lines: list[str]
    header: Header


def read_rows(
    path: PathLike, words: Vocabulary, row_of: Callable[[Entry, CellReader], RowType]
) -> tuple[list[RowType], list[str]]:
    """Return the rows, and the columns that were ignored."""
    place, lines, header = _table(path, words)
    problems = Problems()
    doubts: list[str] = []
    found = list(itertools.islice(entries(lines, header, words, problems, doubts), MOST_OBSERVATIONS + 1))
    if len(found) > MOST_OBSERVATIONS:
        problems.add(f"line {found[-1].line}: there are more observations than the limit of {MOST_OBSERVATIONS}")
    if not found and not problems.found:
        problems.found += ["there are no observations below the header", *doubts]
    cells = (cell for entry in found for cell in (*entry.conditions.values(), entry.value, entry.uncertainty))
    reader = CellReader(spreadsheet.decimal_marks((cell.text for cell in cells), header.delimiter), problems)
    any_uncertainty = any(entry.uncertainty.text for entry in found)
    rows = []
    for entry in found:
        with problems.noting():
            rows.append(row_of(entry, reader))
        if any_uncertainty and not entry.uncertainty.text:
            reader.refuse(entry.line, "the uncertainty is missing; give one for every value, or for none")
    if problems.found:
        raise Refusals(by_line(place, problems.found))
    for doubt in by_line(place, [*doubts, *reader.doubts(words)]):
        warnings.warn(doubt, ConventionWarning, stacklevel=3)
    return rows, [column.name for column in ignored_columns(header.columns, words)]


def _table(path: PathLike, words: Vocabulary) -> _Table:
    file, chosen = workbook.file_and_sheet(path)
    data = read_bytes(file, workbook.MOST_BYTES)
    if data.startswith(OLD_WORKBOOK):
        raise InputError(f"{file} is a workbook in the old format, or has a password; save it as CSV or as .xlsx")
    if not data.startswith(ZIP):
        lines = decoded(file, within_limit(file, data, MOST_BYTES)).split("\n")
        return _with_header(str(file), lines, words, spreadsheet.DELIMITERS)
    sheets = workbook.sheets(file, data)
    if chosen is not None and chosen not in sheets:
        raise InputError(f"{file} has no sheet '{chosen}'; {suggestion(chosen, sheets)}")
    tables = {}
    problems = Problems()
    for name in [chosen] if chosen else [name for name, lines in sheets.items() if any(lines)]:
        with problems.noting():
            place = f"{file}:{name}" if len(sheets) > 1 else str(file)
            tables[name] = _with_header(place, sheets[name], words, [workbook.DELIMITER])
    if len(tables) > 1:
        raise InputError(
            f"{file} has observations on the sheets {', '.join(tables)}; name one, as in '{file}:{next(iter(tables))}'"
        )
    if not tables:
        raise Refusals(problems.found or [f"{file} is empty"])
    return tables.popitem()[1]


def _with_header(place: str, lines: list[str], words: Vocabulary, delimiters: Sequence[str]) -> _Table:
    try:
        return _Table(place, lines, find_header(lines, words, delimiters))
    except InputError as error:
        raise Refusals(by_line(place, [str(error)])) from None
