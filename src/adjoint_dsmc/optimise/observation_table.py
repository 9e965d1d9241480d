"""The two layouts of an observation file: a row for each observation, or a column for each observable."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..support import spreadsheet
from ..support.checks import InputError
from ..support.names import MOMENTS
from ..support.spreadsheet import Heading

REQUIRED = ("observable", "time", "value")
COLUMNS = (*REQUIRED, "uncertainty", "unit")
_MOMENT = r"(?:t|m4)[\s_]*[xyz]"
_ABOUT_ERRORS = r"unc|err|sigma|std|sd$|standard|σ|±"


class Cell(NamedTuple):
    text: str = ""
    unit: str = ""


class Entry(NamedTuple):
    """One observation, still as text."""

    line: int
    observable: str
    time: Cell
    value: Cell
    uncertainty: Cell


def moment_named(text: str) -> str | None:
    known = {name.lower().replace("_", ""): name for name in MOMENTS}
    return known.get(re.sub(r"[\s_]", "", text.lower()))


def _standard(name: str) -> str:
    """Return a column's name as we spell it: `tx` is `T_x`, and `uncertainty of tx` is `T_x uncertainty`."""
    if found := re.fullmatch(rf"({_MOMENT})[\s_-]*uncertainty|uncertainty[\s_-]*(?:of )?({_MOMENT})", name):
        return f"{moment_named(found[1] or found[2])} uncertainty"
    return "unit" if name == "units" else moment_named(name) or name


def _is_known(name: str) -> bool:
    return name in COLUMNS or name.removesuffix(" uncertainty") in MOMENTS


def _is_wide(names: list[str]) -> bool:
    return not {"observable", "value"} & set(names) and bool(set(names) & set(MOMENTS))


def find_header(lines: list[str]) -> tuple[int, str, list[Heading]]:
    """Return the index, delimiter and columns of the first line that names the columns of either layout."""
    nearest = None
    for index, line in enumerate(lines):
        if not re.search(rf"observable|time|value|{_MOMENT}", line.lower()):
            continue
        for delimiter in spreadsheet.DELIMITERS:
            columns = [Heading(_standard(name), unit) for name, unit in spreadsheet.read_as_header(line, delimiter)]
            names = [column.name for column in columns]
            # A title or a comment may well hold these words too.
            if (delimiter == " " or line.lstrip().startswith("#")) and not all(map(_is_known, filter(None, names))):
                continue
            missing = [name for name in (["time"] if _is_wide(names) else REQUIRED) if name not in names]
            if not missing and not (_is_wide(names) and _has_long_header(lines[index + 1 :])):
                return index, delimiter, columns
            is_row = any(re.match(r"[+-]?[.,]?\d", name) for name in names)
            if len(missing) == 1 and nearest is None and not is_row:
                nearest = f"line {index + 1}: the header has no column '{missing[0]}', only {[n for n in names if n]}"
    if nearest:
        raise InputError(nearest)
    texts = enumerate(map(spreadsheet.clean, lines), 1)
    first = next((f"; line {line} has {text[:80]!r}" for line, text in texts if text and text[0] != "#"), "")
    raise InputError(
        f"there is no header with the columns {', '.join(REQUIRED)}, or with time and observables such as T_x{first}"
    )


def _has_long_header(lines: list[str]) -> bool:
    """Tell whether the other layout's header follows, which makes a line such as `time, T_x` a title."""
    return any(
        set(REQUIRED) <= {column.name for column in spreadsheet.read_as_header(line, delimiter)}
        for line in lines
        if "observable" in line.lower()
        for delimiter in spreadsheet.DELIMITERS
    )


def _check_names(line: int, names: list[str]) -> None:
    """Refuse a column whose numbers would be lost, though they are probably meant for the fit."""
    wide = _is_wide(names)
    rename = "such as 'T_x uncertainty'" if wide else "'uncertainty'"
    for name in names:
        if (name in COLUMNS or (wide and _is_known(name))) and names.count(name) > 1:
            advice = f"; name each for its observable, {rename}" if wide and name == "uncertainty" else ""
            raise InputError(f"line {line}: there are two columns named '{name}'{advice}")
        if _is_known(name):
            if wide and name.endswith(" uncertainty") and name.split()[0] not in names:
                raise InputError(f"line {line}: there is a column '{name}', but none named '{name.split()[0]}'")
        elif re.match(_ABOUT_ERRORS, name) and not any(other.endswith("uncertainty") for other in names):
            raise InputError(f"line {line}: '{name}' would be ignored; rename it {rename}, or remove it")
        elif wide and re.search(rf"^t_|^m\d|^t[xyz]|{_MOMENT}$", name):
            raise InputError(
                f"line {line}: '{name}' would be ignored; name it for one of {', '.join(MOMENTS)}, "
                f"or for its uncertainty, {rename}; or remove it"
            )


def _is_row_of_units(row: dict[str, str]) -> bool:
    """A unit does not begin with a digit, unless it is 1."""
    cells = [text for name, text in row.items() if _is_known(name) and name != "observable"]
    numbers = [text for text in cells if re.match(r"[+-]?[.,]?\d", text)]
    if moment_named(row.get("observable", "")) or set(numbers) - {"1"}:
        return False
    return row.get("observable") in ("", "-") or row.get("time", "") not in ("", "1") or (any(cells) and not numbers)


def entries(lines: list[str], index: int, delimiter: str, columns: list[Heading]) -> Iterator[Entry]:
    """Yield the observations below a header."""
    names, below_header = [column.name for column in columns], True
    _check_names(index + 1, names)
    units = dict(columns)
    # Between commas, a cell beyond the last named column may be half of a number.
    width = max(k for k, name in enumerate(names) if name or delimiter != ",") + 1
    for line, cells in spreadsheet.records(lines, index + 1, delimiter):
        again = {_standard(name): unit for name, unit in spreadsheet.headings(cells, delimiter) if name}
        if list(again) == list(dict.fromkeys(filter(None, names))):  # the header again, where files were joined
            units, below_header = units | {name: unit for name, unit in again.items() if unit}, True
            continue
        if any(cells[width:]):
            hint = ". With decimal commas, separate the columns by semicolons" if delimiter == "," else ""
            raise InputError(f"line {line}: there are more cells than the header has columns{hint}")
        if delimiter == " " and _is_wide(names) and len(cells) < len(list(filter(None, names))):
            raise InputError(f"line {line}: between spaces, it is unclear which cell is empty; write - in it")
        row = dict(zip(names, cells, strict=False))
        if below_header and _is_row_of_units(row):
            units |= {name: text for name, text in row.items() if text}
        else:
            yield from _entries_of(line, {name: Cell(row.get(name, ""), units[name]) for name in names})
        below_header = False


def _entries_of(line: int, row: dict[str, Cell]) -> Iterator[Entry]:
    shared, own_unit = row.get("uncertainty", Cell()), row.get("unit", Cell()).text
    if not _is_wide(list(row)):
        value = row["value"]._replace(unit=own_unit or row["value"].unit)
        yield Entry(line, row["observable"].text, row["time"], value, shared)
        return
    for name, cell in row.items():
        if name in MOMENTS and not _is_empty(cell):
            own = row.get(f"{name} uncertainty", Cell())
            value = cell._replace(unit=cell.unit or own_unit)
            yield Entry(line, name, row["time"], value, shared if _is_empty(own) else own)


def _is_empty(cell: Cell) -> bool:
    """Know the marks that people, pandas, R and Excel put where nothing was measured."""
    return cell.text.lower() in ("", "-", "–", "—", "nan", "na", "n/a", "#n/a")
