"""The molecules with which a chain begins: a survey's Maxwellians."""

import numpy as np
import shapely

from ...kernels.flow.domain.state import Swarm
from ...kernels.flow.state import Molecules
from ...support.checks import Array
from ...support.threads import blocks
from ..slab.population import rotation_at
from .mesh import Mesh
from .survey import Survey

TRIES = 40


def starting_molecules(survey: Survey, weight: float, spare: int, seed: int) -> tuple[Molecules, Swarm]:
    """Their arrays have room for `spare` more. Counts are rounded at random, and each species' sum by less than one."""
    mesh = survey.layout.mesh
    gas = survey.layout.case.scaled_gas
    generator = np.random.default_rng(seed)
    ends = np.cumsum((survey.amounts / (weight * gas.weight)).T) + generator.random()
    count = int(ends[-1])
    room = count + spare
    molecules = Molecules(
        x=np.empty(room),
        v=np.empty((3, room)),
        mark=np.arange(room, dtype=np.uint32),
        species=np.empty(room, np.uint8),
        rotation=np.zeros(room if gas.rotates else 0),
    )
    swarm = Swarm(y=np.empty(room), is_original=np.ones(room, np.uint8), size=np.array([count]))
    for rows in blocks(count):
        species, cell = np.divmod(np.searchsorted(ends, np.arange(rows.start, rows.stop) + 1), len(mesh))
        molecules.species[rows] = species
        molecules.x[rows], swarm.y[rows] = _places(mesh, cell, generator).T
        spread = np.sqrt(survey.temperature[cell] / gas.mass[species])
        molecules.v[:, rows] = spread * generator.standard_normal((3, len(cell)))
        molecules.v[:2, rows] += survey.velocity[cell].T
        for kind in np.flatnonzero(gas.modes):
            temperature = survey.rotational_temperature[cell[species == kind]]
            molecules.rotation[rows][species == kind] = rotation_at(generator, gas.modes[kind], temperature)
    return molecules, swarm


def _places(mesh: Mesh, cell: Array, generator: np.random.Generator) -> Array:
    """Return a point in each cell, evenly in its volume. In a sliver that no try has hit, any point within it does."""
    places = np.empty((len(cell), 2))
    waiting = np.arange(len(cell))
    for _ in range(TRIES):
        lower, upper = (corner[cell[waiting]] for corner in mesh.bounds)
        shares = generator.random((len(waiting), 2))
        places[waiting] = lower + shares * (upper - lower)
        if mesh.outline.axisymmetric:
            places[waiting, 1] = np.sqrt(lower[:, 1] ** 2 + shares[:, 1] * (upper[:, 1] ** 2 - lower[:, 1] ** 2))
        waiting = waiting[mesh.is_cut[cell[waiting]]]
        waiting = waiting[~shapely.contains_xy(mesh.polygons[cell[waiting]], *places[waiting].T)]
        if not len(waiting):
            return places
    places[waiting] = shapely.get_coordinates(shapely.point_on_surface(mesh.polygons[cell[waiting]]))
    return places
