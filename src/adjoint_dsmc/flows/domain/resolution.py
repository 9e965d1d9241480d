"""The cells, the step and the particles that keep a domain's bias within an accuracy; and the bias that they leave.

Each cell has the biases of a slab's. Their mean over the gas is weighted by the cells' influence.
"""

import math
from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from ..slab.resolution import CELL_BIAS, CROWD_BIAS, STEP_BIAS
from .mesh import MOST_ROOTS, USUAL_ROOTS, Mesh, mesh_of, roots_of
from .survey import Survey, collision_time, free_path

SHARES = {"cell_size": 0.17, "dt": 0.18, "crowd": 0.2, "repeats": 0.07}
"""Of the accuracy, for each cause of bias. The last two are those of too few particles."""
STEEPNESS = 3.2
"""Walls make the flow change about so many times within their length."""
LAYER_SLOPE = 0.3
"""At which the free path grows with the distance from a wall."""
MOST_REPEATS = 0.15
"""Cells are kept large enough that no more of their collisions repeat the last one."""
ROUNDED_DOWN = 1.35
"""Halving leaves a cell about so many times narrower than it may be."""


class Local(NamedTuple):
    """The gas at some points."""

    density: Array
    free_path: Array
    collision_time: Array
    length: Array
    time: Array
    """These two are what must be resolved: the above, or less where the walls change the flow sooner."""
    influence: Array
    widest: Array
    depth: Array

    def molecules(self, area: Array, weight: float) -> Array:
        """Return how many this area holds. `weight` is the density times the volume of one."""
        return self.density * area * self.depth / weight

    def crowd_bias(self, weight: float) -> Array:
        return CROWD_BIAS / self.molecules(self.length**2, weight)

    def repeat_bias(self, area: Array, dt: float, weight: float) -> Array:
        return dt / self.collision_time / self.molecules(area, weight) ** 2


class Resolution(NamedTuple):
    coarseness: float
    """The width of the cells that matter most, over the length that they resolve."""
    cell_size: float | None
    """If all are to be equal."""
    dt: float
    weight: float
    cells: float
    """Roughly."""


def _local(survey: Survey, points: Array, cell: Array) -> Local:
    layout = survey.layout
    gas = layout.case.scaled_gas
    path = free_path(gas, survey.density, survey.temperature)[cell]
    packing = np.ones(len(points))
    if len(layout.wall_panels):
        nearest, distance = layout.nearest_walls(points)
        in_layer = free_path(gas, *survey.layer)[nearest] + LAYER_SLOPE * distance
        packing = np.maximum(path / in_layer.min(axis=1), 1)
    path = gas.shortest_path * path / packing
    time = gas.shortest_time * collision_time(gas, survey.density, survey.temperature)[cell] / packing
    steepness = STEEPNESS / layout.length[cell]
    speed = np.sqrt(survey.temperature / gas.mass.min() + np.sum(survey.velocity**2, axis=1))[cell]
    return Local(
        density=survey.density[cell] * packing,
        free_path=path,
        collision_time=time,
        length=1 / np.hypot(1 / path, steepness),
        time=1 / np.hypot(1 / time, steepness * speed),
        influence=layout.influence[cell],
        widest=layout.length[cell] / 8,
        depth=layout.mesh.outline.depth(points[:, 1]),
    )


def _sensitivity(survey: Survey) -> float:
    """Return the relative change of the results with the gas's viscosity, at most.

    In a thin gas most of the resistance lies at the walls. In a stream or a fast passage, half of it is inertia.
    """
    case = survey.layout.case
    viscous = 1.0
    if case.is_uniform:
        viscous = 0.02
    elif case.stream:
        viscous = 0.5
    elif case.drives.pressure:
        mach_squared = np.average(np.sum(survey.velocity**2, axis=1) / survey.temperature, weights=survey.importance)
        viscous = 0.5 + 0.5 / (1 + mach_squared / 0.03)
    return viscous / (1 + 2.5 * case.knudsen)


def _importance(survey: Survey, local: Local, volume: Array) -> Array:
    """Return each cell's part in the results' bias."""
    weights = local.density * volume * local.influence
    return _sensitivity(survey) * weights / weights.sum()


def _widths(local: Local, coarseness: float) -> Array:
    """This power of the influence gives the least bias for a number of cells."""
    return np.minimum(coarseness * local.length / local.influence ** (1 / 6), local.widest)


