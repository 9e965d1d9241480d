"""What a wall's points must satisfy: the user's rules, and those that keep the outline valid."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ..support.checks import Array
from .polyline import Polyline
from .rules import ShapeRules
from .wall import SAME, MovingWall, drawn_line

CLEARANCE = 0.05
OF_A_NEIGHBOUR = 0.3
"""The share of its first distance that a point keeps from another boundary or the axis, and from one that it joins.

A narrow crack beside a neighbour would hold its molecules, and a flow would take very long to settle.
"""
THINNEST = 0.03
"""The least distance between two places of the wall, over the way along it from one to the other."""
THIN = 0.5
"""Places with more than this cannot meet within a step."""
SHORTEST = 0.05
SHORTEST_IN_A_STEP = 0.3
"""A segment's length, over its first and over its present one."""
PRESSED = 1.2
FAR = 0.25
"""A point within so many clearances of a boundary is held back by it.

If the wall joins that boundary, only points count that began this share of the farthest one's distance away.
"""
THE_AXIS = "the axis"


class Margins(NamedTuple):
    """Numbers that must be zero, or not negative. They are over the wall's size, or its powers."""

    values: Array
    slopes: Array
    """(number, point, 2)."""


class Constraints:
    def __init__(self, wall: MovingWall, rules: ShapeRules) -> None:
        self.wall = wall
        self.size = wall.size
        self.point_count = len(wall.line.points)
        is_round = wall.domain.axisymmetric
        self.powers = sorted({1 + (is_round and word == "volume") for word in rules.keep if word in ("area", "volume")})
        drawn, _ = drawn_line(wall.domain, wall.name)
        self.first_contents = [_content(drawn, power)[0] for power in self.powers]
        self.box = wall.box.copy()
        if rules.within is not None:
            self.box[0] = np.maximum(self.box[0], rules.within[0])
            self.box[1] = np.minimum(self.box[1], rules.within[1])
        self.payload = None if rules.around is None else Polyline(rules.around, True)
        self.obstacles = dict(self._obstacles())
        first = shapely.points(wall.line.points)
        self.first_distances = {name: shapely.distance(first, obstacle) for name, obstacle in self.obstacles.items()}
        self.clearances = {}
        for name, distances in self.first_distances.items():
            is_neighbour = name != THE_AXIS and distances.min() < SAME * self.size
            self.clearances[name] = (OF_A_NEIGHBOUR if is_neighbour else CLEARANCE) * np.minimum(distances, self.size)

    def _obstacles(self) -> Iterator[tuple[str, object]]:
        domain = self.wall.domain
        outline = domain._outline
        faces = outline.faces
        segments = outline.unscaled(np.stack([faces.start, faces.end], axis=1))
        for number, name in enumerate(domain.boundaries):
            if name != self.wall.name:
                yield name, shapely.multilinestrings(segments[faces.boundary == number])
        if domain.axisymmetric:
            yield THE_AXIS, shapely.LineString(outline.unscaled(np.array([(-1, 0), (2, 0)])))

    def equalities(self, points: Array) -> Margins:
        line = self.wall.line_at(points)
        found = []
        for power, first in zip(self.powers, self.first_contents, strict=True):
            content, slopes = _content(line, power)
            unit = self.size**2 * self.wall.line.points[:, 1].max() ** (power - 1)
            found.append(Margins(np.array([content - first]) / unit, slopes[None] / unit))
        return self._together(found)

    def around_payload(self, points: Array) -> Margins:
        """Its corners lie behind the wall, and the wall's points outside it."""
        if self.payload is None:
            return self._together([])
        line = self.wall.line_at(points)
        depth, direction, segment, share = _signed_distance(self.payload.points, line, -self.wall.gas_side)
        of_corners = self._on_segments(line, segment, share, -direction)
        outward = -1 if shapely.is_ccw(self.payload.geometry) else 1
        height, away, _, _ = _signed_distance(points, self.payload, outward)
        is_free = ~self.wall.is_pinned.any(axis=1)
        of_points = self._on_points(np.flatnonzero(is_free), away[is_free])
        return Margins(np.r_[depth, height[is_free]] / self.size, np.vstack([of_corners, of_points]) / self.size)

    def linear(self, points: Array) -> Margins:
        """Return those that are taken as linear in a step from these points."""
        line = self.wall.line_at(points)
        of_validity = self._together([*self._clear_of_others(points), self._clear_of_itself(line), self._long(line)])
        of_validity = of_validity._replace(values=np.maximum(of_validity.values, 0))
        values, slopes = self._together([*self._in_box(points), of_validity])
        return Margins(values / self.size, slopes / self.size)

    def _in_box(self, points: Array) -> Iterator[Margins]:
        for side, axis in np.argwhere(np.isfinite(self.box)):
            inward = 1 - 2 * side
            rows = np.flatnonzero(~self.wall.is_pinned[:, axis])
            slopes = self._on_points(rows, inward * np.eye(2)[axis])
            yield Margins(inward * (points[rows, axis] - self.box[side, axis]), slopes)

    def _offsets(self, points: Array, name: str) -> tuple[Array, Array]:
        """Return the points that can come too near an obstacle, and the way to each from it."""
        rows = np.flatnonzero(self.clearances[name] > 1e-6 * self.size)
        ways = shapely.shortest_line(self.obstacles[name], shapely.points(points[rows]))
        return rows, np.diff(shapely.get_coordinates(ways).reshape(-1, 2, 2), axis=1)[:, 0]

    def _clear_of_others(self, points: Array) -> Iterator[Margins]:
        for name, clearance in self.clearances.items():
            rows, offsets = self._offsets(points, name)
            distance = np.hypot(*offsets.T)
            yield Margins(distance - clearance[rows], self._on_points(rows, offsets / distance[:, None]))

    def _clear_of_itself(self, line: Polyline) -> Margins:
        feet = line.feet(line.points)
        ways = line.apart(line.places[: self.point_count, None], line.places[:-1] + feet.share * line.lengths)
        is_own = ways <= 1e-9 * self.size
        ratios = np.where(is_own, 1, feet.distance / np.where(is_own, 1, ways))
        rows = np.flatnonzero(ratios.min(axis=1) < THIN)
        nearest = rows, ratios[rows].argmin(axis=1)
        distance = feet.distance[nearest]
        direction = feet.offset[nearest] / distance[:, None]
        slopes = self._on_points(rows, direction) - self._on_segments(line, nearest[1], feet.share[nearest], direction)
        return Margins(distance - THINNEST * ways[nearest], slopes)

    def _long(self, line: Polyline) -> Margins:
        least = np.maximum(SHORTEST * self.wall.line.lengths, SHORTEST_IN_A_STEP * line.lengths)
        slopes = self._on_points(line.ends, line.tangents) - self._on_points(line.starts, line.tangents)
        return Margins(line.lengths - least, slopes)

    def pressed_against(self, points: Array) -> list[str]:
        """Return the boundaries that keep the wall from moving on."""
        found = []
        for name, clearance in self.clearances.items():
            rows, offsets = self._offsets(points, name)
            first = self.first_distances[name]
            is_far_at_first = first[rows] > FAR * min(first.max(), self.size) * (first.min() < SAME * self.size)
            if np.any(is_far_at_first & (np.hypot(*offsets.T) < PRESSED * clearance[rows])):
                found.append(name)
        return found

    def _on_points(self, rows: Array, directions: Array) -> Array:
        slopes = np.zeros((len(rows), self.point_count, 2))
        slopes[np.arange(len(rows)), rows] = directions
        return slopes

    def _on_segments(self, line: Polyline, segment: Array, share: Array, directions: Array) -> Array:
        at_start = self._on_points(line.starts[segment], directions * (1 - share[:, None]))
        return at_start + self._on_points(line.ends[segment], directions * share[:, None])

    def _together(self, parts: list[Margins]) -> Margins:
        none = Margins(np.empty(0), np.empty((0, self.point_count, 2)))
        return Margins(*map(np.concatenate, zip(none, *parts, strict=True)))


