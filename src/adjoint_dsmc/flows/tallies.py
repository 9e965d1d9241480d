"""The means that are linear in the molecules. Every result is a function of a few, and the adjoint solves for each."""

from typing import NamedTuple

import numpy as np

from ..kernels.flow.cells import TALLIED
from ..support.checks import Array
from .tape import Means

ACROSS_MOMENTUM, ALONG_MOMENTUM, ENERGY = range(3)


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
