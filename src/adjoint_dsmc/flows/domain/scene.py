"""A case and its cells, as the kernels take them."""

import itertools

import numpy as np
import shapely

from ...kernels.flow.domain import cells as cell_kernels
from ...kernels.flow.domain.state import MIRROR, OPEN, Clearances, Inlets, Lattice, Surfaces
from ...kernels.flow.walls import compiled_walls
from ...physics.walls import Wall
from ...support.checks import Array
from .case import DomainCase
from .mesh import FINEST, Mesh
from .outline import Outline

SLACK = 1e-11
"""By which the boxes around the faces are widened."""


def surfaces_of(case: DomainCase, panel_counts: Array) -> Surfaces:
    faces = case.outline.faces
    walls = list(case.walls.values()) or [Wall(1.0)]
    laws = [wall.for_species(name) for wall in walls for name in case.scaled_gas.names]
    by_boundary = np.where(case.is_wall, np.cumsum(case.is_wall) - 1, np.where(case.is_open, OPEN, MIRROR))
    boxes, links = _tree(case.outline)
    return Surfaces(
        axisymmetric=case.domain.axisymmetric,
        faces=np.ascontiguousarray(np.c_[faces.start, faces.tangent, faces.length, faces.direction]),
        wall=by_boundary[faces.boundary],
        first_panel=np.r_[0, np.cumsum(panel_counts)],
        boxes=boxes,
        links=links,
        walls=compiled_walls([law.scatter for law in laws], [law.numbers for law in laws]),
    )


def _tree(outline: Outline) -> tuple[Array, Array]:
    """Neighbours along a ring lie close together, so each node has a range of faces. Rings are parted first."""
    faces = outline.faces
    ring_ends = np.cumsum([len(ring.start) for ring in outline.rings]).tolist()
    ranges = []
    waiting = [(0, len(faces.start))]
    while waiting:
        first, last = waiting.pop()
        ranges.append((first, last))
        if last - first > 1:
            inside = [end for end in ring_ends if first < end < last]
            middle = inside[0 if first == 0 else len(inside) // 2] if inside else (first + last) // 2
            waiting += [(middle, last), (first, middle)]
    firsts, lasts = np.transpose(ranges)
    lower = np.minimum.reduceat(np.vstack([np.minimum(faces.start, faces.end), [0, 0]]), np.ravel(ranges))[::2]
    upper = np.maximum.reduceat(np.vstack([np.maximum(faces.start, faces.end), [0, 0]]), np.ravel(ranges))[::2]
    after = np.arange(len(ranges)) + 2 * (lasts - firsts) - 1
    boxes = np.c_[(lower + upper) / 2, (upper - lower) / 2 + SLACK]
    return np.ascontiguousarray(boxes), np.ascontiguousarray(np.c_[after, np.where(lasts - firsts == 1, firsts, -1)])


def inlets_of(case: DomainCase, weight: float) -> Inlets:
    """`weight` is the density times the volume for which one molecule stands."""
    faces = case.outline.faces
    gas = case.scaled_gas
    areas = case.outline.areas(faces)
    rates = np.zeros((len(areas), len(gas)))
    states = np.zeros((len(areas), 3))
    for boundary, reservoir in case.reservoirs.items():
        rows = faces.boundary == boundary
        inward = faces.normal[rows] @ reservoir.velocity
        rates[rows] = areas[rows, None] * reservoir.flux(inward[:, None], gas.mass) * gas.simulated_share / weight
        states[rows] = np.c_[
            np.full_like(inward, reservoir.temperature), inward, faces.tangent[rows] @ reservoir.velocity
        ]
    face, species = (np.ascontiguousarray(places) for places in np.nonzero(rates > 1e-15 * rates.sum()))
    return Inlets(np.cumsum(rates[face, species]), face, species, states[face])


def lattice_of(mesh: Mesh) -> Lattice:
    """A place without gas, which only round-off can lead to, is in one more cell after the mesh's."""
    roots = mesh.roots
    leaves = mesh.leaves
    root = (leaves.corner >> FINEST) @ [1, roots.counts[0]]
    halvings = np.zeros((roots.counts.prod(), 2), int)
    np.maximum.at(halvings, root, leaves.halvings)
    sizes = 2 ** halvings.sum(axis=1)
    firsts = np.cumsum(sizes) - sizes

    cells_in_leaf = np.bincount(mesh.leaf, minlength=len(root))
    is_divided = cells_in_leaf > 1
    entry = np.where(cells_in_leaf == 1, np.cumsum(cells_in_leaf) - 1, len(mesh))
    entry[is_divided] = len(mesh) + 1 + np.arange(is_divided.sum())
    spans = 2 ** (halvings[root] - leaves.halvings)
    counts = spans.prod(axis=1)
    leaf = np.repeat(np.arange(len(root)), counts)
    row, column = np.divmod(np.arange(len(leaf)) - (np.cumsum(counts) - counts)[leaf], spans[leaf, 0])
    corner = (leaves.corner % 2**FINEST) >> (FINEST - halvings[root])
    places = firsts[root[leaf]] + ((corner[leaf, 1] + row) << halvings[root[leaf], 0]) + corner[leaf, 0] + column
    table = np.full(sizes.sum(), len(mesh), np.uint32)
    table[places] = entry[leaf]

    pieces = np.flatnonzero(is_divided[mesh.leaf])
    outlines = [shapely.get_coordinates(mesh.pieces[cell].exterior) for cell in pieces.tolist()]
    return Lattice(
        roots_x=int(roots.counts[0]),
        roots_y=int(roots.counts[1]),
        roots_per_x=float(1 / roots.widths[0]),
        roots_per_y=float(1 / roots.widths[1]),
        roots=(256 * firsts + halvings @ [1, 16]).astype(np.uint32),
        table=table,
        cells=len(mesh) + 1,
        first_piece=np.r_[0, np.cumsum(cells_in_leaf[is_divided])],
        piece_cell=pieces,
        first_corner=np.array([0, *itertools.accumulate(map(len, outlines))]),
        corners=np.vstack([np.empty((0, 2)), *outlines]),
    )


def clearances_of(mesh: Mesh, surfaces: Surfaces, longest_flight: float) -> Clearances:
    """The cell without gas has no reach, so every flight from it is followed."""
    lower, upper = mesh.bounds
    clearances = Clearances(np.zeros((len(mesh) + 1, 4), np.float32), np.full(len(mesh) + 1, -1))
    bounds = np.ascontiguousarray(np.c_[(lower + upper) / 2, (upper - lower) / 2])
    cell_kernels.fill_clearances(surfaces, bounds, longest_flight, clearances)
    return clearances


def cells_at(lattice: Lattice, x: Array, y: Array) -> Array:
    cells = np.empty(len(x), np.uint32)
    cell_kernels.fill_cells(lattice, np.ascontiguousarray(x), np.ascontiguousarray(y), cells)
    return cells
