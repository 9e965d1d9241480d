"""Exact ties among a flow's gradients. How far the solved ones miss them is a check that needs no basis.

None is built into the solver. In a steady flow, the one that is, that faster streaming, collisions and force only speed
up the clock, gives the gradient in the width, and so can check nothing.
"""

import numpy as np

from ..support.checks import Array
from .closure import SCALED_PARAMETERS
from .slab import SIDES
from .tallies import ALONG_MOMENTUM, ENERGY, GasTally, Tally, WallTally, samples_of
from .tape import Tape


def are_known(tape: Tape) -> bool:
    return tape.steady or tape.scalable_start


def directions(tape: Tape) -> Array:
    """Return (identity, parameter): how the parameters move.

    First, all speeds grow alike; in time, the clock is slowed by as much. Second, both walls move together.
    """
    scaled = tape.case.in_units(tape.units)
    faster = {"force": 2 * scaled.force, "log_rate": 1 - scaled.exponent}
    for wall, side in enumerate(SIDES):
        faster[f"{side}.temperature"] = 2 * scaled.temperature[wall]
        faster[f"{side}.velocity"] = scaled.velocity[wall] - _fixed_velocity(tape)
    if tape.steady:
        together = {f"{side}.velocity": 1.0 for side in SIDES}
        return np.array([[moves.get(name, 0.0) for name in SCALED_PARAMETERS] for moves in (faster, together)])
    faster |= {"force": scaled.force, "log_rate": -scaled.exponent, "streaming": -1.0}
    return np.r_[[faster.get(name, 0.0) for name in SCALED_PARAMETERS], 2 * tape.start["temperature"]][None]


def exact_slopes(tally: Tally, tape: Tape) -> Array:
    """Return (sample, identity): a tally's derivatives in those directions, from the tallies themselves."""
    value = samples_of(tally, tape.means)
    shifted = np.zeros_like(value)
    if isinstance(tally, WallTally):
        power = (2 if tally.what == ENERGY else 1) + tape.steady
        if tally.what == ENERGY:
            shifted = samples_of(tally._replace(what=ALONG_MOMENTUM), tape.means)
    else:
        a, b, c = tally.powers
        power = a + b + 2 * c
        for factor, powers in ((b, (a, b - 1, c)), (2 * c, (a, b + 1, c - 1))):
            if factor:
                shifted += factor * samples_of(GasTally(powers, tally.place, tally.interval), tape.means)
    faster = power * value - _fixed_velocity(tape) * shifted
    return np.column_stack([faster, shifted] if tape.steady else [faster])


def _fixed_velocity(tape: Tape) -> float:
    """Return the one about which the speeds grow: in time, the start's."""
    return 0.0 if tape.steady else -tape.units.drift / tape.units.speed
