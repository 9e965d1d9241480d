"""A wall's outline as a table, a DXF drawing or SPARTA's surface file."""

from pathlib import Path

import numpy as np

from ....support.checks import Array, InputError
from ....support.files import PathLike, replacing, write_text
from ..geometry import Domain

ENDINGS = (".csv", ".dxf", ".surf")
METRES = 6
"""In a drawing's $INSUNITS."""


def write_outline(path: PathLike, domain: Domain, name: str, in_si: bool) -> None:
    """The ending decides the format. SPARTA's file has all the domain's walls, since it needs whole bodies."""
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"an outline's file must end in one of {', '.join(ENDINGS)}, and {path} does not")
    boundary = domain.boundaries[name]
    points = boundary.points
    if boundary.closed and (points[0] != points[-1]).any():
        points = np.vstack([points, points[:1]])
    if ending == ".dxf":
        _write_drawing(path, points, in_si)
    else:
        write_text(path, _table(points, domain.axisymmetric, in_si) if ending == ".csv" else _surface(domain))


def _table(points: Array, axisymmetric: bool, in_si: bool) -> str:
    unit = " (m)" if in_si else ""
    header = f"x{unit},{'r' if axisymmetric else 'y'}{unit}"
    return "\n".join([header, *(f"{x!r},{y!r}" for x, y in points.tolist()), ""])


def _write_drawing(path: PathLike, points: Array, in_si: bool) -> None:
    import ezdxf

    is_closed = bool((points[0] == points[-1]).all())
    document = ezdxf.new(units=METRES if in_si else 0)
    document.modelspace().add_lwpolyline(points[: len(points) - is_closed].tolist(), format="xy", close=is_closed)
    with replacing(path) as partial:
        document.saveas(partial)


def _surface(domain: Domain) -> str:
    """SPARTA has the gas to the left of each line, as an outline does. With several walls, each line has a type."""
    outline = domain._outline
    is_wall = np.array([boundary.is_wall for boundary in domain.boundaries.values()])
    faces = outline.faces.chosen(is_wall[outline.faces.boundary])
    corners, numbers = np.unique(np.vstack([faces.start, faces.end]), axis=0, return_inverse=True)
    columns = [np.arange(len(faces.start)), *numbers.reshape(2, -1)]
    walls = [name for name, boundary in domain.boundaries.items() if boundary.is_wall]
    title = f"# The wall {walls[0]}, from adjoint-dsmc"
    if len(walls) > 1:
        columns.insert(1, np.cumsum(is_wall)[faces.boundary] - 1)
        types = ", ".join(f"{number} is {name}" for number, name in enumerate(walls, 1))
        title = f"# Walls from adjoint-dsmc, for read_surf with the keyword type: {types}"
    points = [f"{number} {x:.14g} {y:.14g}" for number, (x, y) in enumerate(outline.unscaled(corners), 1)]
    lines = [" ".join(map(str, row)) for row in np.transpose(columns) + 1]
    counts = [f"{len(points)} points", f"{len(lines)} lines"]
    return "\n".join([title, "", *counts, "", "Points", "", *points, "", "Lines", "", *lines, ""])
