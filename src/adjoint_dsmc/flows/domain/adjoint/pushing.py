"""The sensitivity along a wall: what pushing it into the gas is worth, for each unit of the volume that it sweeps."""

from typing import NamedTuple

import numpy as np

from ....support.checks import Array
from .elements import Elements

BUMPS = 32
"""Along a wall. Each is a hat, wide enough for the noise of neighbouring stations to cancel."""
LONGEST_MITRE = 2


class Bumps(NamedTuple):
    places: Array
    """Of their tops, as shares of the wall's length in the order of its points."""
    points: Array
    normals: Array
    """Into the gas. Both are (bump, 2), in the solver's units."""
    moves: Array
    """(bump, station, 2). Together they push the whole wall by 1, but for its ends on other boundaries."""
    areas: Array


def bumps_on(elements: Elements, wall: int) -> Bumps:
    faces = elements.pieces.faces
    rows = np.flatnonzero(faces.boundary == wall)
    rows = rows[np.lexsort([rows * faces.direction[rows], faces.segment[rows]])]
    lengths = faces.length[rows]
    middles = np.full(len(faces.length), np.nan)
    middles[rows] = (np.cumsum(lengths) - lengths / 2) / lengths.sum()
    half = faces.direction * faces.length / lengths.sum() / 2

    own = np.flatnonzero(elements.boundary == wall)
    outer = np.array([elements.first[own], elements.first[own + 1] - 1])
    stations = elements.stations[:, own]
    count = len(elements.places)
    shares = np.zeros(count)
    shares[stations] = middles[outer] + [[-1], [1]] * half[outer]
    normals = np.zeros((count, 2))
    np.add.at(normals, stations, faces.normal[outer])
    sides = np.bincount(stations.ravel(), minlength=count)
    is_closed = sides.min(initial=2, where=sides > 0) == 2
    mitres = normals * np.minimum(2 / (np.sum(normals**2, axis=1) + 1e-300), LONGEST_MITRE)[:, None]
    mitres[sides == 1] = 0
    on_axis = (sides == 1) & elements.axisymmetric & (elements.places[:, 1] == 0)
    mitres[on_axis, 0] = np.clip(1 / (normals[on_axis, 0] + 1e-300), -LONGEST_MITRE, LONGEST_MITRE)

    parts = min(BUMPS, max(len(own) // 2, 1))
    places = np.arange(parts + (not is_closed)) / parts
    apart = np.abs(shares - places[:, None])
    hats = np.maximum(1 - parts * (np.minimum(apart, 1 - apart) if is_closed else apart), 0) * (sides > 0)
    moves = hats[..., None] * mitres
    rises = np.einsum("bsek,sek->bse", moves[:, stations], faces.normal[outer]).mean(axis=1)
    areas = rises @ elements.area[own]

    at = rows[np.minimum(np.searchsorted(np.cumsum(lengths) / lengths.sum(), places), len(rows) - 1)]
    along = ((places - middles[at]) / (2 * half[at]) + 0.5)[:, None]
    points = faces.start[at] + along * (faces.end - faces.start)[at]
    outward = moves.sum(axis=1) + 1e-9 * faces.normal[at]
    kept = areas > 0
    outward /= np.linalg.norm(outward, axis=1)[:, None]
    return Bumps(places[kept], points[kept], outward[kept], moves[kept], areas[kept])
