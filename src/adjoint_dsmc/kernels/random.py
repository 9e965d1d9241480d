"""Random numbers as functions of (seed, purpose, step, index).

A stream is SplitMix64 (Steele, Lea and Flood 2014) read at a counter, from a start hashed out of the seed, purpose
and step. Stored tapes recompute their pairs and σ from these functions: a change here is a new tape format.

Normal numbers and directions are drawn in single precision, which is three times as fast and moves their laws by
about 1e-7, far below any sampling error. All that is done with them is in double precision.
"""

from typing import Any

import numpy as np

from . import elementary
from .intrinsics import reinterpret
from .jit import Array, Key, Out1, inline, kernel
from .vectors import BATCH, add, dot, scale, store_column

START, ROUNDING, PAIRING, SCATTERING = range(4)
REPLICA_START, REPLICA_ROUNDING, REPLICA_PAIRING, REPLICA_SCATTERING = range(4, 8)
FLOW_WALLS, FLOW_COLLISIONS, FLOW_LEFTOVERS, FLOW_INLETS, FLOW_NOTES = range(8, 13)

_F32 = np.float32
_TWO_TO_THE_11 = int(np.float64(2**11).view(np.int64))
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@inline
def bits(key: Key, index: Any) -> Key:
    """Return the 64 bits at one place in a stream."""
    x = key + (np.uint64(index) + np.uint64(1)) * _GOLDEN
    x = (x ^ (x >> np.uint64(30))) * _FIRST
    x = (x ^ (x >> np.uint64(27))) * _SECOND
    return x ^ (x >> np.uint64(31))


@inline
def stream(seed: int, purpose: int, step: int) -> Key:
    return bits(bits(bits(_GOLDEN, seed), purpose), step)


@inline
def _centred(word: Key, low: int) -> Any:
    """Turn 24 of a word's bits into a single-precision number that is uniform and symmetric in (−1/2, 1/2)."""
    field = np.int32(np.int32(word >> np.uint64(low)) & np.int32(0xFFFFFF))
    return _F32(np.int32(field + field - np.int32(0xFFFFFF))) * _F32(2.0**-25)


@inline
def uniform(word: Key) -> float:
    """Turn a word's top 41 bits into a number in (0, 1). They fill a double's mantissa: AVX2 cannot convert them."""
    return reinterpret(np.int64(word >> np.uint64(23)) | 1 | _TWO_TO_THE_11) - 2.0**11


@inline
def exponential(word: Key) -> float:
    return np.float64(-elementary.short_log(_F32(uniform(word))))


@inline
def normal_pair(word: Key) -> tuple[float, float]:
    radius = np.sqrt(2 * exponential(word))
    (cosine, sine) = elementary.short_circle(_centred(word, 0))
    return radius * cosine, radius * sine


@inline
def fill_isotropic(directions: Array, key: Key, count: int, index: Any, first: int) -> None:
    """Fill columns with directions that are uniform on the sphere, from the stream's places `first` + index[k]."""
    # Each loop keeps to one width of number, since the widest decides how many a vector holds.
    x = np.empty(count, _F32)
    y = np.empty(count, _F32)
    z = np.empty(count, _F32)
    for k in range(count):
        word = bits(key, first + index[k])
        x[k] = _centred(word, 0)
        z[k] = _centred(word, 40) * _F32(2)
    for k in range(count):
        radius = np.sqrt((_F32(1) - z[k]) * (_F32(1) + z[k]))
        (cosine, sine) = elementary.short_circle(x[k])
        x[k] = radius * cosine
        y[k] = radius * sine
    for k in range(count):  # energy is conserved only if the length is 1 in double precision
        rough = np.float64(x[k]), np.float64(y[k]), np.float64(z[k])
        excess = dot(rough, rough) - 1
        store_column(directions, k, add(rough, scale(rough, excess * (0.375 * excess - 0.5))))


@kernel
def fill_rounding(seed: int, out: Out1) -> None:
    """Give each step the uniform number that rounds its count of pairs up or down."""
    for step in range(len(out)):
        out[step] = (np.int64(bits(stream(seed, ROUNDING, step), 0) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def fill_normal(seed: int, first: int, out: Out1) -> None:
    """Write the start's standard normal numbers from an even place `first` on (Box–Muller; tails reach 7.5)."""
    key = stream(seed, START, 0)
    squares = np.empty(BATCH, _F32)
    turns = np.empty(BATCH, _F32)
    pairs = np.empty(2 * BATCH, _F32)
    for begin in range(0, len(out), 2 * BATCH):
        batch = out[begin : begin + 2 * BATCH]
        count = (len(batch) + 1) // 2
        for k in range(count):
            word = bits(key, (first + begin) // 2 + k)
            squares[k] = _F32(uniform(word))
            turns[k] = _centred(word, 0)
        for k in range(count):
            squares[k] = _F32(-2) * elementary.short_log(squares[k])
        for k in range(count):
            radius = np.sqrt(squares[k])
            (cosine, sine) = elementary.short_circle(turns[k])
            pairs[2 * k] = radius * cosine
            pairs[2 * k + 1] = radius * sine
        for k in range(len(batch)):
            batch[k] = pairs[k]
