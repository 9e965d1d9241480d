"""The zones of the gap in which a flow's response is resolved, and the way from them to the cells."""

import numpy as np

from ....support.checks import Array

SLICES = 2**14
"""Zones end at whole multiples of 1/SLICES, so that a table gives a position's zone."""
GROWTH = 1.8


def zone_edges(first: float, widest: float) -> Array:
    """Return zones that grow from both walls, where the response has its layers."""
    widths = [min(max(first, 2 / SLICES), widest)]
    while sum(widths) < 0.5:
        widths.append(min(GROWTH * widths[-1], widest))
    lower = np.round(np.cumsum([0, *widths]) / sum(widths) * SLICES / 2) / SLICES
    return np.r_[lower, 1 - lower[-2::-1]]


def zone_of_slice(edges: Array) -> Array:
    return (np.searchsorted(edges, (np.arange(SLICES) + 0.5) / SLICES) - 1).astype(np.uint32)


def onto_cells(edges: Array, cells: int) -> Array:
    """Return the matrix (cell, zone) that shares integrals over the zones among equal cells, by a spline."""
    from scipy.interpolate import CubicSpline

    up_to_each_edge = np.tri(len(edges), len(edges) - 1, -1)
    return np.diff(CubicSpline(edges, up_to_each_edge)(np.linspace(0, 1, cells + 1)), axis=0)
