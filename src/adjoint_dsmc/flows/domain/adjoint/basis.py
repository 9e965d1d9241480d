"""The nodes and functions in which a molecule's worth is expanded after a collision. The case alone sets them."""

import itertools
import math

import numpy as np
import shapely

from ....kernels.flow.domain.probes.chart import ARC, BEFORE, BEND, LENGTH_OF_ANGLE, ORDER, RUN, Chart, fill_coordinates
from ....support.checks import Array
from ..case import DomainCase
from ..features import graded
from ..outline import Faces, neighbours_after, neighbours_before
from ..scene import lattice_of
from ..survey import Survey, free_path
from .elements import CORNER, turns_of

QUADRATIC = [0, 1, 2, 3, 4, 5, 6]
HEAT_FLUX = [7, 8]
OTHER_CUBIC = [9, 10, 11, 12]
ROTATION = [13]
ROTATION_FLUX = [14, 15]
SLOW = [16, 17, 18, 19, 20]
BEAM = [21]
"""Places among the kernels' functions."""
FAR_FROM_EQUILIBRIUM = 4.5
IN_A_HOLLOW = 3
"""The ratio of the highest energy to a wall's from which polynomials alone fail: usually, and where a hollow in the
walls traps cold gas. Short of that, more functions cost nodes and add noise."""
SLOW_WIDTH = 6
BEAM_WIDTH = 15
"""Of the bells' squares, in a wall's and in the stream's variance."""
KNOT_ANGLE = np.radians(24)
KNOT_SLOPE = 0.4
FIRST_DEPTH = 0.3
"""In the shortest free path on a wall."""
DEPTH_RATIO = 2.2
FEWEST_NODES = 60
"""If there is room for fewer, functions are given up."""
COARSEST = 100


def _functions(case: DomainCase, room: float) -> Array:
    """`room` is for nodes times functions."""
    of_walls = [wall.temperature for wall in case.walls.values()]
    sliding = max((abs(wall.velocity) for wall in case.walls.values()), default=0.0)
    of_streams = [each.temperature + each.speed**2 / 3 for each in case.reservoirs.values()]
    highest = max(*of_walls, *of_streams, 0) + sliding**2 / 3
    functions = QUADRATIC + HEAT_FLUX + (ROTATION + ROTATION_FLUX) * case.scaled_gas.rotates
    walls = [case.outline.faces.chosen(body.faces) for body in case.bodies]
    is_hollow = any(turns_of(faces, neighbours_before(faces)).clip(max=0).sum() < -CORNER for faces in walls)
    ratio = IN_A_HOLLOW if is_hollow else FAR_FROM_EQUILIBRIUM
    if highest > ratio * min(of_walls, default=np.inf):
        for further in (SLOW + BEAM * (case.mach > 1), OTHER_CUBIC):
            if len(functions + further) * FEWEST_NODES <= room:
                functions = functions + further
    return np.sort(functions)


def chart_of(survey: Survey, room: int) -> tuple[Chart, float]:
    """Return it, and how many times more unknowns the flow would need. Without collisions there are none.

    `survey` is the guessed one, and `room` is for nodes times functions.
    """
    layout = survey.layout
    case = layout.case
    bare, faces = _bare_chart(survey, _functions(case, room))
    if not case.scaled_gas.collides:
        return bare, 1.0
    corners = layout.mesh.corners()
    centres = np.repeat(layout.mesh.centre, corners[1], axis=0)
    points = np.ascontiguousarray((corners[0] + 0.01 * (centres - corners[0])).T)
    seen = np.empty((3, points.shape[1]))
    fill_coordinates(bare, points[0], points[1], seen)

    coarseness = 1.0
    wanted = 0
    while True:
        knots = [_knots(bare, faces, case, run, seen, coarseness) for run in range(bare.links[:, RUN].max() + 1)]
        depths = _depths(survey, float(seen[2].max()), coarseness)
        chart = _with_nodes(bare, knots, depths, seen)
        nodes = int(chart.nodes.max()) + 1
        wanted = wanted or nodes * len(_functions(case, math.inf))
        if nodes * len(chart.functions) <= room or coarseness > COARSEST:
            return chart, wanted / (nodes * len(chart.functions))
        coarseness *= 1.07


