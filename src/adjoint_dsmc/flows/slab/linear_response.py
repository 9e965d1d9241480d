"""The tallies of a small signal, from the slopes."""

import dataclasses
import math

import numpy as np

from ...estimation.jackknife import as_groups
from ...support.checks import Array
from ..results.result import Powers
from ..scaled_gas import ScaledGas
from .adjoint.zones import onto_cells
from .columns import odd_gains, odd_monomials, resting_gains, tallied
from .small_signal import Signal
from .tape import Means, SlabTape


def _resting_means(gas: ScaledGas) -> Array:
    """Return those of all monomials at unit temperature."""

    def normal(power: int) -> int:
        return 0 if power % 2 else math.prod(range(1, power, 2))

    def mean(powers: Powers, mass: float, modes: int) -> float:
        a, b, c, rotation = powers
        of_speeds = normal(a) * sum(math.comb(c, k) * normal(b + 2 * k) * normal(2 * (c - k)) for k in range(c + 1))
        return of_speeds / mass ** ((a + b) / 2 + c) * (modes / 2) ** rotation

    species = zip(gas.fraction, gas.mass, gas.modes, strict=True)
    return np.array([share * mean(powers, mass, modes) for share, mass, modes in species for powers in tallied(gas)])


def with_signal(tape: SlabTape, signal: Signal, resting: SlabTape) -> SlabTape:
    """Return the tape with the tallies that the signal decides. For a very small one, it may be its own `resting`."""

    def answers(here: Array, there: Array, odd: Array) -> Array:
        moved = here @ signal.motion
        heated = (here + there) @ signal.heating / 2
        return as_groups(np.where(odd, moved, heated + moved / 2))

    cells = tape.settings.cells
    gas = tape.scaled.gas
    assert tape.slopes and resting.slopes
    slopes = tape.slopes.fine
    at_rest = resting.slopes.fine
    gains = resting_gains(gas) + answers(slopes.walls, at_rest.walls, odd_gains(gas))
    sums = _resting_means(gas) / cells + onto_cells(tape.zones, cells) @ answers(
        slopes.gas, at_rest.gas, odd_monomials(gas)
    )
    means = Means(
        walls=np.where(signal.decides(odd_gains(gas)), gains, tape.means.walls),
        cells=np.where(signal.decides(odd_monomials(gas)), sums, tape.means.cells),
    )
    return dataclasses.replace(tape, means=means, passive_error=signal.passive_error)