def _content(line: Polyline, power: int) -> tuple[float, Array]:
    """Return the integral of y, or of y², over x, and its gradient. The ends stay, or slide where y is zero."""
    low = line.points[line.starts, 1]
    high = line.points[line.ends, 1]
    run = line.sides[:, 0]
    if power == 1:
        mean = (low + high) / 2
        by_low = by_high = run / 2
    else:
        mean = (low**2 + low * high + high**2) / 3
        by_low = run * (2 * low + high) / 3
        by_high = run * (low + 2 * high) / 3
    gradient = np.zeros_like(line.points)
    gradient[line.starts] += np.c_[-mean, by_low]
    gradient[line.ends] += np.c_[mean, by_high]
    return float(mean @ run), gradient


def _signed_distance(points: Array, line: Polyline, side: int) -> tuple[Array, Array, Array, Array]:
    """Return it, the direction in which it grows, and the nearest segment and share of that. A `side` of 1 is left."""
    feet = line.feet(points)
    segment = feet.distance.argmin(axis=1)
    nearest = np.arange(len(points)), segment
    share = feet.share[nearest]
    offset = feet.offset[nearest]
    normal = side * line.normals[segment]
    at_corner = side * line.to_points(line.normals)[np.where(share < 0.5, line.starts[segment], line.ends[segment])]
    distance = feet.distance[nearest]
    is_off_corner = ((share == 0) | (share == 1)) & (distance > 1e-9 * line.length)
    outward = offset * np.where(np.sum(offset * at_corner, axis=1) < 0, -1, 1)[:, None]
    direction = np.where(is_off_corner[:, None], outward / np.where(is_off_corner, distance, 1)[:, None], normal)
    return np.sum(offset * direction, axis=1), direction, segment, share