def _bare_chart(survey: Survey, functions: Array) -> tuple[Chart, Faces]:
    """It has no knots yet. If there is no wall, the other boundaries stand in."""
    layout = survey.layout
    case = layout.case
    every = case.outline.faces
    rows = np.concatenate([body.faces for body in case.bodies]) if case.walls else np.arange(len(every.start))
    faces = every.chosen(rows)
    before = neighbours_before(faces)
    after = neighbours_after(faces)
    begins_run = before != np.arange(len(before)) - 1
    begins_run[0] = True
    turn_at_end = np.where(after >= 0, turns_of(faces, before)[after], 0)

    def until_each(amounts: Array) -> Array:
        return np.cumsum(amounts) - amounts

    arc = until_each(faces.length)
    order = arc + LENGTH_OF_ANGLE * until_each(np.maximum(turn_at_end, 0))
    bend = until_each(np.where(turn_at_end > -CORNER, turn_at_end, 0))
    lines = shapely.STRtree(shapely.linestrings(np.stack([faces.start, faces.end], axis=1)))
    nearest = lines.query_nearest(shapely.points(layout.mesh.centre), all_matches=False)[1]
    chart = Chart(
        lattice=lattice_of(layout.mesh),
        nearest=np.r_[nearest, 0].astype(np.int64),
        faces=np.ascontiguousarray(np.c_[faces.start, faces.tangent, faces.length, arc, order, bend]),
        links=np.ascontiguousarray(np.c_[before, after, np.cumsum(begins_run) - 1]),
        first_knot=np.zeros(1, np.int64),
        knots=np.zeros((0, 3)),
        depths=np.zeros(0),
        nodes=np.zeros((0, 0), np.int64),
        scales=_scales(case),
        functions=functions,
    )
    return chart, faces


def _scales(case: DomainCase) -> Array:
    """They only keep the functions of like size, but for the widths of the bells."""
    mass = case.scaled_gas.mass
    of_walls = [wall.temperature for wall in case.walls.values()]
    hottest = max(case.reference.temperature, *of_walls, 0)
    sliding = max((abs(wall.velocity) for wall in case.walls.values()), default=0.0)
    spread = np.sqrt(hottest / mass + (case.reference.speed**2 + sliding**2) / 9)
    stream = np.tile(case.reference.velocity, (len(mass), 1))
    slow = mass / (SLOW_WIDTH * min(of_walls, default=hottest))
    beam = mass / (BEAM_WIDTH * case.reference.temperature)
    return np.ascontiguousarray(np.c_[stream, 1 / spread, 1 / (mass * spread**2), slow, beam])


