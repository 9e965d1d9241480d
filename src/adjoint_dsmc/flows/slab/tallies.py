"""The means that are linear in the molecules. Every result is a function of a few."""

from typing import NamedTuple

import numpy as np

from ...estimation.jackknife import samples_from
from ...support.checks import Array
from ..results.result import Gain, Powers
from .adjoint.zones import onto_cells
from .columns import gain_column, monomial_column
from .slopes import Slopes
from .tape import SlabTape


class WallTally(NamedTuple):
    wall: int
    gain: Gain
    interval: int
    species: int


class GasTally(NamedTuple):
    powers: Powers
    place: float | None
    """x/width, or None for the mean over the gap."""
    interval: int
    species: int


Tally = WallTally | GasTally


def weights_at(place: float | None, edges: Array) -> Array:
    """Return the weights that turn integrals over the parts of the gap into a value, by a parabola through three."""
    if place is None:
        return np.ones(len(edges) - 1)
    weights = np.zeros(len(edges) - 1)
    count = min(3, len(edges) - 1)
    first = int(np.clip(np.searchsorted(edges, place) - 2, 0, len(weights) - count))
    powers = np.arange(1, count + 1)[:, None]
    integrals = np.diff((edges[first : first + count + 1] - place) ** powers / powers)
    weights[first : first + count] = np.linalg.solve(integrals, np.eye(count)[0])
    return weights


def _column(tally: Tally, tape: SlabTape) -> int:
    if isinstance(tally, WallTally):
        return gain_column(tally.gain, tally.species)
    return monomial_column(tally.powers, tally.species, tape.scaled.gas)


def samples_of(tally: Tally, tape: SlabTape) -> Array:
    """Return it for all groups, and then for all but each one."""
    if isinstance(tally, WallTally):
        return samples_from(tape.means.walls[:, tally.interval, tally.wall, _column(tally, tape)])
    cells = tape.means.cells[:, tally.interval, :, _column(tally, tape)]
    return samples_from(cells @ weights_at(tally.place, np.linspace(0, 1, cells.shape[1] + 1)))


def _zone_weights(place: float | None, tape: SlabTape) -> Array:
    """Near a wall, where the zones are thinner than the cells, blur them as the cells blur the value."""
    cells = tape.settings.cells
    if place is None or min(place, 1 - place) > 2 / cells or tape.zones[1] * cells > 1:
        return weights_at(place, tape.zones)
    return weights_at(place, np.linspace(0, 1, cells + 1)) @ onto_cells(tape.zones, cells)


def slopes_of(tally: Tally, solved: Slopes, tape: SlabTape) -> Array:
    """Return (sample, parameter).

    In a steady flow, faster streaming, collisions and force together only speed up the clock. That gives the slope in
    the first from the other two, exactly and with less noise.
    """
    if isinstance(tally, WallTally):
        slopes = solved.walls[:, tally.interval, tally.wall, _column(tally, tape)].copy()
    else:
        slopes = _zone_weights(tally.place, tape) @ solved.gas[:, tally.interval, :, _column(tally, tape)]
    if tape.steady:
        with_the_clock = samples_of(tally, tape) if isinstance(tally, WallTally) else 0
        scaled = tape.scaled
        in_rate = slopes[:, scaled.names.index("log_rate")]
        in_force = slopes[:, scaled.names.index("force")]
        slopes[:, scaled.names.index("streaming")] = with_the_clock - in_rate - scaled.force * in_force
    return slopes
