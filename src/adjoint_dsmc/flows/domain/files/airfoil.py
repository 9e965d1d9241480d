"""Airfoil files. Selig's go round from the trailing edge, and so are tables like any other. Lednicer's are not."""

import numpy as np

from ....support.checks import Array, InputError


def in_seligs_order(rows: Array) -> Array:
    """Lednicer's first row counts the points of the two surfaces, and each then runs from the nose to the tail."""
    counts = rows[0]
    points = rows[1:]
    if len(points) < 4 or counts.min() < 2 or (counts % 1).any():
        return rows
    if counts.sum() != len(points):
        has_unit_chord = np.abs(points).max() < 1.1 and counts.min() > 4
        if has_unit_chord:
            raise InputError(
                f"this airfoil announces {counts[0]:g} and {counts[1]:g} points on its two surfaces, "
                f"but has {len(points)} in all"
            )
        return rows
    upper, lower = np.split(points, [int(counts[0])])
    chord = np.ptp(points[:, 0])
    if not all(surface[-1, 0] - surface[0, 0] > 0.9 * chord for surface in (upper, lower)):
        return rows
    shares_nose = (upper[0] == lower[0]).all()
    return np.vstack([upper[::-1], lower[1:] if shares_nose else lower])


def elements_of(rows: Array) -> list[Array]:
    """MSES and XFOIL part a wing's elements by the row 999, 999."""
    is_mark = (rows == 999).all(axis=1)
    if is_mark.all() or np.abs(rows[~is_mark]).max() > 10:
        return [rows]
    element = np.cumsum(is_mark)
    return [rows[(element == number) & ~is_mark] for number in np.unique(element[~is_mark])]
