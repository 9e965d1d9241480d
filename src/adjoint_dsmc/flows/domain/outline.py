"""Boundaries joined into rings around the gas, or refused with the place at which they fail to."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...support.checks import Array, InputError
from .boundaries import Boundary

JOINED = 1e-6
DOUBLED = 1e-9
"""Over the domain's size: how close two ends are that meet, and two points of one boundary that are the same."""


class Faces(NamedTuple):
    """Straight pieces of the boundaries. Along a ring, each begins where the one before it ends."""

    start: Array
    end: Array
    boundary: Array
    segment: Array
    """The point of its boundary at which it begins, in the user's order."""
    direction: Array
    """1 if it runs as the user's points do, and else −1."""

    def chosen(self, rows: Any) -> "Faces":
        return Faces(*(field[rows] for field in self))

    def reversed(self) -> "Faces":
        return Faces(self.end, self.start, self.boundary, self.segment, -self.direction).chosen(slice(None, None, -1))

    @property
    def corners(self) -> Array:
        return np.vstack([self.start, self.end[-1:]])

    @property
    def length(self) -> Array:
        return np.hypot(*(self.end - self.start).T)

    @property
    def tangent(self) -> Array:
        return (self.end - self.start) / self.length[:, None]

    @property
    def normal(self) -> Array:
        """To the left."""
        return self.tangent[:, ::-1] * [-1, 1]


def together(parts: Sequence[Faces]) -> Faces:
    return Faces(*map(np.concatenate, zip(*parts, strict=True)))


def neighbours_before(faces: Faces) -> Array:
    """Return the face that ends where each begins, or −1. They are ring after ring."""
    before = np.arange(len(faces.start)) - 1
    firsts = np.flatnonzero(np.r_[True, (faces.start[1:] != faces.end[:-1]).any(axis=1)])
    lasts = np.r_[firsts[1:], len(before)] - 1
    before[firsts] = np.where((faces.start[firsts] == faces.end[lasts]).all(axis=1), lasts, -1)
    return before


def neighbours_after(faces: Faces) -> Array:
    before = neighbours_before(faces)
    after = np.full(len(before), -1)
    after[before[before >= 0]] = np.flatnonzero(before >= 0)
    return after


@dataclass(frozen=True)
class Outline:
    """The gas lies to the left of every face. The order of the user's points and boundaries leaves no trace in theirs.

    Lengths are over `size`, and measured from `origin`, so that the domain fits into the unit square.
    """

    rings: list[Faces]
    """The outer one, and then the bodies. About an axis, one may begin and end on it."""
    origin: Array
    size: float
    axisymmetric: bool

    @functools.cached_property
    def faces(self) -> Faces:
        return together(self.rings)

    @functools.cached_property
    def gas(self) -> Any:
        outer, *bodies = (shapely.Polygon(ring.corners) for ring in self.rings)
        region = shapely.difference(outer, shapely.union_all(bodies)) if bodies else outer
        shapely.prepare(region)
        return region

    @property
    def widths(self) -> Array:
        """Of the box from the origin that holds it all."""
        return self.rings[0].corners.max(axis=0)

    def depth(self, y: Any) -> Any:
        """Return what turns a length at this height into an area, and an area into a volume."""
        return 2 * np.pi * y if self.axisymmetric else np.ones_like(y)

    @property
    def volume(self) -> float:
        return float(self.gas.area * self.depth(self.gas.centroid.y))

    def areas(self, faces: Faces) -> Array:
        return faces.length * self.depth((faces.start[:, 1] + faces.end[:, 1]) / 2)

    def unscaled(self, points: Array) -> Array:
        return self.origin + self.size * points


def outline_of(boundaries: Mapping[str, Boundary], axisymmetric: bool) -> Outline:
    return _Joining(boundaries, axisymmetric).outline()


