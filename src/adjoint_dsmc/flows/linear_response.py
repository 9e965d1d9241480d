"""The tallies of a small signal, from the slopes."""

import dataclasses
import math

import numpy as np

from ..kernels.flow.cells import TALLIED
from ..support.checks import Array
from ..support.statistics import as_groups
from .small_signal import ODD_GAINS, ODD_MONOMIALS, Signal
from .tape import Means, Tape
from .zones import onto_cells

RESTING_GAINS = np.array([[-1.0, 0, 0], [1.0, 0, 0]])


def _resting_mean(a: int, b: int, c: int) -> float:
    """Return the mean of v_x^a v_y^b (v_y² + v_z²)^c at unit temperature."""

    def normal(power: int) -> int:
        return 0 if power % 2 else math.prod(range(1, power, 2))

    return normal(a) * sum(math.comb(c, k) * normal(b + 2 * k) * normal(2 * (c - k)) for k in range(c + 1))


RESTING_MEANS = np.array([_resting_mean(*powers) for powers in TALLIED])


def with_signal(tape: Tape, signal: Signal, resting: Tape) -> Tape:
    """Return the tape with the tallies that the signal decides. For a very small one, it may be its own `resting`."""

    def answers(here: Array, there: Array, odd: Array) -> Array:
        moved = here @ signal.motion
        heated = (here + there) @ signal.heating / 2
        return as_groups(np.where(odd, moved, heated + moved / 2))

    cells = tape.settings.cells
    assert tape.slopes and resting.slopes
    slopes = tape.slopes.fine
    at_rest = resting.slopes.fine
    gains = RESTING_GAINS + answers(slopes.walls, at_rest.walls, ODD_GAINS)
    sums = RESTING_MEANS / cells + onto_cells(tape.zones, cells) @ answers(slopes.gas, at_rest.gas, ODD_MONOMIALS)
    means = Means(
        walls=np.where(signal.decides(ODD_GAINS), gains, tape.means.walls),
        cells=np.where(signal.decides(ODD_MONOMIALS), sums, tape.means.cells),
    )
    return dataclasses.replace(tape, means=means, passive_error=signal.passive_error)