class Resolver:
    def __init__(self, survey: Survey) -> None:
        mesh = survey.layout.mesh
        self.survey = survey
        self.local = _local(survey, mesh.centre, np.arange(len(mesh)))
        self.importance = _importance(survey, self.local, mesh.volume)

    def resolution(self, accuracy: float, cell_size: float | None = None, dt: float | None = None) -> Resolution:
        """Its weight is the highest that will do. It is infinite without collisions."""
        local = self.local
        survey = self.survey

        def allowed(cause: str, bias_at_one: Array) -> float:
            total = float(self.importance @ bias_at_one)
            return SHARES[cause] * accuracy / total if total else math.inf

        coarseness = math.sqrt(allowed("cell_size", CELL_BIAS / local.influence ** (1 / 3)))
        widths = np.full(len(local.length), cell_size) if cell_size else _widths(local, coarseness)
        squares = np.sum(survey.velocity**2, axis=1) + 3 * survey.temperature
        longest = 0.15 / math.sqrt(np.average(squares, weights=survey.amounts.sum(axis=1)))
        longest = min(longest, 0.6 / np.average(1 / local.collision_time, weights=survey.importance))
        dt = dt or min(math.sqrt(allowed("dt", STEP_BIAS / local.time**2)), longest)
        for_crowd = allowed("crowd", local.crowd_bias(1.0))
        for_repeats = math.sqrt(allowed("repeats", local.repeat_bias(widths**2, dt, 1.0)))
        cells = float(survey.layout.mesh.area @ widths**-2.0)
        return Resolution(coarseness, cell_size, dt, min(for_crowd, for_repeats), cells)

    def mesh(self, resolution: Resolution) -> Mesh:
        layout = self.survey.layout
        outline = layout.case.outline
        if resolution.cell_size:
            return mesh_of(outline, roots_of(outline, resolution.cell_size))

        def wanted(centres: Array, _: Array) -> Array:
            """Beside a thin wall, the finer side decides."""
            nearest = layout.centres.query(centres, min(4, len(layout.mesh)))[1].reshape(len(centres), -1)
            finest = nearest[np.arange(len(centres)), self.local.length[nearest].argmin(axis=1)]
            return ROUNDED_DOWN * self._sides(_local(self.survey, centres, finest), resolution)

        sides = self._sides(self.local, resolution)[:, 0]
        usual = np.clip(math.sqrt(outline.gas.area / USUAL_ROOTS), sides.min(), sides.max())
        size = max(float(usual), math.sqrt(outline.widths.prod() / MOST_ROOTS))
        return mesh_of(outline, roots_of(outline, size), wanted)

    def _sides(self, local: Local, resolution: Resolution) -> Array:
        """Return (point, 2). Near the axis, where molecules are few and nothing changes with y, a cell grows in y."""
        widths = _widths(local, resolution.coarseness)
        chances = widths / local.free_path + resolution.dt / local.collision_time
        lack = np.clip(chances / (2 * local.molecules(widths**2, resolution.weight)) / MOST_REPEATS, 1, 16)
        in_y = np.minimum(lack, 4) if self.survey.layout.case.domain.axisymmetric else np.sqrt(lack)
        return widths[:, None] * np.c_[lack / in_y, in_y]

    def biases(self, mesh: Mesh, resolution: Resolution) -> dict[str, float]:
        """Return the results' relative bias, by the setting that causes it. Of very many cells, it takes a sample."""
        rows = np.arange(len(mesh))
        if len(rows) > 10**5:
            rows = np.random.default_rng(0).choice(rows, 10**5, replace=False)
        centres = mesh.centre[rows]
        widths = mesh.widths[rows]
        local = _local(self.survey, centres, self.survey.layout.cells_near(centres))
        importance = _importance(self.survey, local, mesh.volume[rows])
        of_repeats = local.repeat_bias(widths.prod(axis=1), resolution.dt, resolution.weight)
        by_cell = {
            "cell_size": CELL_BIAS * np.mean(widths**2, axis=1) / local.length**2,
            "dt": STEP_BIAS * (resolution.dt / local.time) ** 2,
            "particles": local.crowd_bias(resolution.weight) + of_repeats,
        }
        return {setting: float(importance @ np.minimum(bias, 1)) for setting, bias in by_cell.items()}
