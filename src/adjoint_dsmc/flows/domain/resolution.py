"""The cells, the step and the particles that keep a domain's bias within an accuracy; and the bias that they leave.

Each cell has the biases of a slab's. Their mean over the gas is weighted by the pressure and by the cells' influence.
"""

import math
from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from ..slab.resolution import CELL_BIAS, CROWD_BIAS, STEP_BIAS
from .mesh import MOST_ROOTS, USUAL_ROOTS, Mesh, mesh_of, roots_of
from .survey import Survey, collision_time, free_path

SHARES = {"cell_size": 0.17, "dt": 0.18, "particles": 0.27}
"""Of the accuracy, for the bias that each setting causes."""
STEEPNESS = 3.2
"""Walls make the flow change about so many times within their length."""
LAYER_SLOPE = 0.3
"""At which the free path grows with the distance from a wall."""
HYPERSONIC_HASTE = 0.7
"""The fast molecules that heat a body collide so much more often than the rest. It is measured at Mach 25."""
FULL_SPEED = 8192
"""The particles in a chain from which a step costs the same for each."""
ROUNDED_DOWN = 1.35
"""Halving leaves a cell about so many times narrower than it may be."""


class Local(NamedTuple):
    """The gas at some points."""

    density: Array
    temperature: Array
    collision_time: Array
    length: Array
    time: Array
    """These two must be resolved: the free path and the collision time, or less where the walls set less."""
    influence: Array
    widest: Array
    depth: Array

    def molecules(self, area: Array, weight: float) -> Array:
        """Return how many this area holds. `weight` is the density times the volume of one."""
        return self.density * area * self.depth / weight

    def cell_bias(self, square: Array) -> Array:
        """`square` is that of the cells' width."""
        return CELL_BIAS * square / self.length**2

    def step_bias(self, dt: float) -> Array:
        return STEP_BIAS * (dt / self.time) ** 2

    def particle_bias(self, area: Array, dt: float, weight: float) -> Array:
        """Few molecules within a free path meet each other again, and few in a cell do so within one step."""
        crowd = CROWD_BIAS / self.molecules(self.length**2, weight)
        return crowd + dt / self.collision_time / self.molecules(area, weight) ** 2

    def widths(self, coarseness: float, dt: float = 0.0, weight: float = 0.0) -> Array:
        """This power of the influence gives the least bias for a number of cells.

        But a cell is not made so small that its few molecules would add more bias than its size takes away.
        """
        wanted = coarseness * self.length / self.influence ** (1 / 6)
        least = 2 * dt / self.collision_time / CELL_BIAS * (self.length * weight / (self.density * self.depth)) ** 2
        return np.minimum(np.maximum(wanted, least ** (1 / 6)), self.widest)


class Resolution(NamedTuple):
    coarseness: float
    """The width of the cells that matter most, over the length that they resolve."""
    cell_size: float | None
    """If all are to be equal."""
    dt: float
    weight: float
    cells: float
    """Roughly."""


