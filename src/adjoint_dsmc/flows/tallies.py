"""The means that are linear in the molecules. Every result is a function of a few."""

from typing import NamedTuple

import numpy as np

from ..kernels.flow.cells import TALLIED
from ..support.checks import Array
from ..support.statistics import all_then_without_each
from .closure import SCALED_PARAMETERS
from .slopes import Slopes
from .tape import Means, Tape
from .zones import onto_cells

ACROSS_MOMENTUM, ALONG_MOMENTUM, ENERGY = range(3)
LOG_RATE, FORCE, STREAMING = (SCALED_PARAMETERS.index(name) for name in ("log_rate", "force", "streaming"))


class WallTally(NamedTuple):
    wall: int
    what: int
    interval: int


class GasTally(NamedTuple):
    powers: tuple[int, int, int]
    """Of v_x, v_y and v_y² + v_z²."""
    place: float | None
    """x/width, or None for the mean over the gap."""
    interval: int


Tally = WallTally | GasTally


def weights_at(place: float | None, edges: Array) -> Array:
    """Return the weights that turn integrals over the parts of the gap into a value, by a parabola through three."""
    if place is None:
        return np.ones(len(edges) - 1)
    weights, count = np.zeros(len(edges) - 1), min(3, len(edges) - 1)
    first = int(np.clip(np.searchsorted(edges, place) - 2, 0, len(weights) - count))
    powers = np.arange(1, count + 1)[:, None]
    integrals = np.diff((edges[first : first + count + 1] - place) ** powers / powers)
    weights[first : first + count] = np.linalg.solve(integrals, np.eye(count)[0])
    return weights


def value_of(tally: Tally, means: Means) -> Array:
    """Return it for each group."""
    if isinstance(tally, WallTally):
        return means.walls[:, tally.interval, tally.wall, tally.what]
    cells = means.cells[:, tally.interval, :, TALLIED.index(tally.powers)]
    return cells @ weights_at(tally.place, np.linspace(0, 1, cells.shape[1] + 1))


def samples_of(tally: Tally, means: Means) -> Array:
    """Return it for all groups, and then for all but each one."""
    return np.array(list(all_then_without_each(value_of(tally, means))))


def _zone_weights(place: float | None, tape: Tape) -> Array:
    """Near a wall, where the zones are thinner than the cells, blur them as the cells blur the value."""
    cells = tape.settings.cells
    if place is None or min(place, 1 - place) > 2 / cells or tape.zones[1] * cells > 1:
        return weights_at(place, tape.zones)
    return weights_at(place, np.linspace(0, 1, cells + 1)) @ onto_cells(tape.zones, cells)


def slopes_of(tally: Tally, solved: Slopes, tape: Tape) -> Array:
    """Return (sample, parameter).

    In a steady flow, faster streaming, collisions and force together only speed up the clock. That gives the slope in
    the first from the other two, exactly and with less noise.
    """
    if isinstance(tally, WallTally):
        slopes = solved.walls[:, tally.interval, tally.wall, tally.what].copy()
    else:
        slopes = _zone_weights(tally.place, tape) @ solved.gas[:, tally.interval, :, TALLIED.index(tally.powers)]
    if tape.steady:
        with_the_clock = samples_of(tally, tape.means) if isinstance(tally, WallTally) else 0
        force = tape.case.in_units(tape.units).force
        slopes[:, STREAMING] = with_the_clock - slopes[:, LOG_RATE] - force * slopes[:, FORCE]
    return slopes
