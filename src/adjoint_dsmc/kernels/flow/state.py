"""What the loops of a flow work on."""

from typing import NamedTuple

from ..jit import Out1, Out2, Out3, OutFlags, OutIndices, OutInts1, OutInts2

DEPTH = 64
"""The samples that wait in a bin, so that their sums can be taken in vector loops and matrix products."""


class Molecules(NamedTuple):
    x: Out1
    v: Out2
    """(axis, molecule)."""
    partner: OutIndices
    """With whom each has last collided; itself, if a wall has emitted it since."""


class Channel(NamedTuple):
    """The lower and the upper wall, and the force on unit mass along y."""

    temperature: Out1
    velocity: Out1
    accommodation: Out1
    force: float


class Collisions(NamedTuple):
    """At unit density, a molecule meets partners of relative speed u at the rate `rate`·u^`exponent`."""

    rate: float
    exponent: float
    alpha: float
    bound: Out1
    """One number: the relative speed at which a candidate is sure to collide. It grows when a pair exceeds it."""
    counts: OutInts1
    """All collisions so far, and those that did not repeat the last one of both molecules."""


class Schedule(NamedTuple):
    """An entry for each step. The last two say what is sampled for the adjoint, which changes no trajectory."""

    flight: Out1
    collision_time: Out1
    snapshot: OutFlags
    sampled_molecules: OutFlags
    sampled_collisions: OutFlags


class Cells(NamedTuple):
    """Equal cells. Cell c holds the molecules order[start[c]:start[c + 1]]."""

    of_molecule: OutIndices
    start: OutIndices
    order: OutIndices


class Tallies(NamedTuple):
    walls: Out2
    """(wall, what): the momentum along x, that along y, and the energy that each wall has gained."""
    cells: Out2
    """(cell, monomial): sums over the molecules in each snapshot."""


class Bins(NamedTuple):
    waiting: Out3
    """(bin, number, DEPTH)."""
    filled: OutInts1
    sums: Out3
    """(bin, row, column)."""


class Samples(NamedTuple):
    """The sums from which the moment adjoint takes its matrices. Powers are those of (|v_x|, e, v_y, v_y² + v_z²)."""

    wanted: bool
    zone_at: OutIndices
    """The zone of each of many equal slices of the gap."""
    slow: float
    """e = 1/(1 + |v_x|/slow)."""
    basis: OutInts2
    across: OutInts2
    along: OutInts2
    """A snapshot sums each product of one of `across` and one of `along`."""
    snapshots: Bins
    """A bin for each zone and sign of v_x."""
    collisions: Bins
    """A bin for each zone."""
    arrivals: Bins
    """A bin for each wall."""
