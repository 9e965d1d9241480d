"""The two layouts of an observation file: a row for each observation, or a column for each observable."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...support import spreadsheet, units
from ...support.checks import InputError
from ...support.problems import Problems
from ...support.spreadsheet import Heading

COLUMNS = ("observable", "value", "uncertainty", "unit")
_ABOUT_ERRORS = r"(?:(?:rel|abs)[a-z]*[\W_]*)?(?:unc|err|sigma|std|sd$|standard|σ|±)"


class Cell(NamedTuple):
    text: str = ""
    unit: str = ""
    """That of its column."""
    column: int = 0
    heading: str = ""
    """The column's name, as it was written."""


class Header(NamedTuple):
    line: int
    delimiter: str
    columns: list[Heading]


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
    units_of: Callable[[str], str]
    """The SI units of an observable or a condition."""
    aliases: Mapping[str, str] = {}
    objection: Callable[[Heading], str] = lambda _: ""
    """Says why a column of another name must not be ignored, if it must not."""

    def observable(self, text: str) -> str | None:
        return {squeezed(name): name for name in self.observables}.get(squeezed(text))

    def standard(self, name: str) -> str:
        """Return a column's name as we spell it: `tx` is `T_x`, and `uncertainty of tx` is `T_x uncertainty`."""
        found = re.fullmatch(r"(.+?)[\s_-]*uncertainty|uncertainty[\s_-]*(?:of )?(.+)", name)
        if found and (observable := self.observable(found[1] or found[2])):
            return f"{observable} uncertainty"
        spellings = {squeezed(known): known for known in (*self.observables, *self.conditions)}
        return {**spellings, **self.aliases, "units": "unit"}.get(squeezed(name), name)

    def column(self, heading: Heading) -> Heading:
        """Return a heading with our name. Its unit may follow without brackets, as in `width_mm` or `p, mbar`."""
        if not self.knows(name := self.standard(heading.name)):
            for joint in re.finditer(r"[\s_,-]+|(?=[%°])", heading.text[:80]):
                before = self.standard(heading.text[: joint.start()].lower())
                unit = heading.text[joint.end() :]
                if self.knows(before) and self._suits(before, unit):
                    return Heading(before, unit, heading.text)
        return heading._replace(name=name)

    def _suits(self, name: str, unit: str) -> bool:
        if name in ("observable", "unit") or (name.endswith("uncertainty") and units.share(unit)):
            return name.endswith("uncertainty")
        meant = self.observables if name in COLUMNS else [name.removesuffix(" uncertainty")]
        return any(units.measures(unit, self.units_of(quantity)) for quantity in meant)

    def knows(self, name: str) -> bool:
        return name in (*COLUMNS, *self.conditions) or name.removesuffix(" uncertainty") in self.observables

    def is_wide(self, names: list[str]) -> bool:
        return not {"observable", "value"} & set(names) and bool(set(names) & set(self.observables))

    @property
    def long_header(self) -> tuple[str, ...]:
        return "observable", *self.required, "value"


