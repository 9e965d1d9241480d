"""Sums and rescalings over a block of particles."""

from typing import Any

import numpy as np

from .jit import Array, In1, In2, InView2, Out2, OutView2, inline, kernel
from .lanes import LANES, load_lanes, spread, store_lanes
from .vectors import dot, load, load_flat, multiply, scratch, store, store_flat, subtract


@inline
def _accumulate(plain: Any, product: Any, left: Array, right: Array, first: int) -> tuple[Any, Any]:
    numbers = load_lanes(left, first)
    return plain + numbers, product + numbers * load_lanes(right, first)


@kernel
def axis_sums(left: In2, right: In2) -> Out2:
    """Return Σ left and Σ left·right, axis by axis, as (2, 3)."""
    whole = len(left) // LANES * LANES
    lanes = scratch(2, 3 * LANES)
    a = b = c = a_by = b_by = c_by = spread(0.0)
    for first in range(0, 3 * whole, 3 * LANES):  # at a stride of 3·LANES numbers, a lane stays on one axis
        a, a_by = _accumulate(a, a_by, left, right, first)
        b, b_by = _accumulate(b, b_by, left, right, first + LANES)
        c, c_by = _accumulate(c, c_by, left, right, first + 2 * LANES)
    for place, total in enumerate((a, b, c, a_by, b_by, c_by)):
        store_lanes(lanes, place * LANES, total)
    sums = np.zeros((2, 3))
    for axis in range(3):
        for k in range(LANES):
            sums[0, axis] += lanes[0, 3 * k + axis]
            sums[1, axis] += lanes[1, 3 * k + axis]
        for k in range(whole, len(left)):
            sums[0, axis] += left[k, axis]
            sums[1, axis] += left[k, axis] * right[k, axis]
    return sums


@kernel
def standardise(rows: Out2, shift: In1, factor: In1) -> None:
    """Replace each row by (row − shift)·factor."""
    numbers = rows.reshape(-1)
    offset = load_flat(shift, 0)
    factors = load_flat(factor, 0)
    for k in range(len(rows)):
        store_flat(numbers, k, multiply(subtract(load_flat(numbers, k), offset), factors))


@kernel
def copy_rows(source: InView2, target: OutView2) -> None:
    """Copy three-vectors between strided arrays, which NumPy does slowly for so short a row."""
    for k in range(len(source)):
        store(target, k, load(source, k))


@kernel
def farthest(rows: In2, centre: In1) -> float:
    """Return the largest squared distance of a row from a centre."""
    largest = 0.0
    for k in range(len(rows)):
        offset = subtract(load(rows, k), load_flat(centre, 0))
        largest = max(largest, dot(offset, offset))
    return largest
