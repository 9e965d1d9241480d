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
    """SPARTA counts the points, whatever their indices say."""
    sections = _sections(text)
    points = {str(number): _point(*row) for number, row in enumerate(sections.get("points", []), 1)}
    rows = sections.get("lines")
    if not rows:
        raise InputError("there is no section 'Lines' with any lines")
    first_line, first_words = rows[0]
    if len(first_words) < 3 if points else len(first_words) not in (5, 6):
        ends = "the indices of two points" if points else "x and y of both ends"
        raise InputError(f"line {first_line}: a line must have an index, perhaps a type, and {ends}")
    for line, words in rows:
        if len(words) != len(first_words):
            raise InputError(f"line {line}: there are {len(words)} numbers, but {len(first_words)} in the first line")
    if _has_types(rows, points):
        return joined([(words[1], _ends(line, words[2:], points)) for line, words in rows], layer)
    return joined([("1", _ends(line, words[1:], points)) for line, words in rows], layer)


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


def _point(line: int, words: list[str]) -> list[float]:
    if len(words) != 3:
        raise InputError(f"line {line}: a point must have an index, x and y, not {len(words)} numbers")
    return _numbers(line, words[1:])


def _has_types(rows: _Rows, points: dict[str, list[float]]) -> bool:
    """Only SPARTA's input script says so. After two points' indices, custom values such as a temperature may follow."""
    width = len(rows[0][1])
    if not points:
        return width == 6 and all(words[1].isdecimal() for _, words in rows)
    return width > 3 and len({words[3] for _, words in rows} & set(points)) > len(rows) / 2


def _ends(line: int, words: list[str], points: dict[str, list[float]]) -> Array:
    if not points:
        return np.reshape(_numbers(line, words[:4]), (2, 2))
    if unknown := [index for index in words[:2] if index not in points]:
        raise InputError(f"line {line}: there is no point {unknown[0]}")
    return np.array([points[index] for index in words[:2]])


def _numbers(line: int, words: list[str]) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"line {line}: coordinates must be finite numbers, not '{' '.join(words)[:60]}'")
    return numbers
