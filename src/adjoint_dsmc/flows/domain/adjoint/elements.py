"""The boundaries as the adjoint divides them: into elements, on each of which an arriving molecule has one worth.

An element is a row of straight pieces. Its ends are *stations*, and between those a boundary moves linearly.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....support.checks import Array
from ..layout import Layout
from ..outline import Faces, neighbours_after, neighbours_before
from ..panels import FEWEST, MOST

CORNER = np.radians(20)
"""A sharper turn ends an element, unless there are too many such."""
WIDEST_TURN = np.radians(12)
NEAR_CORNER = (1 / 4, 1 / 2)
"""Where the panel beside a corner is divided, since the flow changes fastest there."""
OPEN_SHARE = 0.15
"""An opening or a mirror gets this share of the elements that a wall would."""


class Pieces(NamedTuple):
    faces: Faces
    """Each is a short face of its own."""
    face: Array
    panel: Array
    element: Array


@dataclass(frozen=True)
class Elements:
    pieces: Pieces
    axisymmetric: bool

    def __len__(self) -> int:
        return int(self.pieces.element[-1]) + 1

    @functools.cached_property
    def before(self) -> Array:
        return neighbours_before(self.pieces.faces)

    @functools.cached_property
    def after(self) -> Array:
        return neighbours_after(self.pieces.faces)

    @functools.cached_property
    def turn(self) -> Array:
        return turns_of(self.pieces.faces, self.before)

    @functools.cached_property
    def first(self) -> Array:
        """Each element's first piece, and then the number of pieces."""
        return np.searchsorted(self.pieces.element, np.arange(len(self) + 1))

    @functools.cached_property
    def boundary(self) -> Array:
        return self.pieces.faces.boundary[self.first[:-1]]

    @functools.cached_property
    def piece_area(self) -> Array:
        faces = self.pieces.faces
        return faces.length * self.depth((faces.start[:, 1] + faces.end[:, 1]) / 2)

    @functools.cached_property
    def area(self) -> Array:
        return np.bincount(self.pieces.element, self.piece_area)

    @functools.cached_property
    def length(self) -> Array:
        return np.bincount(self.pieces.element, self.pieces.faces.length)

    @functools.cached_property
    def shares(self) -> Array:
        """(2, piece): how far along its element each begins and ends."""
        element = self.pieces.element
        lengths = self.pieces.faces.length
        begins = np.cumsum(lengths) - lengths
        begins -= begins[self.first[element]]
        return np.array([begins, begins + lengths]) / self.length[element]

    @functools.cached_property
    def stations(self) -> Array:
        """(2, element): those at its two ends. Each has the number of the element that begins there, if one does."""
        following = self.after[self.first[1:] - 1]
        ends = np.where(following >= 0, self.pieces.element[following], len(self) + np.cumsum(following < 0) - 1)
        return np.array([np.arange(len(self)), ends])

    @functools.cached_property
    def places(self) -> Array:
        """(station, 2)."""
        places = np.empty((self.stations.max() + 1, 2))
        places[self.stations[1]] = self.pieces.faces.end[self.first[1:] - 1]
        places[self.stations[0]] = self.pieces.faces.start[self.first[:-1]]
        return places

    @functools.cached_property
    def is_junction(self) -> Array:
        """For each piece: whether another boundary ends where it begins."""
        boundary = self.pieces.faces.boundary
        return (self.before >= 0) & (boundary[self.before] != boundary)

    def depth(self, y: Array) -> Array:
        return 2 * np.pi * y if self.axisymmetric else np.ones_like(y)


def turns_of(faces: Faces, before: Array) -> Array:
    """Return the angle at the start of each face. It is positive at a corner that points into the gas."""
    tangent = faces.tangent
    earlier = tangent[before]
    sine = tangent[:, 0] * earlier[:, 1] - tangent[:, 1] * earlier[:, 0]
    turn = np.arctan2(sine, np.sum(tangent * earlier, axis=1))
    return np.where((before >= 0) & (np.abs(turn) > 1e-9), turn, 0.0)


def elements_of(layout: Layout, most: int) -> Elements:
    """They are the walls' panels, as far as `most` allows and the flow needs."""
    case = layout.case
    panels = _joined_exactly(layout.panels.faces, layout.panels.face, case.outline.faces)
    before = neighbours_before(panels)
    turn = np.abs(turns_of(panels, before))
    is_end = (before < 0) | (panels.boundary[before] != panels.boundary)
    sharpest = np.sort(turn)[::-1][: most // 4 + 1]
    is_corner = turn > max(CORNER, sharpest[-1] if len(sharpest) > most // 4 else 0)
    is_fixed = is_end | is_corner | (before != np.arange(len(before)) - 1)
    is_steep = (before >= 0) & (is_end | is_corner)

    whole = np.bincount(panels.boundary, panels.length)[panels.boundary]
    wanted = np.clip(case.features.length_at(layout.panels.centre) / 8, whole / MOST, whole / FEWEST)
    is_wall = case.is_wall[panels.boundary]
    need = np.where(is_wall, panels.length / wanted + turn / WIDEST_TURN, OPEN_SHARE * panels.length / wanted)
    steep_at_end = np.isin(np.arange(len(before)), before[is_steep])
    is_beside_wall = is_wall | (is_steep & is_wall[before]) | np.isin(np.arange(len(before)), before[is_end & is_wall])
    divided = np.array([is_steep, steep_at_end]) & is_beside_wall
    if divided.sum() * (len(NEAR_CORNER) + 1) > most // 2:
        divided[:] = False
    is_fixed |= divided.any(axis=0) | np.roll(divided.any(axis=0), 1)

    least_need = 0.7
    spare = max(most - len(NEAR_CORNER) * divided.sum(), is_fixed.sum())
    while (begins := _beginnings(need, is_fixed, least_need)).sum() > spare:
        least_need *= 1.15
    return Elements(_pieces(panels, layout.panels.face, begins, divided), case.domain.axisymmetric)


def _joined_exactly(panels: Faces, face: Array, faces: Faces) -> Faces:
    """Round-off leaves the panels' ends a little apart."""
    is_last = np.r_[face[1:] != face[:-1], True]
    return panels._replace(end=np.where(is_last[:, None], faces.end[face], np.roll(panels.start, -1, axis=0)))


def _beginnings(need: Array, is_fixed: Array, least_need: float) -> Array:
    """Return flags for the panels at which an element begins."""
    begins = is_fixed.copy()
    gathered = 0.0
    for panel, own in enumerate(need.tolist()):
        if begins[panel] or gathered >= least_need:
            begins[panel] = True
            gathered = 0.0
        gathered += own
    return begins


def _pieces(panels: Faces, face: Array, begins: Array, divided: Array) -> Pieces:
    """`divided` is (2, panel): whether it is divided near its start, and near its end."""
    cuts = [(np.arange(len(face)), 0.0)]
    cuts += [(np.flatnonzero(divided[0]), share) for share in NEAR_CORNER]
    cuts += [(np.flatnonzero(divided[1]), 1 - share) for share in NEAR_CORNER]
    panel, share = np.unique(np.hstack([[rows, np.full(len(rows), at)] for rows, at in cuts]), axis=1)
    panel = panel.astype(int)
    parent = panels.chosen(panel)
    start = parent.start + share[:, None] * (parent.end - parent.start)
    is_last = np.r_[panel[1:] != panel[:-1], True]
    end = np.where(is_last[:, None], parent.end, np.roll(start, -1, axis=0))
    return Pieces(parent._replace(start=start, end=end), face[panel], panel, np.cumsum(begins[panel] | (share > 0)) - 1)
