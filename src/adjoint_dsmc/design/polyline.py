"""A line through points, on which a place is its distance from the first."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..support.checks import Array


class Feet(NamedTuple):
    """Where some points come nearest to segments."""

    share: Array
    """Of the segment's length."""
    offset: Array
    """From there to the point."""

    @property
    def distance(self) -> Array:
        return np.linalg.norm(self.offset, axis=-1)


@dataclass(frozen=True)
class Polyline:
    points: Array
    """If it is closed, the first is not repeated."""
    is_closed: bool

    @functools.cached_property
    def starts(self) -> Array:
        """The point at which each segment begins."""
        return np.arange(len(self.points) - (not self.is_closed))

    @functools.cached_property
    def ends(self) -> Array:
        return (self.starts + 1) % len(self.points)

    @functools.cached_property
    def sides(self) -> Array:
        return self.points[self.ends] - self.points[self.starts]

    @functools.cached_property
    def lengths(self) -> Array:
        return np.hypot(*self.sides.T)

    @property
    def tangents(self) -> Array:
        return self.sides / self.lengths[:, None]

    @property
    def normals(self) -> Array:
        """To the left."""
        return self.tangents[:, ::-1] * [-1, 1]

    @property
    def corners(self) -> Array:
        """The points from end to end."""
        return self.points[np.r_[0, self.ends]]

    @functools.cached_property
    def places(self) -> Array:
        """Of the corners."""
        return np.r_[0, np.cumsum(self.lengths)]

    @property
    def length(self) -> float:
        return float(self.places[-1])

    @property
    def geometry(self) -> Any:
        return shapely.LineString(self.corners)

    @property
    def turns(self) -> Array:
        """The angle at each point, without its sign."""
        tangents = self.tangents
        cosines = np.sum(tangents * np.roll(tangents, 1, axis=0), axis=1)
        angles = np.arccos(np.clip(cosines, -1, 1))
        return angles if self.is_closed else np.r_[0, angles[1:], 0]

    def at(self, places: Array) -> Array:
        return np.transpose([np.interp(places, self.places, column) for column in self.corners.T])

    def place_of(self, points: Array) -> Array:
        """Return the nearest."""
        places = shapely.line_locate_point(self.geometry, shapely.points(points))
        return places % self.length if self.is_closed else places

    def apart(self, first: Any, second: Any) -> Array:
        """Return the shortest way along it between places."""
        way = np.abs(first - second)
        return np.minimum(way, self.length - way) if self.is_closed else way

    def feet(self, points: Array) -> Feet:
        """Return (point, segment)."""
        from_start = points[:, None] - self.points[self.starts]
        share = np.clip(np.sum(from_start * self.sides, axis=2) / self.lengths**2, 0, 1)
        return Feet(share, from_start - share[..., None] * self.sides)

    def to_points(self, of_segments: Array) -> Array:
        """Return, for each point, the sum over the segments that meet there."""
        found = np.zeros((len(self.points), *of_segments.shape[1:]))
        found[self.starts] += of_segments
        found[self.ends] += of_segments
        return found