def find_header(lines: list[str], words: Vocabulary, delimiters: Sequence[str]) -> Header:
    """Return the line that names the columns of either layout. Of several above the numbers, it names the most."""
    headers: list[Header] = []
    nearest = None
    hints = "|".join(map(squeezed, (*words.long_header, *words.observables)))
    for index, line in enumerate(lines):
        if headers and _holds_numbers(line, headers[0].delimiter):
            break
        if not re.search(hints, squeezed(line)):
            continue
        for delimiter in delimiters:
            columns = list(map(words.column, spreadsheet.read_as_header(line, delimiter)))
            names = [column.name for column in columns]
            # A title or a comment may well hold these words too.
            if (delimiter == " " or line.lstrip().startswith("#")) and not all(map(words.knows, filter(None, names))):
                continue
            missing = [
                name for name in (words.required if words.is_wide(names) else words.long_header) if name not in names
            ]
            if not missing and not (words.is_wide(names) and _has_long_header(lines[index + 1 :], words)):
                if not (headers and line.lstrip().startswith("#")):
                    headers.append(Header(index + 1, delimiter, columns))
                break
            is_row = any(re.match(r"[+-]?[.,]?\d", name) for name in names)
            if len(missing) == 1 and nearest is None and not is_row:
                nearest = f"line {index + 1}: the header has no column '{missing[0]}', only {[n for n in names if n]}"
    if headers:
        return max(headers, key=lambda header: sum(words.knows(column.name) for column in header.columns))
    if nearest:
        raise InputError(nearest)
    texts = enumerate(map(spreadsheet.clean, lines), 1)
    first = next((f"; line {line} has {text[:80]!r}" for line, text in texts if text and text[0] != "#"), "")
    wide = " and ".join([*words.required, f"observables such as {words.observables[0]}"])
    raise InputError(f"there is no header with the columns {', '.join(words.long_header)}, or with {wide}{first}")


def _holds_numbers(line: str, delimiter: str) -> bool:
    """Tell a row of data from a note such as `Gap; 2 mm`."""
    numbers = [bool(units.split(cell)) for cell in map(spreadsheet.clean, line.split(delimiter)) if cell]
    return any(numbers[:1]) or sum(numbers) > 1


def _has_long_header(lines: list[str], words: Vocabulary) -> bool:
    """Tell whether the other layout's header follows, which makes a line such as `time, T_x` a title."""
    return any(
        set(words.long_header) <= {column.name for column in spreadsheet.read_as_header(line, delimiter)}
        for line in lines
        if "observable" in line.lower()
        for delimiter in spreadsheet.DELIMITERS
    )


def ignored_columns(columns: list[Heading], words: Vocabulary) -> list[Heading]:
    is_wide = words.is_wide([column.name for column in columns])
    used = words.knows if is_wide else (*COLUMNS, *words.conditions).__contains__
    return [column for column in columns if column.name and not used(column.name)]


def _objections(columns: list[Heading], words: Vocabulary) -> Iterator[str]:
    """Name each column whose numbers would be lost, though they are probably meant for the fit."""
    names = [column.name for column in columns]
    wide = words.is_wide(names)
    ignored = ignored_columns(columns, words)
    observed = next((name for name in words.observables if name.lower() in names), words.observables[0])
    rename = f"such as '{observed} uncertainty'" if wide else "'uncertainty'"
    for column in columns:
        name = column.name
        if name and column not in ignored and names.count(name) > 1:
            advice = f"; name each for its observable, {rename}" if wide and name == "uncertainty" else ""
            texts = dict.fromkeys(f"'{other.text}'" for other in columns if other.name == name)
            written = f" ({' and '.join(texts)})" if len(texts) > 1 else ""
            yield f"there are two columns named '{name}'{written}{advice}"
        elif wide and name.endswith(" uncertainty") and words.knows(name) and name.split()[0] not in names:
            yield f"there is a column '{name}', but none named '{name.split()[0]}'"
        elif column not in ignored:
            continue
        elif re.match(_ABOUT_ERRORS, name) and not any(
            known.endswith("uncertainty") for known in filter(words.knows, names)
        ):
            yield f"'{name}' would be ignored; rename it {rename}, or remove it"
        elif wide and re.search(words.lookalike, name):
            yield (
                f"'{name}' would be ignored; name it for one of {', '.join(words.observables)}, "
                f"or for its uncertainty, {rename}; or remove it"
            )
        elif objection := words.objection(column):
            yield objection


