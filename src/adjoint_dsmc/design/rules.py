"""What the user wants kept of a wall's shape, checked."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely

from ..support.checks import Array, InputError, finite_array, suggestion, whole

SYMMETRIES = {"symmetry": 1, "fore-aft symmetry": 0}
"""With the coordinate that each mirrors."""
KEEPS = ("area", "volume", "length", "width", "throat", *SYMMETRIES)
DEFAULT_MODES = 16
FEWEST_MODES = 4
MOST_MODES = 64
MOST_PAYLOAD_POINTS = 1000


@dataclass(frozen=True)
class ShapeRules:
    keep: tuple[str, ...]
    hold: tuple[int | tuple[float, float], ...]
    """Points of the wall by their numbers, or places on it."""
    within: Array | None
    """The least x and y, and the greatest."""
    around: Array | None
    modes: int

    @classmethod
    def checked(cls, keep: Any, hold: Any, within: Any, around: Any, modes: Any) -> Self:
        return cls(
            keep=_checked_keep(keep),
            hold=_checked_hold(hold),
            within=None if within is None else _checked_box(within),
            around=None if around is None else _checked_payload(around),
            modes=whole("modes", DEFAULT_MODES if modes is None else modes, FEWEST_MODES, MOST_MODES),
        )


def _checked_keep(keep: Any) -> tuple[str, ...]:
    words = [keep] if isinstance(keep, str) else keep
    if not isinstance(words, list | tuple | set):
        raise InputError(f"keep must be a list of words such as 'area' and 'length', not {keep!r}")
    for word in words:
        if not isinstance(word, str) or word not in KEEPS:
            raise InputError(f"keep cannot be {word!r}; {suggestion(str(word), KEEPS)}")
    return tuple(word for word in KEEPS if word in words)


def _checked_hold(hold: Any) -> tuple[Any, ...]:
    if not isinstance(hold, list | tuple | range) and np.ndim(hold) == 0:
        raise InputError(f"hold must be a list of the wall's points, each a number or a pair (x, y), not {hold!r}")
    return tuple(
        tuple(finite_array("a place to hold", entry, (2,)).tolist())
        if isinstance(entry, list | tuple) or np.ndim(entry)
        else whole("the number of a point to hold", entry, -(10**9))
        for entry in hold
    )


def _checked_box(within: Any) -> Array:
    corners = finite_array("within", within)
    if corners.shape != (2, 2) or not (corners[0] != corners[1]).all():
        raise InputError(f"within must be two opposite corners of a box, such as [[0, 0], [2, 1]], not {within!r}")
    return np.sort(corners, axis=0)


def _checked_payload(around: Any) -> Array:
    points = finite_array("around", around)
    if points.ndim != 2 or points.shape[1] != 2 or not 3 <= len(points) <= MOST_PAYLOAD_POINTS:
        raise InputError(
            f"around must be a payload's outline of 3 to {MOST_PAYLOAD_POINTS} pairs (x, y), not an array of shape "
            f"{points.shape}"
        )
    points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]
    if len(points) < 3:
        raise InputError("around must have three points or more that differ")
    if not shapely.LinearRing(points).is_simple:
        raise InputError("around: the payload's outline crosses itself; give its points in their order around it")
    return points
