"""What the loops of a domain work on. About an axis, y is the radius and v_z the speed around the axis."""

from typing import NamedTuple

from ...jit import Out1, Out2, Out3, OutBytes, OutIndices, OutInts1, OutInts2, Singles2
from ..walls import Walls

START_X, START_Y, TANGENT_X, TANGENT_Y, LENGTH, DIRECTION = range(6)
"""A face's numbers. The gas lies to the left of its tangent. The last is −1 if its wall slides against that."""
MIRROR, OPEN = -1, -2
NORMAL_MOMENTUM, ALONG_MOMENTUM, ENERGY, MOLECULES, ARRIVALS, GAINS = range(6)
"""What a panel takes from the gas. Momentum is into it and along its face's tangent; energy is in its own frame."""
COUNT, VELOCITY_X, VELOCITY_Y, SQUARE, ROTATION = range(5)
"""The sums of a snapshot. The last is there only if a species rotates."""
FINEST = 8
"""How many times a root of the grid may be halved."""
NORMAL_X, NORMAL_Y, OFFSET, REACH = range(4)
"""A flight from a cell meets nothing if its squared length is below the reach, and it ends in front of this line."""


class Swarm(NamedTuple):
    """What a domain's molecules have beyond those of any flow. All arrays have room for more than there are."""

    y: Out1
    is_original: OutBytes
    """Whether it has been there since the start."""
    size: OutInts1
    """One number: how many there are."""


class Surfaces(NamedTuple):
    axisymmetric: bool
    faces: Out2
    wall: OutInts1
    """For each face: its place among the walls, or MIRROR or OPEN."""
    first_panel: OutInts1
    """Each face is divided into equal panels, up to the next face's first."""
    boxes: Out2
    """(node, 4): the centres and half-widths of a tree of boxes around the faces. A node's children follow it."""
    links: OutInts2
    """(node, 2): the first node that is not below it; and its face, or −1 if it has children."""
    walls: Walls


class Inlets(NamedTuple):
    """An entry for each species on each face through which molecules enter."""

    ends: Out1
    """The molecules that enter in unit time, through this inlet and all before it."""
    face: OutInts1
    species: OutInts1
    reservoir: Out2
    """(inlet, 3): the temperature, and the velocity along the face's normal and along its tangent."""


class Lattice(NamedTuple):
    """Equal roots, each with a table of the cells in its equal parts."""

    roots_x: int
    roots_y: int
    roots_per_x: float
    roots_per_y: float
    roots: OutIndices
    """For each: where its table begins, times 256; plus 16 times its halvings in y, plus those in x."""
    table: OutIndices
    cells: int
    """An entry beyond these counts the places that a thin wall divides among several cells."""
    first_piece: OutInts1
    piece_cell: OutInts1
    first_corner: OutInts1
    corners: Out2
    """The outlines of those cells. Each ends with its first corner."""


class Clearances(NamedTuple):
    numbers: Singles2
    nearest: OutInts1
    """The only face within each cell's reach, or −1 if there is none."""


class DomainSums(NamedTuple):
    panels: Out3
    """(panel, species, gain)."""
    cells: Out3
    """(cell of the fields, species, sum)."""
