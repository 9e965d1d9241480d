"""A domain as it was understood: where the gas is, and what each boundary does to it."""

from typing import Any

import numpy as np

from ....support.checks import Array
from ..boundaries import Boundary, Mirror, Opening, Vacuum
from ..geometry import Domain
from ..outline import Faces
from .frame import frame, stretch_of

GAS = "#dcebf5"
WALL = {"label": "wall", "color": "0.1", "linewidth": 2.2}
LOOKS: dict[type, dict[str, Any]] = {
    Opening: {"label": "opening", "color": "#0173b2", "linewidth": 2.2},
    Vacuum: {"label": "vacuum", "color": "#d55e00", "linewidth": 2.2, "linestyle": ":"},
    Mirror: {"label": "mirror", "color": "#029e73", "linewidth": 2.2, "linestyle": "--"},
}
ARROWS = 8
"""On each boundary that has a velocity."""
ARROW_POINTS = 20
NAME_POINTS = 14
"""The length of an arrow, and the distance of a name from its boundary, in points of type."""


def draw_domain(figure: Any, domain: Domain, length_units: str) -> None:
    """Draw into an empty figure."""
    from matplotlib.collections import LineCollection
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    outline = domain._outline
    rings = [outline.unscaled(ring.corners) for ring in outline.rings]
    stretch = stretch_of(rings[0])
    axes = figure.subplots()
    # The bodies' rings run against the outer one, so they are left unfilled.
    region = Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
    axes.add_artist(PathPatch(region, facecolor=GAS, linewidth=0, label="gas"))
    if domain.axisymmetric:
        axes.axhline(0, color="0.4", linewidth=0.8, linestyle="-.", label="axis")
    for number, (name, boundary) in enumerate(domain.boundaries.items()):
        faces = outline.faces.chosen(outline.faces.boundary == number)
        faces = faces._replace(start=outline.unscaled(faces.start), end=outline.unscaled(faces.end))
        look = LOOKS.get(type(boundary.kind), WALL)
        axes.add_collection(LineCollection(_polylines(faces), **look))
        _draw_name(axes, name, faces, stretch, look["color"])
        _draw_velocity(axes, boundary, faces, stretch, look["color"])
    frame(axes, rings[0], length_units, domain.axisymmetric, margin=0.1)
    handles, labels = axes.get_legend_handles_labels()
    once_each = dict(zip(labels, handles, strict=True))
    figure.legend(once_each.values(), once_each, loc="outside lower center", ncols=len(once_each), frameon=False)
    figure.suptitle(f"The domain, {'about an axis' if domain.axisymmetric else 'in a plane'}, as it was understood")


def _polylines(faces: Faces) -> list[Array]:
    """Join the faces that follow each other, so that dashes run on around a curve."""
    breaks = np.flatnonzero((faces.start[1:] != faces.end[:-1]).any(axis=1)) + 1
    return [faces.chosen(rows).corners for rows in np.split(np.arange(len(faces.start)), breaks)]


def _along(faces: Faces, shares: Array, stretch: float) -> tuple[Array, Faces]:
    """Return the points at these shares of the length as it is drawn, and the face of each in that scale."""
    drawn = faces._replace(start=faces.start * [1, stretch], end=faces.end * [1, stretch])
    ends = np.cumsum(drawn.length)
    rows = np.searchsorted(ends, shares * ends[-1])
    met = drawn.chosen(rows)
    points = met.end - met.tangent * (ends[rows] - shares * ends[-1])[:, None]
    return points / [1, stretch], met


def _draw_name(axes: Any, name: str, faces: Faces, stretch: float, colour: str) -> None:
    """It stands on the side without gas. The middle of a box's outline would be a corner."""
    (point,), face = _along(faces, np.array([0.6]), stretch)
    axes.annotate(
        name,
        point,
        xytext=-NAME_POINTS * face.normal[0],
        textcoords="offset points",
        rotation=90 if abs(face.normal[0, 0]) > 0.9 else 0,
        color=colour,
        ha="center",
        va="center",
        bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1},
        arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0},
    )


def _draw_velocity(axes: Any, boundary: Boundary, faces: Faces, stretch: float, colour: str) -> None:
    """The arrows lie in the gas, beside an opening with a stream or a wall that slides."""
    from matplotlib.transforms import offset_copy

    kind = boundary.kind
    if isinstance(kind, Vacuum | Mirror) or not np.any(kind.velocity):
        return
    points, met = _along(faces, (np.arange(ARROWS) + 0.5) / ARROWS, stretch)
    if isinstance(kind, Opening):
        drift = np.multiply(kind.drift, [1, stretch])
        directions = np.tile(drift / np.hypot(*drift), (ARROWS, 1))
    else:
        directions = met.tangent * (met.direction * np.sign(kind.velocity))[:, None]
    for point, direction, normal in zip(points, directions, met.normal, strict=True):
        middle = ARROW_POINTS * normal * (0.3 + 0.5 * abs(direction @ normal))
        head = middle + ARROW_POINTS * direction / 2
        axes.annotate(
            "",
            point,
            xycoords=offset_copy(axes.transData, axes.figure, head[0], head[1], units="points"),
            xytext=-ARROW_POINTS * direction,
            textcoords="offset points",
            arrowprops={"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0},
        )
