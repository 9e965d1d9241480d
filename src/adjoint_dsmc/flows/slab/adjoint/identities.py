"""Exact ties among a flow's gradients. How far the solved ones miss them is a check that needs no basis.

None is built into the solver. In a steady flow, the one that is, that faster streaming, collisions and force only speed
up the clock, gives the gradient in the width, and so can check nothing.
"""

import numpy as np

from ....support.checks import Array
from ...gas_effects import at_the_same_clock
from ...results.result import Gain, Powers
from ..geometry import SIDES
from ..tallies import Tally, WallTally, samples_of
from ..tape import SlabTape


def are_known(tape: SlabTape) -> bool:
    return tape.steady or tape.scalable_start


def directions(tape: SlabTape) -> Array:
    """Return (identity, parameter): how the parameters move.

    First, all speeds grow alike; in time, the clock is slowed by as much. Second, both walls move together.
    """
    scaled = tape.scaled
    faster = at_the_same_clock(scaled.gas)
    for wall, side in enumerate(SIDES):
        faster[f"{side}.temperature"] = 2 * scaled.temperature[wall]
        faster[f"{side}.velocity"] = scaled.velocity[wall] - _fixed_velocity(tape)
    if tape.steady:
        faster |= {"force": 2 * scaled.force, "log_rate": 1 + faster["log_rate"]}
        together = {f"{side}.velocity": 1.0 for side in SIDES}
        return np.array([scaled.direction(faster), scaled.direction(together)])
    faster |= {"force": scaled.force, "streaming": -1.0}
    return np.r_[scaled.direction(faster), 2 * tape.start["temperature"]][None]


def exact_slopes(tally: Tally, tape: SlabTape) -> Array:
    """Return (sample, identity): a tally's derivatives in those directions, from the tallies themselves."""
    value = samples_of(tally, tape)
    shifted = np.zeros_like(value)
    if isinstance(tally, WallTally):
        power = (2 if tally.gain == Gain.ENERGY else 1) + tape.steady
        if tally.gain == Gain.ENERGY:
            shifted = samples_of(tally._replace(gain=Gain.ALONG_MOMENTUM), tape)
    else:
        across, along, tangential, rotation = tally.powers
        power = across + along + 2 * (tangential + rotation)
        derivative = {
            Powers(across, along - 1, tangential, rotation): along,
            Powers(across, along + 1, tangential - 1, rotation): 2 * tangential,
        }
        for powers, factor in derivative.items():
            if factor:
                shifted += factor * samples_of(tally._replace(powers=powers), tape)
    faster = power * value - _fixed_velocity(tape) * shifted
    return np.column_stack([faster, shifted] if tape.steady else [faster])


def _fixed_velocity(tape: SlabTape) -> float:
    """Return the one about which the speeds grow: in time, the start's."""
    return 0.0 if tape.steady else -tape.units.drift / tape.units.speed
