"""Small tables, for a terminal and for a notebook."""

import html
import math
from collections.abc import Sequence
from typing import NamedTuple

LEFT = '"text-align: left"'


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def as_text(self) -> str:
        rows = self._filled()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([self.title, *lines, *self.notes])

    def as_html(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag} style={LEFT}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        header, *rows = self._filled()
        body = "".join(row("td", cells) for cells in rows)
        notes = "<br>".join(map(html.escape, self.notes))
        table = f"<table><thead>{row('th', header)}</thead><tbody>{body}</tbody></table>"
        return f"<div><b>{html.escape(self.title)}</b>{table}<small>{notes}</small></div>"

    def _filled(self) -> list[tuple[str, ...]]:
        """Return the header and the rows, without the columns that are empty."""
        columns = [column for column in zip(self.header, *self.rows, strict=True) if any(column[1:])]
        return list(zip(*columns, strict=True))


def plus_minus(value: float, error: float) -> str:
    """Round both to the error's second digit."""
    if not (math.isfinite(value) and math.isfinite(error)) or error <= 1e-12 * abs(value):
        return f"{value:.6g}"
    last = math.floor(math.log10(error)) - 1
    first = math.floor(math.log10(max(abs(value), error)))
    if first >= -3 and last <= 0:
        return f"{value:.{-last}f} ± {error:.{-last}f}"
    digits = first - last
    unit = 10.0**first
    return f"({value / unit:.{digits}f} ± {error / unit:.{digits}f})e{first}"
