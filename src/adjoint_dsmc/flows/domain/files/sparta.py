"""SPARTA's surface files in two dimensions. A line's type is its layer."""

import math
import re

import numpy as np

from ....support.checks import Array, InputError
from .drawn import Drawn, joined

_Rows = list[tuple[int, list[str]]]
"""The number and the words of each line."""


def is_surface_file(text: str) -> bool:
    return bool(re.search(r"(?m)^[ \t]*(\d+[ \t]+(lines|triangles)|Lines|Triangles)[ \t]*(#.*)?$", text))


def read_surface(text: str, layer: str | None) -> Drawn:
    sections = _sections(text)
    points = {}
    for line, words in sections.get("points", []):
        if len(words) != 3:
            raise InputError(f"line {line}: a point must have an index, x and y, not {len(words)} numbers")
        if words[0] in points:
            raise InputError(f"line {line}: there is already a point {words[0]}")
        points[words[0]] = _numbers(line, words[1:])
    if not sections.get("lines"):
        raise InputError("there is no section 'Lines' with any lines")
    columns = len(sections["lines"][0][1])
    pieces = []
    for line, words in sections["lines"]:
        if len(words) != columns:
            raise InputError(f"line {line}: there are {len(words)} numbers, but the first of the Lines has {columns}")
        pieces.append(_piece(line, words, points))
    return joined(pieces, layer)


def _sections(text: str) -> dict[str, _Rows]:
    """The counts in the header show whether the file was cut short."""
    counts = {}
    sections: dict[str, _Rows] = {}
    rows: _Rows = []
    for line, content in enumerate(text.split("\n"), 1):
        words = content.partition("#")[0].lower().split()
        if words[-1:] == ["triangles"] and line > 1:
            raise InputError("this surface has triangles, but a domain takes the lines of a two-dimensional one")
        if words in (["points"], ["lines"]):
            rows = sections.setdefault(words[0], [])
        elif not sections and len(words) == 2 and words[0].isdecimal() and words[1] in ("points", "lines"):
            counts[words[1]] = int(words[0])
        elif words:
            rows.append((line, words))
    for name, count in counts.items():
        if (found := len(sections.get(name, []))) != count:
            raise InputError(f"the header announces {count} {name}, but the section '{name.title()}' has {found}")
    return sections


def _piece(line: int, words: list[str], points: dict[str, list[float]]) -> tuple[str, Array]:
    """After its index and perhaps its type, a line has two points' indices, or else their coordinates."""
    count = 2 if points else 4
    if len(words) - count not in (1, 2):
        ends = "the indices of two points" if points else "x and y of both ends"
        raise InputError(f"line {line}: a line has an index, perhaps a type, and {ends}; not {len(words)} numbers")
    line_type = words[1] if len(words) - count == 2 else "1"
    if not points:
        return line_type, np.reshape(_numbers(line, words[-4:]), (2, 2))
    if unknown := [index for index in words[-2:] if index not in points]:
        raise InputError(f"line {line}: there is no point {unknown[0]}")
    return line_type, np.array([points[index] for index in words[-2:]])


def _numbers(line: int, words: list[str]) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"line {line}: coordinates must be finite numbers, not '{' '.join(words)[:60]}'")
    return numbers
