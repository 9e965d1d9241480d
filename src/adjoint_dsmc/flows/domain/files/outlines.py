"""An outline from a file, whose content tells its format."""

import math
import warnings
from pathlib import Path

import numpy as np

from ....physics.gas import ConventionWarning
from ....support import workbook
from ....support.checks import Array, InputError, suggestion, whole
from ....support.files import ZIP, PathLike, decoded, read_bytes
from ....support.problems import Refusals, by_line, problems_of
from .drawn import MOST_BYTES, Drawn
from .dxf import is_drawing, read_drawing
from .lengths import metres_in
from .sparta import is_surface_file, read_surface
from .table import count_points, read_table

MOST_LISTED = 8


def read_outline(
    path: PathLike, *, units: str | None = None, layer: str | int | None = None, outline: int | None = None
) -> Array:
    """Return the points (n, 2) in a table, an airfoil file, a SPARTA surface file or a DXF drawing, in metres.

    `units`, such as "mm", are those of the file's numbers. `layer` chooses a drawing's layer, or a type of SPARTA's
    lines. Of several outlines, `outline` chooses one, counting from 1 for the largest.
    """
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise InputError(f"an outline is read from the path of a file, not from {path!r}")
    given_unit = None if units is None else metres_in(units, "units")
    number = None if outline is None else whole("outline", outline, 1)
    file, sheet = workbook.file_and_sheet(Path(path).expanduser())
    data = read_bytes(file, MOST_BYTES)
    if not data.strip():
        raise InputError(f"{file} is empty")
    is_dxf = is_drawing(data) or Path(file).suffix.lower() == ".dxf"
    text = "" if is_dxf else _text(file, sheet, data)
    chosen_layer = None if layer is None else str(layer)
    try:
        drawn = read_drawing(data, chosen_layer) if is_dxf else _read_text(text, chosen_layer)
        points = _chosen(drawn, number)
        if is_dxf and not (given_unit or drawn.unit):
            width = np.ptp(points[:, 0])
            raise InputError(f"the drawing does not state its units, so give units, such as mm; it is {width:g} wide")
    except InputError as error:
        raise Refusals(by_line(path, problems_of(error))) from None
    if given_unit and drawn.unit and not math.isclose(given_unit, drawn.unit):
        message = f"{path} states a unit of {drawn.unit:g} m, but is read in {units}, as was asked."
        warnings.warn(message, ConventionWarning, stacklevel=2)
    return points * (given_unit or drawn.unit or 1.0)


def _text(file: PathLike, sheet: str | None, data: bytes) -> str:
    if data.startswith(b"AC10"):
        raise InputError(f"{file} is a DWG drawing; save it as DXF")
    if data.startswith(b"\x1f\x8b"):
        raise InputError(f"{file} is compressed; unpack it with gunzip")
    if not data.startswith(ZIP):
        return decoded(file, data)
    sheets = workbook.sheets(file, data)
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{file} has no sheet '{sheet}'; {suggestion(sheet, sheets)}")
    names = [sheet] if sheet else [name for name, lines in sheets.items() if count_points(lines, workbook.DELIMITER)]
    if len(names) > 1:
        raise InputError(f"{file} has points on the sheets {', '.join(names)}; name one, as in '{file}:{names[0]}'")
    return "\n".join(sheets[names[0]]) if names else ""


def _read_text(text: str, layer: str | None) -> Drawn:
    if is_surface_file(text):
        return read_surface(text, layer)
    if layer is not None:
        raise InputError("a table has no layers; only a drawing and SPARTA's surface file do")
    return read_table(text.split("\n"))


def _chosen(drawn: Drawn, number: int | None) -> Array:
    outlines = sorted((points for points in drawn.outlines if _size(points)), key=_rank)
    if not outlines:
        raise InputError("an outline needs two points or more that differ")
    if (number or len(outlines)) == 1 or (number and number <= len(outlines)):
        return outlines[(number or 1) - 1]
    listed = [f"{number}: {_described(points)}" for number, points in enumerate(outlines[:MOST_LISTED], 1)]
    if len(outlines) > MOST_LISTED:
        listed.append("…")
    problem = f"there is no outline {number}" if number else f"there are {len(outlines)} outlines"
    layers = f", or a layer from {', '.join(drawn.layers)}" if len(drawn.layers) > 1 else ""
    raise InputError(f"{problem}; choose an outline by its number ({'; '.join(listed)}){layers}")


def _size(points: Array) -> float:
    return math.hypot(*np.ptp(points, axis=0))


def _rank(points: Array) -> tuple[float, ...]:
    """The largest is first. Round-off does not order equal ones: they go from left to right, and then upward."""
    return -float(f"{_size(points):.6g}"), *(float(f"{least:.9g}") for least in points.min(axis=0))


def _described(points: Array) -> str:
    is_closed = (points[0] == points[-1]).all()
    corners = (points.min(axis=0), points.max(axis=0)) if is_closed else (points[0], points[-1])
    first, second = (f"({x:.6g}, {y:.6g})" for x, y in corners)
    return f"closed, between {first} and {second}" if is_closed else f"open, from {first} to {second}"
