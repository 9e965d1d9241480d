"""The parts of the faces on which loads are summed."""

from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from .features import Features
from .outline import Faces, Outline

FEWEST = 64
MOST = 1000
"""Into how many a boundary is divided, unless it has more faces."""


class Panels(NamedTuple):
    faces: Faces
    """Each is a short face of its own."""
    face: Array
    """Of which each is a part."""
    area: Array

    @property
    def centre(self) -> Array:
        return (self.faces.start + self.faces.end) / 2

    def along(self, boundary: int) -> Array:
        """Return those of a boundary, in the order of its points."""
        rows = np.flatnonzero(self.faces.boundary == boundary)
        return rows[np.lexsort([rows * self.faces.direction[rows], self.faces.segment[rows]])]

    def at(self, boundary: int, place: float | tuple[float, float]) -> Array:
        """Return the one at a share of a boundary's length, or those whose centres lie between two shares."""
        rows = self.along(boundary)
        lengths = self.faces.length[rows]
        ends = np.cumsum(lengths) / lengths.sum()
        centres = ends - lengths / lengths.sum() / 2
        between = rows[(np.min(place) <= centres) & (centres <= np.max(place))]
        return between if len(between) else rows[[np.searchsorted(ends[:-1], np.mean(place) + 1e-12)]]


def panel_counts(outline: Outline, features: Features) -> Array:
    """Return how many each face has."""
    faces = outline.faces
    whole = np.bincount(faces.boundary, faces.length)[faces.boundary]
    local = np.min(
        [features.length_at(points) for points in (faces.start, (faces.start + faces.end) / 2, faces.end)], 0
    )
    return np.ceil(faces.length / np.clip(local / 8, whole / MOST, whole / FEWEST) - 1e-6).clip(1).astype(int)


def panels_of(outline: Outline, counts: Array) -> Panels:
    face = np.repeat(np.arange(len(counts)), counts)
    parent = outline.faces.chosen(face)
    step = (parent.end - parent.start) / counts[face, None]
    start = parent.start + step * (np.arange(len(face)) - (np.cumsum(counts) - counts)[face])[:, None]
    faces = parent._replace(start=start, end=start + step)
    return Panels(faces, face, outline.areas(faces))
