"""A figure or a table, ready for the page."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..layout import TablePart, readable

OPEN_ROWS = 40
"""Longer tables start folded."""


class Exhibit(NamedTuple):
    name: str
    caption: str
    image: str = ""
    """A figure's PNG, in base 64."""
    blocks: Sequence[TablePart] = ()
    is_open: bool = False


def picture(path: Path, caption: str) -> Exhibit:
    return Exhibit(path.stem, caption, image=base64.b64encode(path.read_bytes()).decode())


def exhibit_from(path: Path, caption: str) -> Exhibit:
    if path.suffix == ".png":
        return picture(path, caption)
    blocks = readable(pd.read_csv(path, keep_default_na=False, na_values=[""]))
    return Exhibit(path.stem, caption, blocks=blocks, is_open=len(blocks[0].cells) <= OPEN_ROWS)
