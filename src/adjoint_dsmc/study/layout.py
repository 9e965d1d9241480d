"""Tables as a reader wants to see them. Their CSV files have every digit."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .names import METHOD_NAMES

_ROUGH = (
    "error",
    "deviation",
    "uncertainty",
    "seconds",
    "step",
    "accuracy",
    "bytes",
    "ratio",
    "exponent",
    "distance",
    "collisions",
)
_GRADIENT_COLUMNS = {"objective", "parameter", "particles", "value", "exact"}


class TablePart(NamedTuple):
    heading: str
    cells: pd.DataFrame
    is_matrix: bool = False
    """Whether it has objectives by parameters, each with a row for every source."""


def count(number: float) -> str:
    """Print a round count as 1e6, and any other in full."""
    short = f"{number:.1e}".replace(".0e", "e").replace("e+0", "e").replace("e+", "e")
    return short if number >= 10**4 and float(short) == number else f"{number:.0f}"


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if column.endswith(("particles", "size")):
        return count(value)
    if any(word in column for word in _ROUGH) and not 1000 <= value < 10**6:
        return f"{value:.2g}" if "error" in column else f"{value:.3g}"
    return f"{value:.0f}" if 1000 <= value < 10**6 else f"{value:.7g}"


def decimals_for(error: float) -> int:
    """Return the decimals that show two digits of an error. Without one, return as many as the paper prints."""
    return max(0, 1 - math.floor(math.log10(float(f"{error:.1e}")))) if error > 0 else 6


def with_its_error(value: float, error: float) -> str:
    digits = decimals_for(error)
    return f"{value:.{digits}f}" + (f" ± {error:.{digits}f}" if error > 0 else "")


def _source(row: Any) -> str:
    method = getattr(row, "method", "adjoint_dsmc")
    points = f", {row.points} points" if "grid" in method else ""
    return f"{METHOD_NAMES[method]}, N = {count(row.particles)}{points}"


def _matrix(cells: Mapping[tuple[str, str, str], str]) -> pd.DataFrame:
    """Lay out cells, given by (objective, source, parameter), with each objective named once."""
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for (objective, source, parameter), text in cells.items():
        rows.setdefault((objective, source), {"J": objective, "from": source})[f"∂J/∂{parameter}⁰"] = text
    matrix = pd.DataFrame(list(rows.values()))
    return matrix.assign(J=matrix.J.mask(matrix.J.duplicated(), ""))


def _gradients(table: pd.DataFrame) -> Iterator[TablePart]:
    values, truncation = {}, {}
    for (objective, parameter), entry in table.groupby(["objective", "parameter"], sort=False):
        first, errors = entry.iloc[0], entry.get("standard_error", [0.0] * len(entry))
        for row, error in zip(entry.itertuples(), errors, strict=True):
            values[objective, _source(row), parameter] = with_its_error(row.value, error)
            if "truncation_error" in table:
                truncation[objective, _source(row), parameter] = f"{row.truncation_error:.1e}"
        their_error = first.get("paper_error", 0.0)
        digits = max(map(decimals_for, [*errors, their_error] if "paper" in table else errors))
        values[objective, "exact", parameter] = f"{first.exact:.{digits}f}"
        if "paper" in table:
            values[objective, "the paper", parameter] = with_its_error(first.paper, their_error)
        if "paper_truncation_error" in table:
            truncation[objective, "the paper", parameter] = f"{first.paper_truncation_error:.1e}"
    heading = "Each ± is one standard error" + (" of sampling, without the grid's own." if "points" in table else ".")
    yield TablePart(heading if "standard_error" in table else "", _matrix(values), True)
    if truncation:
        yield TablePart("Estimates of the truncation error.", _matrix(truncation), True)


def readable(table: pd.DataFrame) -> list[TablePart]:
    """Lay gradients out as the paper does, objectives by parameters. Round any other table."""
    if set(table.columns) >= _GRADIENT_COLUMNS:
        return list(_gradients(table))
    cells = {name: [_cell(str(name), value) for value in column] for name, column in table.items()}
    return [TablePart("", pd.DataFrame(cells))]


def as_markdown(table: pd.DataFrame) -> str:
    parts = [(block.heading, block.cells.to_markdown(index=False, disable_numparse=True)) for block in readable(table)]
    return "\n\n".join(text for part in parts for text in part if text) + "\n"
