"""The two layouts of an observation file: a row for each observation, or a column for each observable."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..support import spreadsheet
from ..support.checks import InputError
from ..support.spreadsheet import Heading

COLUMNS = ("observable", "value", "uncertainty", "unit")
_ABOUT_ERRORS = r"unc|err|sigma|std|sd$|standard|σ|±"


class Cell(NamedTuple):
    text: str = ""
    unit: str = ""


class Entry(NamedTuple):
    """One observation, still as text."""

    line: int
    observable: str
    conditions: dict[str, Cell]
    value: Cell
    uncertainty: Cell


def squeezed(name: str) -> str:
    return re.sub(r"[\s_.]", "", name.lower())


class Vocabulary(NamedTuple):
    """The names that one kind of file may use."""

    observables: Sequence[str]
    conditions: Sequence[str]
    """The columns that say when, or under which settings, a value was observed."""
    required: Sequence[str]
    lookalike: str
    """A pattern for the names of columns that are probably meant to be observables."""
    aliases: Mapping[str, str] = {}

    def observable(self, text: str) -> str | None:
        return {squeezed(name): name for name in self.observables}.get(squeezed(text))

    def standard(self, name: str) -> str:
        """Return a column's name as we spell it: `tx` is `T_x`, and `uncertainty of tx` is `T_x uncertainty`."""
        found = re.fullmatch(r"(.+?)[\s_-]*uncertainty|uncertainty[\s_-]*(?:of )?(.+)", name)
        if found and (observable := self.observable(found[1] or found[2])):
            return f"{observable} uncertainty"
        spellings = {squeezed(own): own for own in (*self.observables, *self.conditions)}
        return {**spellings, **self.aliases, "units": "unit"}.get(squeezed(name), name)

    def knows(self, name: str) -> bool:
        return name in (*COLUMNS, *self.conditions) or name.removesuffix(" uncertainty") in self.observables

    def is_wide(self, names: list[str]) -> bool:
        return not {"observable", "value"} & set(names) and bool(set(names) & set(self.observables))

    @property
    def long_header(self) -> tuple[str, ...]:
        return "observable", *self.required, "value"


def find_header(lines: list[str], words: Vocabulary) -> tuple[int, str, list[Heading]]:
    """Return the index, delimiter and columns of the first line that names the columns of either layout."""
    nearest, hints = None, "|".join(map(squeezed, (*words.long_header, *words.observables)))
    for index, line in enumerate(lines):
        if not re.search(hints, squeezed(line)):
            continue
        for delimiter in spreadsheet.DELIMITERS:
            columns = [
                Heading(words.standard(name), unit) for name, unit in spreadsheet.read_as_header(line, delimiter)
            ]
            names = [column.name for column in columns]
            # A title or a comment may well hold these words too.
            if (delimiter == " " or line.lstrip().startswith("#")) and not all(map(words.knows, filter(None, names))):
                continue
            missing = [
                name for name in (words.required if words.is_wide(names) else words.long_header) if name not in names
            ]
            if not missing and not (words.is_wide(names) and _has_long_header(lines[index + 1 :], words)):
                return index, delimiter, columns
            is_row = any(re.match(r"[+-]?[.,]?\d", name) for name in names)
            if len(missing) == 1 and nearest is None and not is_row:
                nearest = f"line {index + 1}: the header has no column '{missing[0]}', only {[n for n in names if n]}"
    if nearest:
        raise InputError(nearest)
    texts = enumerate(map(spreadsheet.clean, lines), 1)
    first = next((f"; line {line} has {text[:80]!r}" for line, text in texts if text and text[0] != "#"), "")
    wide = " and ".join([*words.required, f"observables such as {words.observables[0]}"])
    raise InputError(f"there is no header with the columns {', '.join(words.long_header)}, or with {wide}{first}")


def _has_long_header(lines: list[str], words: Vocabulary) -> bool:
    """Tell whether the other layout's header follows, which makes a line such as `time, T_x` a title."""
    return any(
        set(words.long_header) <= {column.name for column in spreadsheet.read_as_header(line, delimiter)}
        for line in lines
        if "observable" in line.lower()
        for delimiter in spreadsheet.DELIMITERS
    )


