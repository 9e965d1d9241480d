"""The wall that a design moves: its points, its corners, and which of them stay."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
import shapely

from ..flows.domain.boundaries import Boundary, Mirror
from ..flows.domain.case import DomainCase
from ..flows.domain.geometry import Domain
from ..support.checks import Array, InputError, suggestion
from .polyline import Polyline
from .rules import SYMMETRIES, ShapeRules

SAME = 2e-4
ALMOST = 2e-3
"""Over the wall's size: how near two places are that count as one; and a held place or a mirror image to the wall."""
FLAT = 1e-6
CORNER = np.radians(25)
MOST_CORNERS = 24
MOST_DRAWN = 200
"""Of the points of a finer drawing, only so many are used."""
FEWEST_SEGMENTS = 48
SEGMENTS_A_MODE = 3


@dataclass(frozen=True)
class MovingWall:
    name: str
    domain: Domain
    """As the user has drawn it."""
    line: Polyline
    """It runs in the user's direction, and has enough points to bend."""
    gas_side: int
    """1 if the gas lies to the left of the line, and else −1."""
    is_corner: Array
    is_pinned: Array
    """(point, 2): whether it stays, along x and along y."""
    mirrored: dict[int, Array]
    """For each coordinate in which it stays symmetric, the image of each point."""
    box: Array
    """The least x and y that a point may have, and the greatest."""
    first: int
    """The point at which the drawing begins. It is not the line's first if the axis closes the drawing."""

    @property
    def size(self) -> float:
        return size_of(self.line)

    def line_at(self, points: Array) -> Polyline:
        return Polyline(points, self.line.is_closed)

    def domain_at(self, points: Array) -> Domain:
        """The wall begins where the drawing does, and closes in the same way, so a load's place keeps its meaning."""
        drawn = self.domain.boundaries[self.name]
        points = np.roll(points, -self.first, axis=0)
        if (self.line.is_closed or self.first) and not drawn.closed:
            points = np.vstack([points, points[:1]])
        boundary = Boundary(points, drawn.kind, drawn.closed)
        return dataclasses.replace(self.domain, boundaries={**self.domain.boundaries, self.name: boundary})

    def gradient_from(self, of_boundary: Array) -> Array:
        """The first axis has the points of `domain_at`."""
        count = len(self.line.points)
        gradient = of_boundary[:count].copy()
        gradient[0] += of_boundary[count:].sum(axis=0)
        return np.roll(gradient, self.first, axis=0)


def size_of(line: Polyline) -> float:
    return float(np.ptp(line.points, axis=0).max())


def wall_name(case: DomainCase, name: object) -> str:
    walls = [case.names[number] for number in case.walls]
    if not walls:
        raise InputError("this domain has no wall, so there is no shape to design")
    if name is None and len(walls) > 1:
        raise InputError(f"name the boundary whose shape may change; choose from {', '.join(walls)}")
    if name is not None and (not isinstance(name, str) or name not in walls):
        raise InputError(f"boundary must name a wall, and {name!r} is none; {suggestion(str(name), walls)}")
    return walls[0] if name is None else str(name)


def moving_wall(case: DomainCase, name: str, rules: ShapeRules) -> MovingWall:
    marks = _Marks(case, name)
    marks.hold(rules.hold)
    for word in rules.keep:
        marks.keep(word)
    marks.add_corners()
    places = marks.places(max(FEWEST_SEGMENTS, SEGMENTS_A_MODE * rules.modes))
    drawn = marks.line
    line = Polyline(drawn.at(places), drawn.is_closed)

    is_pinned = np.transpose([marks.among(pins, places) | marks.is_held(places) for pins in marks.pins])
    images = {axis: marks.images(places, axis) for axis in marks.mirrors}
    return MovingWall(
        name=name,
        domain=case.domain,
        line=line,
        gas_side=marks.gas_side,
        is_corner=marks.among(marks.corners, places) | is_pinned.any(axis=1),
        is_pinned=is_pinned,
        mirrored={axis: drawn.apart(image[:, None], places).argmin(axis=1) for axis, image in images.items()},
        box=marks.box,
        first=int(np.abs(places - marks.first).argmin()),
    )


