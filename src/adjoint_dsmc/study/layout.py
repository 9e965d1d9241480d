"""Numbers as a reader wants to see them in a table."""

from typing import Any

import numpy as np
import pandas as pd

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


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: [_cell(str(name), value) for value in column] for name, column in table.items()})
