"""A figure or a table, ready for the page."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..layout import TablePart, readable

OPEN_ROWS = 40
"""Longer tables start folded."""
SHOWN = 0.7
"""The share of its own pixels at which a figure's type is as large as the page's small print."""


class Exhibit(NamedTuple):
    name: str
    caption: str
    image: str = ""
    """A figure's PNG, in base 64."""
    blocks: Sequence[TablePart] = ()
    is_open: bool = False
    width: int = 0
    """Of a figure on the page, in pixels."""


def picture(path: Path, caption: str) -> Exhibit:
    content = path.read_bytes()
    pixels = int.from_bytes(content[16:20])  # a PNG's header has its width there
    return Exhibit(path.stem, caption, image=base64.b64encode(content).decode(), width=round(SHOWN * pixels))


def exhibit_from(path: Path, caption: str) -> Exhibit:
    if path.suffix == ".png":
        return picture(path, caption)
    blocks = readable(pd.read_csv(path, keep_default_na=False, na_values=[""]))
    return Exhibit(path.stem, caption, blocks=blocks, is_open=len(blocks[0].cells) <= OPEN_ROWS)