class _Joining:
    def __init__(self, boundaries: Mapping[str, Boundary], axisymmetric: bool) -> None:
        self.names = list(boundaries)
        self.boundaries = list(boundaries.values())
        self.axisymmetric = axisymmetric
        every = np.vstack([boundary.points for boundary in self.boundaries])
        self.origin = every.min(axis=0) * [1, not axisymmetric]
        self.size = float((every.max(axis=0) - self.origin).max())
        if not 1e-100 < self.size < 1e100:
            raise InputError(f"the boundaries span {self.size:g}, which encloses no gas")

    def outline(self) -> Outline:
        pieces = [piece for number in range(len(self.names)) for piece in self._pieces(number)]
        rings = [_from_least_corner(ring) for ring in self._rings(pieces)]
        self._refuse_crossings(rings)
        outer, *bodies = sorted(rings, key=lambda ring: (-round(_area(ring), 14), *ring.start[0]))
        self._refuse_strays(outer, bodies)
        return Outline([outer, *(body.reversed() for body in bodies)], self.origin, self.size, self.axisymmetric)

    def _place(self, point: Any) -> str:
        x, y = self.origin + self.size * np.asarray(point)
        return f"({x:.6g}, {y:.6g})"

    def _on_axis(self, points: Array) -> Any:
        return self.axisymmetric & (points[..., 1] == 0)

    def _pieces(self, number: int) -> list[Faces]:
        """Return a boundary's faces, cut wherever it meets the axis. Those that lie on the axis are left out."""
        name = self.names[number]
        points = (self.boundaries[number].points - self.origin) / self.size
        if self.axisymmetric:
            if points[:, 1].min() < -JOINED:
                raise InputError(
                    f"{name} crosses the axis, and reaches {self._place(points[points[:, 1].argmin()])}. About an "
                    "axis y is the radius, so draw only the half with y ≥ 0"
                )
            points[np.abs(points[:, 1]) <= JOINED, 1] = 0
        if len(points) > 2 and np.hypot(*(points[-1] - points[0])) <= JOINED:
            points[-1] = points[0]
        elif self.boundaries[number].closed:
            points = np.vstack([points, points[:1]])
        segments = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > DOUBLED)
        if not len(segments):
            raise InputError(f"{name} has no length: all its points are at {self._place(points[0])}")
        corners = np.vstack([points[segments], points[-1:]])
        faces = Faces(corners[:-1], corners[1:], np.full(len(segments), number), segments, np.ones(len(segments), int))
        parts = np.split(np.arange(len(segments)), np.flatnonzero(self._on_axis(faces.start[1:])) + 1)
        pieces = [faces.chosen(rows) for rows in parts if not self._on_axis(faces.chosen(rows).corners).all()]
        if not pieces:
            raise InputError(f"{name} lies on the axis, which needs no boundary; leave it out")
        return pieces

    def _rings(self, pieces: list[Faces]) -> list[Faces]:
        """End 2k is where piece k begins, and 2k + 1 where it ends."""
        ends = np.array([[piece.start[0], piece.end[-1]] for piece in pieces]).reshape(-1, 2)
        partners = [self._partner(end, ends, pieces) for end in range(len(ends))]
        for end, partner in enumerate(partners):
            if partner >= 0:
                ends[end] = min(ends[end], ends[partner], key=tuple)
        unused = set(range(len(pieces)))
        rings = []
        for end in sorted(range(len(ends)), key=lambda end: partners[end] >= 0):
            parts = []
            while end >= 0 and end // 2 in unused:
                unused.remove(end // 2)
                piece = pieces[end // 2].reversed() if end % 2 else pieces[end // 2]
                start = np.vstack([ends[end], piece.start[1:]])
                parts.append(piece._replace(start=start, end=np.vstack([start[1:], ends[end ^ 1]])))
                end = partners[end ^ 1]
            if parts:
                rings.append(together(parts))
        return rings

    def _partner(self, end: int, ends: Array, pieces: list[Faces]) -> int:
        """Return the end that this one meets, or −1 if it lies on the axis."""
        if self._on_axis(ends[end]):
            return -1
        distances = np.hypot(*(ends - ends[end]).T)
        distances[end] = np.inf
        met = np.flatnonzero(distances <= JOINED)

        def owner(of: Any) -> str:
            return self.names[pieces[of // 2].boundary[0]]

        if len(met) > 1:
            names = ", ".join(sorted({owner(each) for each in (end, *met)}))
            raise InputError(
                f"{len(met) + 1} ends meet at {self._place(ends[end])}, where only two may: those of {names}"
            )
        if not len(met):
            nearest = distances.argmin()
            advice = ". If it is a whole outline, make it closed" if nearest == end ^ 1 else ""
            raise InputError(
                f"there is a gap: {owner(end)} ends at {self._place(ends[end])}, and the nearest end is that of "
                f"{owner(nearest)} at {self._place(ends[nearest])}, {distances[nearest] * self.size:.3g} away{advice}"
            )
        return int(met[0])

    def _refuse_crossings(self, rings: list[Faces]) -> None:
        """Only neighbours may touch, and they must not fold back onto each other."""
        faces = together(rings)
        lines = shapely.linestrings(np.stack([faces.start, faces.end], axis=1))
        first, second = shapely.STRtree(lines).query(lines, "dwithin", DOUBLED / 2)
        ring_of = np.repeat(np.arange(len(rings)), [len(ring.start) for ring in rings])
        follows = (faces.end[first] == faces.start[second]).all(axis=1)
        precedes = (faces.start[first] == faces.end[second]).all(axis=1)
        span = np.bincount(ring_of)[ring_of[first]] - 1
        are_neighbours = (ring_of[first] == ring_of[second]) & (
            (follows & (second == first + 1)) | (precedes & (second == first + span))
        )
        tangent = faces.tangent
        folds = np.hypot(*(tangent[first] + tangent[second]).T) < 1e-7
        wrong = np.flatnonzero((first < second) & (folds | ~are_neighbours))
        if not len(wrong):
            return
        one = first[wrong[0]]
        other = second[wrong[0]]
        place = self._place(shapely.get_coordinates(shapely.shortest_line(lines[one], lines[other]))[0])
        name = self.names[faces.boundary[one]]
        met = "itself" if faces.boundary[one] == faces.boundary[other] else self.names[faces.boundary[other]]
        if folds[wrong[0]]:
            raise InputError(f"{name} runs back along {met} at {place}; a plate needs some thickness")
        raise InputError(f"{name} crosses or touches {met} at {place}; boundaries may meet only at their ends")

    def _refuse_strays(self, outer: Faces, bodies: list[Faces]) -> None:
        """No rings cross, so one point tells where each lies."""
        if _area(outer) < DOUBLED:
            raise InputError(f"{self._named(outer)} encloses no area")
        polygons = np.array([shapely.Polygon(ring.corners) for ring in (outer, *bodies)])
        for number, body in enumerate(bodies, 1):
            point = (body.start[0] + body.end[0]) / 2
            around = [each for each in np.flatnonzero(shapely.contains_xy(polygons, *point)) if each != number]
            if 0 not in around:
                raise InputError(
                    f"{self._named(body)} lies outside {self._named(outer)}, at {self._place(point)}; the gas must be "
                    "one region, with every body inside it"
                )
            if len(around) > 1:
                raise InputError(
                    f"{self._named(body)} lies inside the body {self._named(bodies[around[1] - 1])}, at "
                    f"{self._place(point)}, where there is no gas"
                )

    def _named(self, ring: Faces) -> str:
        return " with ".join(self.names[number] for number in np.unique(ring.boundary))


def _signed_area(ring: Faces) -> float:
    """A stretch of the axis that closes it adds nothing."""
    return float(np.sum(ring.start[:, 0] * ring.end[:, 1] - ring.start[:, 1] * ring.end[:, 0]) / 2)


def _area(ring: Faces) -> float:
    return abs(_signed_area(ring))


def _from_least_corner(ring: Faces) -> Faces:
    """Return it anticlockwise, and if it is closed, from the corner with the least x and then y."""
    ring = ring.reversed() if _signed_area(ring) < 0 else ring
    if (ring.start[0] != ring.end[-1]).any():
        return ring
    return ring.chosen(np.roll(np.arange(len(ring.start)), -np.lexsort(ring.start.T[::-1])[0]))