def _is_row_of_units(row: dict[str, str], words: Vocabulary) -> bool:
    """A unit does not begin with a digit, unless it is 1, a reciprocal or has a power of ten."""
    cells = [text for name, text in row.items() if words.knows(name) and name != "observable"]
    numbers = [text for text in cells if re.match(r"(?!1/|10[\^⁻¹²³⁴-⁹])[+-]?[.,]?\d", text)]
    if words.observable(row.get("observable", "")) or set(numbers) - {"1"} or any(map(spreadsheet.is_error, cells)):
        return False
    has_unit = any(row.get(name, "") not in ("", "1") for name in words.required)
    return row.get("observable") in ("", "-") or has_unit or (any(cells) and not numbers)


def entries(
    lines: list[str], header: Header, words: Vocabulary, problems: Problems, doubts: list[str]
) -> Iterator[Entry]:
    """Yield the observations below a header. What is wrong with the table's shape joins the problems or doubts."""
    problems.found += [f"line {header.line}: {objection}" for objection in _objections(header.columns, words)]
    with problems.noting():
        for line, row in _rows(lines, header, words, problems):
            yield from _entries_of(line, row, words, doubts)


def _rows(lines: list[str], header: Header, words: Vocabulary, problems: Problems) -> Iterator[tuple[int, dict]]:
    """Yield each row's line, and its cells by the names of their columns."""
    delimiter = header.delimiter
    names = [column.name for column in header.columns]
    in_header = {column.name: column.unit for column in header.columns if column.name}
    in_force = dict(in_header)
    below_header = True
    # Between commas, a cell beyond the last named column may be half of a number.
    width = max(k for k, name in enumerate(names) if name or delimiter != ",") + 1
    for line, cells in spreadsheet.records(lines, header.line, delimiter):
        headings = map(words.column, spreadsheet.headings(cells, delimiter))
        again = {heading.name: heading.unit for heading in headings if heading.name}
        if list(again) == list(in_header):  # the header again: on a new page, or where files were joined
            if again != in_header:
                in_header = again
                in_force = dict(again)
            below_header = True
            continue
        row = dict(zip(names, cells, strict=False))
        if any(cells[width:]):
            hints = {",": ". With decimal commas, separate the columns by semicolons", " ": ". Write 10 mm as 10mm"}
            problems.add(f"line {line}: there are more cells than the header has columns{hints.get(delimiter, '')}")
        elif delimiter == " " and words.is_wide(names) and len(cells) < len(list(filter(None, names))):
            problems.add(f"line {line}: between spaces, it is unclear which cell is empty; write - in it")
        elif below_header and _is_row_of_units(row, words):
            in_force |= {name: text for name, text in row.items() if not is_empty(Cell(text))}
        else:
            by_name = {
                column.name: Cell(row.get(column.name, ""), in_force[column.name], index, column.text)
                for index, column in enumerate(header.columns)
                if column.name
            }
            yield line, by_name
        below_header = False


def _entries_of(line: int, row: dict[str, Cell], words: Vocabulary, doubts: list[str]) -> Iterator[Entry]:
    conditions = {name: cell for name, cell in row.items() if name in words.conditions}
    shared = row.get("uncertainty", Cell())
    row_unit = row["unit"].text if "unit" in row and not is_empty(row["unit"]) else ""
    if not words.is_wide(list(row)):
        value = row["value"]._replace(unit=row_unit or row["value"].unit)
        yield Entry(line, row["observable"].text, conditions, value, shared)
        return
    for name, cell in row.items():
        if name in words.observables and not is_empty(cell):
            uncertainty = row.get(f"{name} uncertainty", Cell())
            value = cell._replace(unit=cell.unit or row_unit)
            yield Entry(line, name, conditions, value, shared if is_empty(uncertainty) else uncertainty)
        elif name in words.observables and spreadsheet.is_error(cell.text):
            doubts.append(
                f"line {line}: {name} is left out, as {spreadsheet.about_error(cell.text, cell.column, line)}"
            )


def is_empty(cell: Cell) -> bool:
    """Know the marks that people, pandas, R and Excel put where nothing was measured."""
    return cell.text.lower() in ("", "-", "–", "—", "nan", "na", "n/a", "#n/a")