def drawn_line(domain: Domain, name: str) -> tuple[Polyline, int]:
    """Return the wall without doubled points and without its stretches on the axis, and the side of the gas."""
    faces = domain._outline.faces
    own = faces.chosen(faces.boundary == list(domain.boundaries).index(name))
    gas_side = int(own.direction[0])
    own = own if gas_side > 0 else own.reversed()
    own = own.chosen(np.argsort(own.segment))
    is_on_axis = domain.axisymmetric & (own.end[:, 1] == 0)
    breaks = np.flatnonzero((own.end != np.roll(own.start, -1, axis=0)).any(axis=1) | is_on_axis)
    if len(breaks) > 1:
        raise InputError(f"{name} meets the axis between its ends; make each piece a boundary of its own")
    points = domain.boundaries[name].points
    if not len(breaks):
        return Polyline(points[own.segment], True), gas_side
    own = own.chosen(np.roll(np.arange(len(own.segment)), -breaks[0] - 1))
    points = points[np.r_[own.segment, own.segment[-1] + 1] % len(points)]
    points[domain.axisymmetric & (own.corners[:, 1] == 0), 1] = 0
    return Polyline(points, False), gas_side


class _Marks:
    """Places along the wall as it was drawn."""

    def __init__(self, case: DomainCase, name: str) -> None:
        self.case = case
        self.name = name
        self.line, self.gas_side = drawn_line(case.domain, name)
        self.size = size_of(self.line)
        self.same = SAME * self.size
        self.pins: tuple[list[float], list[float]] = [], []
        """Those that stay along x, and along y."""
        self.held_pieces: list[tuple[float, float]] = []
        """The straight ones between two held points."""
        self.corners: list[float] = []
        self.mirrors: list[int] = []
        beginning = case.domain.boundaries[name].points[0]
        self.first = self._place_of(beginning) if beginning[1] > self.same else 0.0
        self.box = np.array([[-np.inf, -np.inf], [np.inf, np.inf]])
        for end in () if self.line.is_closed else (0, -1):
            self.pins[1].append(self.line.places[end])
            if not case.domain.axisymmetric or self.line.points[end, 1]:
                self.pins[0].append(self.line.places[end])
        if self._is_halved():
            self.keep("length")

    def _is_halved(self) -> bool:
        """Tell a half of a body on a mirror along x. Its ends cannot slide, and it is not to overhang them."""
        boundaries = self.case.domain.boundaries.values()
        mirrors = [each.points for each in boundaries if isinstance(each.kind, Mirror)]
        level = shapely.MultiLineString([points for points in mirrors if np.ptp(points[:, 1]) <= self.same])
        on_mirrors = shapely.dwithin(level, shapely.points(self.line.points[[0, -1]]), self.same)
        return bool(on_mirrors.all()) and not self.line.is_closed

    def hold(self, entries: tuple[int | tuple[float, float], ...]) -> None:
        points = self.case.domain.boundaries[self.name].points
        held = []
        for entry in entries:
            if isinstance(entry, int) and not -len(points) <= entry < len(points):
                raise InputError(f"hold: {self.name} has the points 0 to {len(points) - 1}, and no point {entry}")
            point = points[entry] if isinstance(entry, int) else np.array(entry)
            gap = self.line.geometry.distance(shapely.Point(point))
            if gap > ALMOST * self.size:
                raise InputError(f"hold: ({point[0]:g}, {point[1]:g}) is not on {self.name}, but {gap:.3g} from it")
            held.append(self._place_of(point))
        for pins in self.pins:
            pins += held
        bounds = np.union1d(self.line.places, held)
        is_held = self.among(held, bounds)
        self.held_pieces = [(bounds[row], bounds[row + 1]) for row in np.flatnonzero(is_held[:-1] & is_held[1:])]

    def is_held(self, places: Array) -> Array:
        starts, ends = np.reshape(self.held_pieces, (-1, 2)).T
        return np.sum((starts <= places[:, None]) & (places[:, None] <= ends), axis=1) > 0

    def _place_of(self, point: Array) -> float:
        """It is that of a drawn point, if one is near."""
        distances = np.hypot(*(self.line.points - point).T)
        if distances.min() <= self.same:
            return float(self.line.places[distances.argmin()])
        return float(self.line.place_of(point))

    def keep(self, word: str) -> None:
        if word == "length":
            self._keep_extreme(0, -1)
            self._keep_extreme(0, 1)
        elif word == "width":
            self._keep_extreme(1, 1)
            if not self.case.domain.axisymmetric:
                self._keep_extreme(1, -1)
        elif word == "throat":
            self._keep_extreme(1, self._side_of_passage())
        elif word in SYMMETRIES and not (word == "symmetry" and self.case.domain.axisymmetric):
            self._keep_symmetry(word)

    def _side_of_passage(self) -> int:
        """Return 1 if the gas lies above the wall, and −1 if below."""
        across = self.gas_side * self.line.sides[:, 0].sum()
        touches_axis = self.case.domain.axisymmetric and not self.line.points[:, 1].all()
        if abs(across) <= self.same or touches_axis:
            raise InputError(f"keep: {self.name} has no throat, since it is not one side of a passage along x")
        return int(np.sign(across))

    def _extreme(self, direction: Array) -> tuple[Array, float]:
        """Return the places of the points that lie farthest in a direction, and the one that stands for them all."""
        line = self.line
        reach = line.points @ direction
        is_extreme = reach >= reach.max() - FLAT * self.size
        points = line.points[is_extreme]
        places = line.places[: len(reach)][is_extreme]
        if self.case.domain.axisymmetric and not points[:, 1].all():
            return places, float(places[points[:, 1].argmin()])
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        is_on_face = line.geometry.distance(shapely.Point(middle)) <= self.same
        return places, self._place_of(middle) if is_on_face else float(places[0])

    def _keep_extreme(self, axis: int, sign: int) -> None:
        """No point passes it, and one stays on it."""
        places, chosen = self._extreme(sign * np.eye(2)[axis])
        self.box[int(sign > 0), axis] = sign * np.max(sign * self.line.points[:, axis])
        if not np.isin(places, self.pins[axis]).any():
            self.pins[axis].append(chosen)

    def _keep_symmetry(self, word: str) -> None:
        axis = SYMMETRIES[word]
        gap = shapely.distance(self.line.geometry, shapely.points(self._mirrored(self._thinned(), axis))).max()
        if gap > ALMOST * self.size:
            line = f"{'xy'[axis]} = {self._middle[axis]:g}"
            raise InputError(f"keep: {self.name} has no {word} about {line}; its mirror image lies {gap:.3g} from it")
        self.mirrors.append(axis)

    @property
    def _middle(self) -> Array:
        return (self.line.points.min(axis=0) + self.line.points.max(axis=0)) / 2

    def _mirrored(self, places: Array, axis: int) -> Array:
        points = self.line.at(places)
        points[:, axis] = 2 * self._middle[axis] - points[:, axis]
        return points

    def images(self, places: Array, axis: int) -> Array:
        return self.line.place_of(self._mirrored(places, axis))

    def add_corners(self) -> None:
        """A body may also grow an edge where the stream first meets it, and where it leaves."""
        turns = self.line.turns
        too_mild = np.sort(turns)[-MOST_CORNERS - 1] + 1e-6 if len(turns) > MOST_CORNERS else 0
        self.corners += self.line.places[: len(turns)][turns > max(CORNER, too_mild)].tolist()
        if self.line.is_closed:
            stream = self.case.stream
            along = np.array(stream.velocity) / stream.speed if stream else np.array([1, 0])
            self.corners += [self._extreme(sign * along)[1] for sign in (-1, 1)]

    def _thinned(self) -> Array:
        """Return the places of the drawn points that are used."""
        line = self.line
        if len(line.points) <= MOST_DRAWN:
            return line.places[: len(line.points)]
        numbered = shapely.LineString(np.c_[line.corners, line.places])
        slack = FLAT * self.size
        while shapely.get_num_points(simpler := numbered.simplify(slack, preserve_topology=False)) > MOST_DRAWN:
            slack *= 1.5
        return shapely.get_coordinates(simpler, include_z=True)[:, 2]

    def places(self, segments: int) -> Array:
        """Return those of all points. A piece that is held needs no more of them."""
        line = self.line
        chosen = self._joined([0.0], [*self.pins[0], *self.pins[1], *self.corners, self.first], self.same)
        chosen = self._joined(chosen, self._thinned().tolist(), self.same)
        for axis in self.mirrors:
            chosen = self._joined(chosen, self.images(np.array(chosen), axis).tolist(), ALMOST * self.size)
        bounds = np.sort([*chosen, line.length] if line.is_closed else chosen)
        is_held = self.is_held((bounds[:-1] + bounds[1:]) / 2)
        places = []
        for start, end, stays in zip(bounds[:-1], bounds[1:], is_held, strict=True):
            parts = 1 if stays else math.ceil(segments * (end - start) / line.length - 0.01)
            places.append(np.linspace(start, end, max(parts, 1), endpoint=False))
        return np.concatenate(places if line.is_closed else [*places, bounds[-1:]])

    def among(self, marked: list[float], places: Array) -> Array:
        """Return flags for the places that are marked."""
        return np.sum(self.line.apart(places[:, None], np.array(marked)) <= self.same, axis=1) > 0

    def _joined(self, places: list[float], further: list[float], near: float) -> list[float]:
        joined = list(places)
        for place in further:
            if self.line.apart(np.array(joined), place).min() > near:
                joined.append(place)
        return joined
