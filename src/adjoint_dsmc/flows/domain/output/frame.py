"""The axes on which a domain is drawn."""

from typing import Any

import numpy as np

from ....support.checks import Array
from ...output.figure import with_units

MOST_SLENDER = 6
"""A domain with a larger ratio of its sides is drawn stretched, or a long tube would be a line."""


def stretch_of(points: Array) -> float:
    """Return by how much y is magnified against x."""
    width, height = np.ptp(points, axis=0)
    ratio = float(width / height)
    return ratio / np.clip(ratio, 1 / MOST_SLENDER, MOST_SLENDER)


def frame(axes: Any, points: Array, length_units: str, axisymmetric: bool, margin: float = 0.0) -> None:
    """Set the limits around these points. `margin` is a share of the longer side as it is drawn."""
    stretch = stretch_of(points)
    room = margin * np.max(np.ptp(points, axis=0) * [1, stretch]) / np.array([1, stretch])
    left, bottom = points.min(axis=0) - room
    right, top = points.max(axis=0) + room
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect=stretch)
    across = with_units("radius" if axisymmetric else "y", length_units)
    axes.set_xlabel(with_units("x", length_units))
    axes.set_ylabel(across if stretch == 1 else f"{across},\nnot to scale")
    axes.ticklabel_format(scilimits=(-2, 4), useMathText=True, useOffset=False)
