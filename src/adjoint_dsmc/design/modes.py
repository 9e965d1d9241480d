"""The smooth moves of a wall, and how much each strains it."""

import numpy as np

from ..support.checks import Array, InputError
from .polyline import Polyline
from .wall import MovingWall

HIGHEST_DEGREE = 3
MOST_SLENDER = 12
"""The ratio of a wall's extents up to which the strain is that of a round one."""
SHIFT = 0.1
"""The weight of a move that strains nothing, with the wall's radius as the unit."""
ON_AXIS = 0.15
"""The weight of a segment on the axis, over that of one at the mean radius."""


def modes_of(wall: MovingWall, count: int, is_adrift: bool) -> Array:
    """Return (point, 2, move): orthonormal moves that leave the pinned points and the symmetries alone.

    Each spline along the wall moves it in x and in y. So do x and y themselves, which stretch and turn it. A wall that
    `is_adrift` would gain only by creeping toward an opening, so its middle stays.
    """
    from scipy.linalg import null_space, orth

    points = wall.line.points
    profiles = np.c_[_splines(wall, count), (points - points.mean(axis=0)) / wall.size]
    moves = np.einsum("pk,ab->pakb", profiles, np.eye(2)).reshape(len(points), 2, -1)
    for axis, image in wall.mirrored.items():
        moves = moves + moves[image] * np.where(np.arange(2) == axis, -1, 1)[:, None]
    moves = orth(moves.reshape(2 * len(points), -1), rcond=1e-6).reshape(len(points), 2, -1)
    staying = [moves[wall.is_pinned]]
    if is_adrift:
        staying.append(moves.sum(axis=0)[~wall.is_pinned.any(axis=0)])
    rows = np.vstack([*staying, np.zeros(moves.shape[2])])
    moves = moves @ null_space(np.where(np.abs(rows) > 1e-12, rows, 0), rcond=1e-9)
    if not moves.shape[2]:
        raise InputError(f"every point of {wall.name} is held, so nothing is left to move")
    return moves * ~wall.is_pinned[..., None]


def _splines(wall: MovingWall, count: int) -> Array:
    """Return (point, spline). They are smooth between corners, each of which has its own."""
    from scipy.interpolate import BSpline

    line = wall.line
    point_count = len(line.points)
    corners = np.flatnonzero(wall.is_corner)
    bounds = np.r_[corners, corners[0] + point_count] if line.is_closed else corners
    places = np.r_[line.places[:point_count], line.places[:point_count] + line.length]
    room = (np.diff(bounds) - 1) // 2
    lengths = np.diff(places[bounds]) * (room > 0)
    spare = max(count - np.count_nonzero(~wall.is_pinned[corners].all(axis=1)), 0)
    inner_counts = np.minimum(np.round(spare * lengths / (lengths.sum() or 1) + 1e-6), room).astype(int)

    splines = np.zeros((point_count, len(corners) + inner_counts.sum()))
    used = len(corners)
    for piece, inner in enumerate(inner_counts):
        rows = np.arange(bounds[piece], bounds[piece + 1] + 1)
        degree = min(inner + 1, HIGHEST_DEGREE)
        knots = np.pad(np.linspace(places[rows[0]], places[rows[-1]], inner + 3 - degree), degree, "edge")
        values = BSpline.design_matrix(places[rows], knots, degree).toarray()
        rows = rows[:-1] if line.is_closed else rows
        columns = [piece, *range(used, used + inner), (piece + 1) % len(corners)]
        splines[rows % point_count] = values[: len(rows)] @ np.eye(splines.shape[1])[columns]
        used += inner
    return splines


def strain_matrix(line: Polyline, moves: Array, axisymmetric: bool, along: float = 1.0) -> Array:
    """Return (move, move), whose quadratic form is the mean square strain. That `along` the wall has its own weight.

    It is measured on the wall as it would be if stretched to be round. A slender body's drag curves far more with its
    thickness than with its length, and so does this.
    """
    rounding = _rounding(line, axisymmetric)
    rounded = Polyline(line.points @ rounding, line.is_closed)
    moves = np.einsum("pam,ab->pbm", moves, rounding)
    weights = rounded.lengths.copy()
    if axisymmetric:
        radii = (line.points[line.starts, 1] + line.points[line.ends, 1]) / 2
        weights *= ON_AXIS + radii / np.average(radii, weights=weights)
    weights /= weights.sum()
    slopes = (moves[line.ends] - moves[line.starts]) / rounded.lengths[:, None, None]
    turning = np.einsum("sam,sa->sm", slopes, rounded.normals)
    stretching = np.einsum("sam,sa->sm", slopes, rounded.tangents)
    shifts = np.einsum("p,pam,pan->mn", rounded.to_points(weights) / 2, moves, moves, optimize=True)
    return turning.T * weights @ turning + along * stretching.T * weights @ stretching + SHIFT * shifts


def _rounding(line: Polyline, axisymmetric: bool) -> Array:
    """Return the linear map that makes its spread that of a unit circle."""
    points = line.points
    weights = line.to_points(line.lengths)
    if axisymmetric and not points[:, 1].all():
        points = np.vstack([points, points * [1, -1]])
        weights = np.tile(weights, 2)
    variances, axes = np.linalg.eigh(np.cov(points.T, aweights=weights, ddof=0))
    is_body = line.is_closed or len(points) > len(line.points)
    variances = np.maximum(variances, variances.max() / (MOST_SLENDER**2 if is_body else 1))
    return axes / np.sqrt(2 * variances) @ axes.T
