"""What a reader finds in a file, and the joining of loose pieces into outlines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ....support.checks import Array, InputError, suggestion
from ..outline import JOINED

MOST_BYTES = 2**26


class Drawn(NamedTuple):
    outlines: list[Array]
    """One that is closed ends with its first point."""
    unit: float | None = None
    """In metres, if the file states it."""
    layers: Sequence[str] = ()
    """Those from which the outlines come."""


def joined(pieces: Sequence[tuple[str, Array]], layer: str | None, unit: float | None = None) -> Drawn:
    """Join polylines, each with its layer, wherever just two ends meet. Their order and direction leave no trace."""
    layers = sorted({name for name, _ in pieces})
    if layer is not None:
        if layer.lower() not in map(str.lower, layers):
            raise InputError(f"there is no layer '{layer}' with any lines; {suggestion(layer, layers)}")
        layers = [name for name in layers if name.lower() == layer.lower()]
    lines = [shapely.LineString(points) for points in _snapped([points for name, points in pieces if name in layers])]
    distinct = {line.wkb: line for line in shapely.normalize(lines) if line.length}
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(distinct.values()))))
    return Drawn([_in_usual_order(line) for line in merged], unit, layers)


def _snapped(pieces: list[Array]) -> list[Array]:
    """Make ends equal that miss each other by round-off."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    every = np.vstack(pieces)
    if not np.abs(every).max() < 1e100:
        raise InputError("some coordinates are not finite, or are absurdly large")
    ends, which = np.unique([points[end] for points in pieces for end in (0, -1)], axis=0, return_inverse=True)
    tree = KDTree(ends)
    near = tree.sparse_distance_matrix(tree, JOINED * np.ptp(every, axis=0).max(), output_type="coo_matrix")
    _, group = connected_components(near.tocsr(), directed=False)
    _, first_of_group = np.unique(group, return_index=True)
    snapped = ends[first_of_group[group[which]]].reshape(-1, 2, 2)
    return [np.vstack([start, points[1:-1], end]) for points, (start, end) in zip(pieces, snapped, strict=True)]


def _in_usual_order(line: shapely.LineString) -> Array:
    """Begin at the end or the corner with the least x and then y, and go round anticlockwise."""
    points = shapely.get_coordinates(line)
    if not line.is_closed:
        return points if tuple(points[0]) < tuple(points[-1]) else points[::-1]
    corners = points[:-1] if shapely.is_ccw(line) else points[:0:-1]
    corners = np.roll(corners, -np.lexsort(corners.T[::-1])[0], axis=0)
    return np.vstack([corners, corners[:1]])
