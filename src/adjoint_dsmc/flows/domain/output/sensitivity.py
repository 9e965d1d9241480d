"""The sensitivity of a result along the walls, as variables and as a figure."""

from typing import Any

import numpy as np

from ....support.netcdf import Variable, with_error
from ...output.figure import with_units
from ..case import DomainCase
from ..gradients import AlongWall
from .frame import frame, stretch_of

SIZE = 12.0, 4.6
"""For each result."""
MEANING = "change of the result for each unit of volume that the wall takes from the gas"
RAISES = "#d55e00"
LOWERS = "#0173b2"
LONGEST_ARROW = 0.16
"""Over the walls' extent."""


def sensitivity_variables(case: DomainCase, walls: dict[str, AlongWall]) -> dict[str, Variable]:
    def joined(field: str) -> Any:
        return np.concatenate([getattr(along, field) for along in walls.values()])

    length = "m" if case.in_si else "1"
    owners = np.repeat(list(walls), [len(along.places) for along in walls.values()])
    x, y = joined("points").T
    normal_x, normal_y = joined("normals").T
    sensitivity = Variable("bump", joined("values"), MEANING, None)
    return {
        "wall": Variable("bump", owners, "wall"),
        "place": Variable("bump", joined("places"), "distance along the wall from its first point, over its length"),
        "x": Variable("bump", x, "x on the wall", length),
        "y": Variable("bump", y, "y on the wall", length),
        "normal_x": Variable("bump", normal_x, "x of the direction into the gas"),
        "normal_y": Variable("bump", normal_y, "y of the direction into the gas"),
        **with_error("sensitivity", sensitivity, joined("errors")),
        "basis_error": Variable("bump", joined("basis_errors"), "error of the sensitivity's method", None),
    }


def draw_sensitivity(figure: Any, case: DomainCase, walls: dict[str, AlongWall], name: str, units: str = "") -> None:
    """Draw into an empty figure. `units` are the result's."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    of_shape, of_curves = figure.subplots(1, 2)
    faces = case.outline.faces.chosen(case.is_wall[case.outline.faces.boundary])
    segments = case.outline.unscaled(np.stack([faces.start, faces.end], axis=1))
    corners = segments.reshape(-1, 2)
    extent = np.ptp(corners, axis=0).max()
    around = np.array([corners.min(axis=0), corners.max(axis=0)]) + np.outer([-1, 1], [extent / 100] * 2)
    stretch = np.array([1, stretch_of(around)])
    largest = max(np.abs(along.values).max() for along in walls.values()) or 1.0
    for number, (wall, along) in enumerate(walls.items()):
        colour = f"C{(number + 2) % 10}" if len(walls) > 1 else "0.15"
        own = segments[faces.boundary == case.names.index(wall)]
        of_shape.add_collection(LineCollection(list(own), color=colour, linewidth=1.6), autolim=False)
        of_shape.plot(*along.points[0], "o", color=colour, markersize=5)
        band = 2 * along.errors + along.basis_errors
        arrows = along.normals * (LONGEST_ARROW * extent * np.abs(along.values) / largest)[:, None] / stretch
        for point, arrow, value, is_clear in zip(
            along.points, arrows, along.values, np.abs(along.values) > band, strict=True
        ):
            tail, head = (point + arrow, point) if value > 0 else (point, point + arrow)
            look = {"color": (RAISES if value > 0 else LOWERS) if is_clear else "0.75", "shrinkA": 0, "shrinkB": 0}
            if np.abs(value) > 0.02 * largest:
                of_shape.annotate("", head, tail, arrowprops={"arrowstyle": "->", **look})
        of_curves.fill_between(along.places, along.values - band, along.values + band, color=colour, alpha=0.25, lw=0)
        of_curves.plot(along.places, along.values, ".-", color=colour, linewidth=1.2, label=wall)

    frame(of_shape, around, "m" if case.in_si else "1", case.domain.axisymmetric, margin=1.15 * LONGEST_ARROW)
    of_shape.set_title(f"how to lower {name}")
    kinds = {"back from the gas": RAISES, "into the gas": LOWERS, "within its error": "0.75"}
    handles = [Line2D([], [], color=colour, label=label) for label, colour in kinds.items()]
    of_shape.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    of_curves.axhline(0, color="0.6", linewidth=0.8)
    per_volume = f"{units} per {'m3' if case.domain.axisymmetric else 'm2'}".strip() if case.in_si else "1"
    of_curves.set_title("its change as a wall moves into the gas")
    of_curves.set_ylabel(with_units("for each unit of swept volume", per_volume))
    of_curves.set_xlabel("share of the wall's length, from its dot\n(bands: two standard errors and the method's)")
    of_curves.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True, useOffset=False)
    of_curves.legend(frameon=False, fontsize="small")