def _check_names(line: int, names: list[str], words: Vocabulary) -> None:
    """Refuse a column whose numbers would be lost, though they are probably meant for the fit."""
    wide = words.is_wide(names)
    rename = f"such as '{words.observables[0]} uncertainty'" if wide else "'uncertainty'"
    for name in names:
        if (name in (*COLUMNS, *words.conditions) or (wide and words.knows(name))) and names.count(name) > 1:
            advice = f"; name each for its observable, {rename}" if wide and name == "uncertainty" else ""
            raise InputError(f"line {line}: there are two columns named '{name}'{advice}")
        if words.knows(name):
            if wide and name.endswith(" uncertainty") and name.split()[0] not in names:
                raise InputError(f"line {line}: there is a column '{name}', but none named '{name.split()[0]}'")
        elif re.match(_ABOUT_ERRORS, name) and not any(other.endswith("uncertainty") for other in names):
            raise InputError(f"line {line}: '{name}' would be ignored; rename it {rename}, or remove it")
        elif wide and re.search(words.lookalike, name):
            raise InputError(
                f"line {line}: '{name}' would be ignored; name it for one of {', '.join(words.observables)}, "
                f"or for its uncertainty, {rename}; or remove it"
            )


def _is_row_of_units(row: dict[str, str], words: Vocabulary) -> bool:
    """A unit does not begin with a digit, unless it is 1."""
    cells = [text for name, text in row.items() if words.knows(name) and name != "observable"]
    numbers = [text for text in cells if re.match(r"[+-]?[.,]?\d", text)]
    if words.observable(row.get("observable", "")) or set(numbers) - {"1"}:
        return False
    has_unit = any(row.get(name, "") not in ("", "1") for name in words.required)
    return row.get("observable") in ("", "-") or has_unit or (any(cells) and not numbers)


def entries(lines: list[str], index: int, delimiter: str, columns: list[Heading], words: Vocabulary) -> Iterator[Entry]:
    """Yield the observations below a header."""
    names, below_header = [column.name for column in columns], True
    _check_names(index + 1, names, words)
    units = dict(columns)
    # Between commas, a cell beyond the last named column may be half of a number.
    width = max(k for k, name in enumerate(names) if name or delimiter != ",") + 1
    for line, cells in spreadsheet.records(lines, index + 1, delimiter):
        again = {words.standard(name): unit for name, unit in spreadsheet.headings(cells, delimiter) if name}
        if list(again) == list(dict.fromkeys(filter(None, names))):  # the header again, where files were joined
            units, below_header = units | {name: unit for name, unit in again.items() if unit}, True
            continue
        if any(cells[width:]):
            hint = ". With decimal commas, separate the columns by semicolons" if delimiter == "," else ""
            raise InputError(f"line {line}: there are more cells than the header has columns{hint}")
        if delimiter == " " and words.is_wide(names) and len(cells) < len(list(filter(None, names))):
            raise InputError(f"line {line}: between spaces, it is unclear which cell is empty; write - in it")
        row = dict(zip(names, cells, strict=False))
        if below_header and _is_row_of_units(row, words):
            units |= {name: text for name, text in row.items() if text}
        else:
            yield from _entries_of(line, {name: Cell(row.get(name, ""), units[name]) for name in names}, words)
        below_header = False


def _entries_of(line: int, row: dict[str, Cell], words: Vocabulary) -> Iterator[Entry]:
    conditions = {name: cell for name, cell in row.items() if name in words.conditions}
    shared, own_unit = row.get("uncertainty", Cell()), row.get("unit", Cell()).text
    if not words.is_wide(list(row)):
        value = row["value"]._replace(unit=own_unit or row["value"].unit)
        yield Entry(line, row["observable"].text, conditions, value, shared)
        return
    for name, cell in row.items():
        if name in words.observables and not is_empty(cell):
            own = row.get(f"{name} uncertainty", Cell())
            value = cell._replace(unit=cell.unit or own_unit)
            yield Entry(line, name, conditions, value, shared if is_empty(own) else own)


def is_empty(cell: Cell) -> bool:
    """Know the marks that people, pandas, R and Excel put where nothing was measured."""
    return cell.text.lower() in ("", "-", "–", "—", "nan", "na", "n/a", "#n/a")
