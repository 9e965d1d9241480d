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
    """An entry for each step."""

    flight: Out1
    collision_time: Out1
    snapshot: OutFlags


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


class Functions(NamedTuple):
    """A basis on one half-space of v_x. Each function after the constant is an earlier one times a variable.

    The variables are |v_x|, v_y and v_y² + v_z²; then one for each slow speed; then three for each window.
    """

    slow_speeds: Out1
    windows: Out2
    """(window, 2): the v_y at its centre, and its radius."""
    recipes: OutInts2
    """(function, 2): the earlier function, and the variable."""


class Choice(NamedTuple):
    """Which molecules of a snapshot become probes. None do if `share` is empty."""

    level: float
    """About the probes that a molecule gives. The sums are so many times those over all molecules."""
    share: Out1
    """A factor on that for each zone."""
    zone_at: OutIndices
    """The zone of each of many equal slices of the gap."""
    grazing: Out1
    """Two speeds across the gap. Below the first, molecules are chosen the more often the slower; to the second."""
    imagined: float
    """The probes with velocities that no molecule need have, for each probe that is a molecule."""
    hottest: float
    """The largest variance by which they are blurred."""
    beams: Out2
    """(beam, 2): the v_y at its centre, and the radius within which a probe gets a twin."""


class Samples(NamedTuple):
    """The sums from which the gradients follow. Sampling them changes no trajectory."""

    functions: Functions
    choice: Choice
    in_time: bool
    scored: bool
    """These two say which of the columns of `products` are wanted."""
    waiting: Out3
    """(bin, number, DEPTH). There is a bin for each zone and sign of v_x, and then one for each wall."""
    filled: OutInts1
    products: Out3
    """(bin, function, column)."""
    sources: Out3
    """(zone, source, function of either half-space)."""
    arrivals: Out2
    """(wall, function)."""
