"""What the loops of a slab work on."""

from typing import NamedTuple

from ...jit import Out1, Out2, Out3, OutFlags, OutIndices, OutInts1, OutInts2
from ..walls import Walls

DEPTH = 64
"""The samples that wait in a bin, so that their sums can be taken in vector loops and matrix products."""
ROTATION, STATE = 3, 4
"""A sample's state has the three axes of its velocity, and then the energy of its rotation."""


class Channel(NamedTuple):
    """The lower and the upper wall, and the force on unit mass along y."""

    walls: Walls
    force: float


class Schedule(NamedTuple):
    """An entry for each step."""

    flight: Out1
    collision_time: Out1
    snapshot: OutFlags


class Tallies(NamedTuple):
    walls: Out2
    """(wall, species and gain): the momentum along x, that along y, and the energy that each wall has gained."""
    cells: Out2
    """(cell, species and monomial): sums over the molecules in each snapshot."""


class Functions(NamedTuple):
    """A basis on one half-space of v_x. Each function after the constant is an earlier one times a variable.

    The variables are |v_x|, v_y and v_y² + v_z²; then one for each slow speed; then three for each window; and last the
    energy of the rotation. All speeds but the windows' centres are times √m, so that each species has the same ones.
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
    species_share: Out1
    """And one for each species."""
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


class Waiting(NamedTuple):
    """Each array begins with the bins, and ends with DEPTH places.

    There is a bin of probes for each zone, sign of v_x and species; then one of arrivals for each wall and species.
    """

    state: Out3
    partners: Out3
    """The state of one partner, and then of the next. Each species gives equally many."""
    density: Out3
    """Of each species."""
    turn: OutInts2
    """Probes of the same turn scatter alike."""
    weight: Out2
    molecules: Out2
    """For how many a probe stands. One that is imagined stands for none."""


class ProbeSums(NamedTuple):
    """The sums from which the gradients follow. Sampling them changes no trajectory."""

    functions: Functions
    choice: Choice
    in_time: bool
    scored: bool
    """These two say which of the columns of `products` are wanted."""
    waiting: Waiting
    filled: OutInts1
    products: Out3
    """(bin, function, column)."""
    collided: Out3
    """(zone and species, effect and slot, function of either half-space)."""
    pushed: Out2
    streamed: Out2
    """These two are (zone and species, function of either half-space)."""
    arrivals: Out2
    """(wall and species, function)."""
    mean_log_kept: Out2
    """(species, partner's species): the mean logarithm of the share that a relaxing molecule leaves to the motion."""
