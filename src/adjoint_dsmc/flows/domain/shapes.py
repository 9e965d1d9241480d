"""Circles and arcs as points."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...support.checks import Array, InputError, finite_array, real, whole
from .boundaries import MOST_POINTS

IN_A_TURN = 256
"""So many segments leave out 0.01% of a circle's area."""


def arc(centre: ArrayLike, radius: float, start: float, end: float, segments: int | None = None) -> Array:
    """Return the points of an arc between two angles, in degrees from the x axis. It runs clockwise if they fall."""
    middle = finite_array("centre", centre, (2,))
    radius = real("radius", radius, above=0)
    start = real("start", start)
    end = real("end", end)
    if start == end:
        raise InputError(f"an arc's start and end must differ, but both are {start:g} degrees")
    if abs(end - start) > 360:
        raise InputError(f"an arc's start and end must differ by at most 360 degrees, not by {abs(end - start):g}")
    usual = math.ceil(IN_A_TURN * abs(end - start) / 360)
    count = usual if segments is None else whole("segments", segments, 1, MOST_POINTS - 1)
    angles = np.radians(np.linspace(start, end, count + 1))
    return middle + radius * np.c_[np.cos(angles), np.sin(angles)].round(15)


def circle(centre: ArrayLike, radius: float, segments: int = IN_A_TURN) -> Array:
    """Return the points of a circle, anticlockwise. The last is the first, so its boundary is closed."""
    return arc(centre, radius, 0, 360, whole("segments", segments, 3, MOST_POINTS - 1))
