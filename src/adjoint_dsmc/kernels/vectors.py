"""Three-vectors as tuples, which live in registers."""

from typing import Any

import numpy as np

from .intrinsics import multiply_add, prefetch
from .jit import Array, inline

Vec3 = tuple[float, float, float]

BATCH = 1024
"""Pairs whose indices and directions are prepared at once, in loops that vectorise."""
AHEAD = 64
"""Pairs by which the request for a record runs ahead of its use."""


@inline
def load(rows: Array, row: Any, column: int = 0) -> Vec3:
    return rows[row, column], rows[row, column + 1], rows[row, column + 2]


@inline
def store(rows: Array, row: Any, value: Vec3, column: int = 0) -> None:
    rows[row, column], rows[row, column + 1], rows[row, column + 2] = value


@inline
def load_at(numbers: Array, place: Any) -> Vec3:
    """Read three numbers of a flat array. Unsigned indices spare numba's test for negative ones."""
    return numbers[np.uint64(place)], numbers[np.uint64(place + 1)], numbers[np.uint64(place + 2)]


@inline
def store_at(numbers: Array, place: Any, value: Vec3) -> None:
    numbers[np.uint64(place)], numbers[np.uint64(place + 1)], numbers[np.uint64(place + 2)] = value


@inline
def load_flat(numbers: Array, k: Any) -> Vec3:
    """Read row k of a flattened (n, 3) array. The fixed stride lets a loop vectorise."""
    return load_at(numbers, 3 * k)


@inline
def store_flat(numbers: Array, k: Any, value: Vec3) -> None:
    store_at(numbers, 3 * k, value)


@inline
def scratch(rows: int, width: int) -> Array:
    """Return an empty array whose rows start on cache lines, if `width` is a multiple of 8."""
    memory = np.empty(rows * width + 8)
    first = (64 - np.int64(memory.ctypes.data) % 64) // 8
    return memory[first : first + rows * width].reshape(rows, width)


@inline
def load_column(columns: Array, k: Any) -> Vec3:
    return columns[0, k], columns[1, k], columns[2, k]


@inline
def store_column(columns: Array, k: Any, value: Vec3) -> None:
    columns[0, k], columns[1, k], columns[2, k] = value


@inline
def list_flagged(flags: Array, count: int, places: Array) -> int:
    """List the places of the few ones among `count` bytes, and return how many they are. It looks at eight at once."""
    flags[count : (count + 7) // 8 * 8] = 0
    words = flags.view(np.uint64)
    found = 0
    for word in range((count + 7) // 8):
        if words[word]:
            for k in range(8 * word, 8 * word + 8):
                places[np.uint64(found)] = k
                found += flags[np.uint64(k)]
    return found


@inline
def request(rows: Array, row: Any, width: int) -> None:
    """Prefetch a row of `width` numbers, which may straddle cache lines."""
    start = 8 * width * row
    for line in range((width + 6) // 8):
        prefetch(rows, start + 64 * line)
    prefetch(rows, start + 8 * width - 8)


@inline
def request_pair(rows: Array, pairs: Array, k: int, width: int) -> None:
    request(rows, pairs[2 * k], width)
    request(rows, pairs[2 * k + 1], width)


@inline
def add(a: Vec3, b: Vec3) -> Vec3:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def subtract(a: Vec3, b: Vec3) -> Vec3:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def scale(a: Vec3, factor: float) -> Vec3:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inline
def multiply(a: Vec3, b: Vec3) -> Vec3:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inline
def midpoint(a: Vec3, b: Vec3) -> Vec3:
    return scale(add(a, b), 0.5)


@inline
def dot(a: Vec3, b: Vec3) -> float:
    return multiply_add(a[0], b[0], multiply_add(a[1], b[1], a[2] * b[2]))


@inline
def cross(a: Vec3, b: Vec3) -> Vec3:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def reject(a: Vec3, unit: Vec3) -> Vec3:
    """Return the part of a vector that is perpendicular to a unit vector."""
    return subtract(a, scale(unit, dot(a, unit)))
