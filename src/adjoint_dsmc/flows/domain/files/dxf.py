"""The lines and curves in the model space of a DXF drawing. Texts, dimensions and hatches are left out."""

import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ....support.checks import Array, InputError
from ..shapes import IN_A_TURN
from .drawn import Drawn, joined

BINARY = b"AutoCAD Binary DXF"
MOST_ENTITIES = 10**5
DEEPEST_BLOCK = 32
SPLINE_ERROR = 2e-5
"""Over its size: how far a spline may lie from its segments. It is about that of a circle."""
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_METRES = {
    1: 0.0254,
    2: 0.3048,
    4: 1e-3,
    5: 1e-2,
    6: 1.0,
    7: 1e3,
    8: 2.54e-8,
    9: 2.54e-5,
    10: 0.9144,
    11: 1e-10,
    12: 1e-9,
    13: 1e-6,
    14: 0.1,
}
"""By the header's $INSUNITS."""


def is_drawing(data: bytes) -> bool:
    return data.startswith(BINARY) or bool(re.search(rb"(?m)^\s{0,8}0\s{1,8}SECTION\s", data[:4096]))


def read_drawing(data: bytes, layer: str | None) -> Drawn:
    """A layer that is switched off or frozen is read only if it is asked for."""
    try:
        document = _document(data)
        hidden = {each.dxf.name.lower() for each in document.layers if each.is_off() or each.is_frozen()}
        curves = list(itertools.islice(_curves(document.modelspace(), "0", 0), MOST_ENTITIES + 1))
        if len(curves) > MOST_ENTITIES:
            raise InputError(f"there are more than {MOST_ENTITIES} lines and curves")
        pieces = [(name, _points(curve)) for name, curve in curves if layer or name.lower() not in hidden]
        stated = document.header.get("$INSUNITS", 0) if b"$INSUNITS" in data else 0  # ezdxf fills in a default
    except InputError:
        raise
    except Exception as error:  # ezdxf has no one error for a damaged drawing
        raise InputError(f"this is not a DXF drawing that can be read: {error or type(error).__name__}") from None
    pieces = [(name, points) for name, points in pieces if len(points) > 1]
    if not pieces:
        raise InputError("there are no lines, arcs, polylines or splines on any visible layer of its model space")
    drawn = joined([(name, points[:, :2]) for name, points in pieces], layer, _METRES.get(stated))
    extent = np.ptp(np.vstack([points for name, points in pieces if name in drawn.layers]), axis=0)
    if not extent[2] <= 1e-6 * extent.max():
        raise InputError(f"the lines span {extent[2]:g} in z, but an outline must lie in a plane of x and y")
    return drawn


def _document(data: bytes) -> Any:
    from ezdxf import recover
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(BINARY):
        return Drawing.load(binary_tags_loader(data))
    if b"EOF" not in data[-256:]:
        raise InputError("this drawing is cut short: it does not end with EOF")
    document, _ = recover.read(io.BytesIO(b"\n".join(line.rstrip() for line in data.splitlines())))
    return document


def _curves(entities: Iterable[Any], outer_layer: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Take blocks and polylines apart. What a block has on layer 0 lies on the layer where the block is placed."""
    if depth > DEEPEST_BLOCK:
        raise InputError("a block contains itself")
    for entity in entities:
        kind = entity.dxftype()
        if kind not in (*_CURVES, "INSERT", "LWPOLYLINE", "POLYLINE") or entity.dxf.invisible:
            continue
        layer = outer_layer if entity.dxf.layer == "0" else entity.dxf.layer
        if kind in _CURVES:
            yield layer, entity
        elif kind == "INSERT" and entity.mcount > 1:
            yield from _curves(entity.multi_insert(), layer, depth + 1)
        elif kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline:
            if kind == "POLYLINE":  # one that was smoothed keeps the spline's frame among its vertices
                entity.vertices[:] = [v for v in entity.vertices if not v.dxf.flags & v.SPLINE_FRAME_CONTROL_POINT]
            yield from _curves(entity.virtual_entities(), layer, depth + 1)


def _points(curve: Any) -> Array:
    """Return x, y and z in the drawing's own axes, whichever way the curve was mirrored."""
    from ezdxf.math import arc_angle_span_deg

    kind = curve.dxftype()
    if kind == "LINE":
        vertices = [curve.dxf.start, curve.dxf.end]
    elif kind == "CIRCLE":
        vertices = curve.vertices(_angles(0, 360, 360))
    elif kind == "ARC":
        span = arc_angle_span_deg(curve.dxf.start_angle, curve.dxf.end_angle)
        vertices = curve.vertices(_angles(curve.dxf.start_angle, span, 360))
    elif kind == "ELLIPSE":
        span = curve.construction_tool().param_span
        vertices = curve.vertices(_angles(curve.dxf.start_param, span, math.tau))
    else:
        spline = curve.construction_tool()
        size = np.ptp([point.xyz for point in spline.control_points], axis=0).max()
        vertices = spline.flattening(SPLINE_ERROR * size) if 0 < size < math.inf else []
    return np.array([vertex.xyz for vertex in vertices])


def _angles(start: float, span: float, turn: float) -> Array:
    segments = math.ceil(IN_A_TURN * span / turn - 1e-6)
    return np.linspace(start, start + span, segments + 1)