def _local(survey: Survey, points: Array, cell: Array, at_walls: float) -> Local:
    layout = survey.layout
    gas = layout.case.scaled_gas
    path = free_path(gas, survey.density, survey.temperature)[cell]
    packing = np.ones(len(points))
    widest = layout.length[cell] / 8
    if len(layout.wall_panels):
        nearest, distance = layout.nearest_walls(points)
        in_layer = free_path(gas, *survey.layer)[nearest] + LAYER_SLOPE * distance
        packing = np.maximum(path / in_layer.min(axis=1), 1)
        widest = np.minimum(widest, at_walls * layout.length[cell] + distance.min(axis=1) / 2)
    path = gas.shortest_path * path / packing
    time = gas.shortest_time * collision_time(gas, survey.density, survey.temperature)[cell] / packing
    time /= 1 + HYPERSONIC_HASTE * layout.case.mach**2 / (layout.case.mach**2 + 25)
    steepness = STEEPNESS / layout.length[cell]
    speed = np.sqrt(survey.temperature / gas.mass.min() + np.sum(survey.velocity**2, axis=1))[cell]
    return Local(
        density=survey.density[cell] * packing,
        temperature=survey.temperature[cell],
        collision_time=time,
        length=1 / np.hypot(1 / path, steepness),
        time=1 / np.hypot(1 / time, steepness * speed),
        influence=layout.influence[cell],
        widest=widest,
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
    weights = local.density * local.temperature * volume * local.influence
    return _sensitivity(survey) * weights / weights.sum()


class Resolver:
    def __init__(self, survey: Survey, at_walls: float = 1.0) -> None:
        """No cell on a wall is wider than the share `at_walls` of the flow's length there."""
        mesh = survey.layout.mesh
        self.survey = survey
        self.at_walls = at_walls
        self.local = _local(survey, mesh.centre, np.arange(len(mesh)), at_walls)
        self.importance = _importance(survey, self.local, mesh.volume)

    def resolution(self, accuracy: float, cell_size: float | None = None, dt: float | None = None) -> Resolution:
        """Its weight is the highest that will do."""
        local = self.local
        survey = self.survey

        def allowed(setting: str, bias_at_one: Array) -> float:
            """If the collisions hardly matter, any setting will do."""
            share = SHARES[setting] * accuracy
            return share / float(self.importance @ bias_at_one) if self.importance.sum() > share else math.inf

        coarseness = math.sqrt(allowed("cell_size", CELL_BIAS / local.influence ** (1 / 3)))
        dt = dt or min(math.sqrt(allowed("dt", local.step_bias(1.0))), self._longest_step())

        def squares(weight: float) -> Array:
            return np.full(len(local.length), cell_size**2) if cell_size else local.widths(coarseness, dt, weight) ** 2

        def bias(weight: float) -> Array:
            return local.particle_bias(squares(weight), dt, weight) + local.cell_bias(squares(weight) - squares(0.0))

        weight = survey.amount / FULL_SPEED
        while allowed("particles", bias(weight)) < 1:
            weight /= 1.1
        cells = float(survey.layout.mesh.area @ (1 / squares(weight)))
        return Resolution(coarseness, cell_size, dt, weight, cells)

    def _longest_step(self) -> float:
        """A longer one would save no time, since collisions and hits would then take most of it."""
        survey = self.survey
        squares = np.sum(survey.velocity**2, axis=1) + 3 * survey.temperature
        for_flights = 0.15 / math.sqrt(np.average(squares, weights=survey.amounts.sum(axis=1)))
        collisions = np.average(1 / self.local.collision_time, weights=survey.importance)
        return float(min(for_flights, 0.6 / (collisions + survey.arrivals / survey.amount)))

    def mesh(self, resolution: Resolution) -> Mesh:
        layout = self.survey.layout
        outline = layout.case.outline
        if resolution.cell_size:
            return mesh_of(outline, roots_of(outline, resolution.cell_size))

        numbers = resolution.coarseness, resolution.dt, resolution.weight

        def wanted(centres: Array) -> Array:
            """Beside a thin wall, the finer side decides."""
            nearest = layout.centres.query(centres, min(4, len(layout.mesh)))[1].reshape(len(centres), -1)
            finest = nearest[np.arange(len(centres)), self.local.length[nearest].argmin(axis=1)]
            return ROUNDED_DOWN * _local(self.survey, centres, finest, self.at_walls).widths(*numbers)[:, None]

        sides = self.local.widths(*numbers)
        usual = np.clip(math.sqrt(outline.gas.area / USUAL_ROOTS), sides.min(), sides.max())
        size = max(float(usual), math.sqrt(outline.widths.prod() / MOST_ROOTS))
        return mesh_of(outline, roots_of(outline, size), wanted)

    def biases(self, mesh: Mesh, resolution: Resolution) -> dict[str, float]:
        """Return the results' relative bias, by the setting that causes it. Of very many cells, it takes a sample."""
        rows = np.arange(len(mesh))
        if len(rows) > 10**5:
            rows = np.random.default_rng(0).choice(rows, 10**5, replace=False)
        centres = mesh.centre[rows]
        widths = mesh.widths[rows]
        local = _local(self.survey, centres, self.survey.layout.cells_near(centres), self.at_walls)
        importance = _importance(self.survey, local, mesh.volume[rows])
        by_cell = {
            "cell_size": local.cell_bias(np.mean(widths**2, axis=1)),
            "dt": local.step_bias(resolution.dt),
            "particles": local.particle_bias(widths.prod(axis=1), resolution.dt, resolution.weight),
        }
        return {setting: float(importance @ np.minimum(bias, 1)) for setting, bias in by_cell.items()}
