"""The exact drag and heat of the convex bodies without collisions, by Schaaf and Chambré."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from ....flows.domain.geometry import Domain
from ....support.checks import Array
from .references import FREE_BODIES, FREE_SLOPES, Known
from .setups import SPEED, arrangement_of

STEP = 1e-6


def _drag_and_heat(corners: Array, axisymmetric: bool) -> Array:
    """The corners run anticlockwise, and the wall is diffuse and as warm as the stream."""
    sides = np.diff(corners, axis=0)
    length = np.hypot(*sides.T)
    along, across = sides.T / length
    area = length * (np.pi * (corners[1:, 1] + corners[:-1, 1]) if axisymmetric else 1)
    toward = -SPEED * across
    gaussian = np.exp(-(toward**2) / 2) / math.sqrt(2 * math.pi)
    arrivals = gaussian + toward * ndtr(toward)
    pressure = toward * arrivals + ndtr(toward) + arrivals * math.sqrt(math.pi / 2)
    drag = -pressure * across + arrivals * SPEED * along**2
    heat = (SPEED**2 + 1) / 2 * arrivals - gaussian / 2
    return np.array([drag, heat]) @ area


def known_without_collisions() -> Iterator[Known]:
    for setup in ("cylinder", "sphere"):
        domain, _, _, moves, _ = arrangement_of(setup, math.inf)
        assert isinstance(domain, Domain)
        corners = domain.boundaries["body"].points
        for quantity, value in zip(("drag", "heat"), _drag_and_heat(corners, domain.axisymmetric), strict=True):
            yield Known(FREE_BODIES, setup, math.inf, quantity, value, 0)
        for name, move in moves.items():
            ends = [_drag_and_heat(corners + step * move["body.points"], domain.axisymmetric) for step in (-STEP, STEP)]
            yield Known(FREE_SLOPES, setup, math.inf, f"drag/{name}", (ends[1] - ends[0])[0] / (2 * STEP), 0)
