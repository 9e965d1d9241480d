"""An .xlsx workbook's sheets as lines of text, so that one reader serves both. A line is a row of the sheet."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .checks import InputError
from .files import PathLike

DELIMITER = "\t"
MOST_BYTES = 2**24
MOST_UNPACKED_BYTES = 2**27
MOST_COLUMNS = 200
UNCOMPUTED = "#FORMULA!"
"""Stands for a formula that was saved without its value."""


def file_and_sheet(path: PathLike) -> tuple[PathLike, str | None]:
    """Split "runs.xlsx:May"."""
    found = re.fullmatch(r"(.+\.xls[xm]):([^/]+)", str(path), re.IGNORECASE)
    return (Path(found[1]).expanduser(), found[2]) if found else (path, None)


def sheets(path: PathLike, data: bytes) -> dict[str, list[str]]:
    """Return the lines of each sheet that is not hidden, by its name."""
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(f"{path} unpacks to more than the limit of {MOST_UNPACKED_BYTES} bytes")
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and charts that it skips
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            shown = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: list(_lines(sheet, formulas[sheet.title])) for sheet in shown}
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl passes on the errors of each parser beneath it
        raise InputError(f"{path} is damaged, or is no .xlsx workbook; save it as CSV or as .xlsx") from None


def _lines(values: Any, formulas: Any) -> Iterator[str]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a size that is too small
    for cells, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        texts = [_text(cell, source) for cell, source in zip(cells[:MOST_COLUMNS], written, strict=False)]
        line = io.StringIO()
        csv.writer(line, delimiter=DELIMITER, lineterminator="").writerow(texts if any(texts) else [])
        yield line.getvalue()


def _text(cell: Any, source: Any) -> str:
    """A number keeps all its digits, and the unit that its format shows: 0.02 shown as 2% is "2.0 %"."""
    if cell.value is None:
        is_empty_text = cell.data_type == "str"
        return UNCOMPUTED if source.data_type == "f" and not is_empty_text else ""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return " ".join(str(cell.value).split())
    layout = (cell.number_format or "").split(";")[0]
    after_digits = re.search(r'(?:[0#?]|General)((?:"[^"]*"|\\.|[ %])+)$', layout)
    suffix = after_digits[1] if after_digits else ""
    value = float(f"{100 * cell.value:.15g}") if "%" in re.sub(r'"[^"]*"|\\.', "", suffix) else cell.value
    number = repr(value)
    if re.fullmatch(r"-?\d+\.\d{3}", number):  # as text, this could be thousands
        number += "0"
    unit = re.sub(r'["\\]', "", suffix).strip()
    return f"{number} {unit}".strip()