def _knots(chart: Chart, faces: Faces, case: DomainCase, run: int, seen: Array, coarseness: float) -> Array:
    """Return (knot, 3). They are closer where the wall turns, and near its corners and ends."""
    rows = np.flatnonzero(chart.links[:, RUN] == run)
    own = faces.chosen(rows)
    starts = chart.faces[rows][:, [ARC, ORDER, BEND]]
    is_closed = chart.links[rows[0], BEFORE] >= 0
    parts = np.ceil(own.length / own.length.sum() * 400).astype(int)
    face = np.repeat(np.arange(len(rows)), parts + 1)
    along = np.concatenate([np.linspace(0, length, count + 1) for length, count in zip(own.length, parts, strict=True)])
    path = starts[face] + np.outer(along, [1, 1, 0])
    points = own.start[face] + along[:, None] * own.tangent[face]

    turn = turns_of(own, neighbours_before(own))
    orders = seen[1, seen[0] == run]
    first_fan = 0.0 if is_closed else min(orders.min(initial=np.inf) - path[0, 1], 0) / LENGTH_OF_ANGLE
    last_fan = max(turn[0] if is_closed else (orders.max(initial=0) - path[-1, 1]) / LENGTH_OF_ANGLE, 0)
    fan = np.array([0, LENGTH_OF_ANGLE, 1])
    path = np.vstack([path[0] + first_fan * fan, path, path[-1] + last_fan * fan])
    points = np.vstack([points[:1], points, points[-1:]])

    local = np.minimum(case.features.length_at(points), own.length.sum() / 2)
    ends = np.empty((0, 2)) if is_closed else own.corners[[0, -1]]
    sources = np.vstack([own.start[turn > CORNER][:200], ends[ends[:, 1] > 0] if case.domain.axisymmetric else ends])
    spacing = np.full(len(points), own.length.sum() / 6)
    if len(sources):
        near = np.minimum(case.features.length_at(sources), own.length.sum() / 2) / 5
        spacing = np.minimum(spacing, graded(sources, near, points, KNOT_SLOPE))
    spacing = np.minimum(spacing, np.maximum(local, own.length.sum() / 24))
    steps = np.diff(path[:, 0]) / spacing[1:]
    turning = np.abs(np.diff(path[:, 2])) / KNOT_ANGLE
    need = np.r_[0, np.cumsum(steps + turning + 1e-12)]
    places = np.linspace(0, need[-1], max(2 * round(need[-1] / coarseness / 2), 2) + 1)
    return np.transpose([np.interp(places, need, column) for column in path.T])


def _depths(survey: Survey, farthest: float, coarseness: float) -> Array:
    case = survey.layout.case
    paths = free_path(case.scaled_gas, *survey.layer) * case.scaled_gas.shortest_path
    first = FIRST_DEPTH * min(paths.min(initial=np.inf), case.length / 4) * coarseness
    growth = DEPTH_RATIO ** math.sqrt(coarseness)
    count = max(round(math.log(1 + farthest / first * (growth - 1)) / math.log(growth)), 1)
    depths = growth ** np.arange(count + 1) - 1
    return depths * farthest / depths[-1]


def _with_nodes(bare: Chart, knots: list[Array], depths: Array, seen: Array) -> Chart:
    """A knot has nodes out to where the gas beside it ends, or belongs to another wall."""
    tables = []
    count = 0
    for run, own in enumerate(knots):
        _, orders, distances = seen[:, seen[0] == run]
        reached = np.zeros(len(own))
        interval = np.clip(np.searchsorted(own[:, 1], orders) - 1, 0, len(own) - 2)
        np.maximum.at(reached, np.r_[interval, interval + 1], np.r_[distances, distances])
        is_closed = bare.links[bare.links[:, RUN] == run][0, BEFORE] >= 0
        if is_closed:
            reached[0] = max(reached[0], reached[-1])
            reached = reached[:-1]
        last = np.maximum(np.searchsorted(depths[:-1] + 0.2 * np.diff(depths), reached), 1)
        table = count + (np.cumsum(last + 1) - last - 1)[:, None] + np.minimum(np.arange(len(depths)), last[:, None])
        tables.append(np.vstack([table, table[: int(is_closed)]]))
        count = table.max() + 1
    return bare._replace(
        first_knot=np.r_[0, np.cumsum([len(own) for own in knots])],
        knots=np.ascontiguousarray(np.vstack(knots)),
        depths=depths,
        nodes=np.vstack(tables),
    )


def patches_of(chart: Chart, points: Array) -> Array:
    """Return a number for each point, which it shares with those between the same knots and depths."""
    patch = np.zeros(len(points), int)
    if not chart.nodes.size:
        return patch
    found = np.empty((3, len(points)))
    fill_coordinates(chart, points[:, 0].copy(), points[:, 1].copy(), found)
    for run, (first, last) in enumerate(itertools.pairwise(chart.first_knot)):
        rows = found[0] == run
        patch[rows] = first + np.searchsorted(chart.knots[first + 1 : last - 1, 1], found[1, rows])
    return patch * len(chart.depths) + np.searchsorted(chart.depths[1:-1], found[2])
