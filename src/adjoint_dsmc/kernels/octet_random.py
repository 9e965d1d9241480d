"""Random numbers eight at a time. Each lane is a xoshiro128++ (Blackman and Vigna 2021), seeded from SplitMix64."""

import math
from collections.abc import Callable

import numpy as np

from . import random
from .jit import Array, Key, inline
from .octets import Reals, Words, fetch, fused, put, recast, root, to_reals

State = tuple[Words, Words, Words, Words]


def _fitted(function: Callable[[Array], Array], reach: float, terms: int) -> tuple[float, ...]:
    """Return the coefficients in x² of the polynomial that meets an even function at Chebyshev's points."""
    series = np.polynomial.Chebyshev.interpolate(lambda square: function(np.sqrt(square)), terms - 1, (0, reach**2))
    return tuple(map(float, series.convert(kind=np.polynomial.Polynomial).coef.real))


# Each is accurate to the rounding of single precision.
_SINE = _fitted(lambda turn: np.sin(np.pi * turn) / turn, 0.5, 5)
_COSINE = _fitted(lambda turn: np.cos(np.pi * turn), 0.5, 5)
_LOGARITHM = _fitted(lambda ratio: -4 * np.arctanh(ratio) / ratio, 0.172, 4)
_ONE, _ROOT_HALF = (int(np.float32(x).view(np.uint32)) for x in (1, math.sqrt(0.5)))
_CHUNK = 256
"""Octets that pass through several short loops while they are in the first-level cache. One long loop would stall."""


@inline
def seeded(key: Key) -> State:
    words = np.empty(32, np.uint32)
    for k in range(32):
        words[k] = random.bits(key, k) >> np.uint64(32)
    return fetch(words, 0), fetch(words, 1), fetch(words, 2), fetch(words, 3)


@inline
def _rotated(words: Words, bits: int) -> Words:
    return (words << bits) | (words >> (32 - bits))


@inline
def advance(state: State) -> tuple[Words, State]:
    a, b, c, d = state
    ac = a ^ c
    bd = b ^ d
    return _rotated(a + d, 7) + a, (a ^ bd, b ^ ac, ac ^ (b << 9), _rotated(bd, 11))


@inline
def _series(c: tuple[float, ...], x: Reals) -> Reals:
    return fused(fused(fused(fused(c[4], x, c[3]), x, c[2]), x, c[1]), x, c[0])


@inline
def _circle(turn: Reals) -> tuple[Reals, Reals]:
    """Return the cosine and sine of 2π·turn, for |turn| ≤ 1/2, from those of half the angle."""
    square = turn * turn
    sine = turn * _series(_SINE, square)
    cosine = _series(_COSINE, square)
    return (cosine - sine) * (cosine + sine), (sine + sine) * cosine


@inline
def _minus_two_log(x: Reals) -> Reals:
    exponent = ((recast(x) + (_ONE - _ROOT_HALF)) >> 23) - 127
    mantissa = recast(recast(x) - (exponent << 23))
    ratio = (mantissa - 1) / (mantissa + 1)
    square = ratio * ratio
    series = fused(fused(fused(_LOGARITHM[3], square, _LOGARITHM[2]), square, _LOGARITHM[1]), square, _LOGARITHM[0])
    return fused(to_reals(exponent), -2 * math.log(2), ratio * series)


@inline
def fill_normal(out: Array, key: Key) -> None:
    """Fill a multiple of four octets with standard normal numbers (Box–Muller; the tails reach 6.6)."""
    state = seeded(key)
    octets = out.size // 8
    for first in range(0, octets, _CHUNK):
        stop = min(first + _CHUNK, octets)
        for k in range(first, stop, 4):
            for place in (k, k + 2):
                words, state = advance(state)
                put(out, place, fused(to_reals(words >> 1), 2.0**-31, 2.0**-32))
            words, state = advance(state)  # half a word is enough for a turn
            put(out, k + 1, to_reals(words & 0xFFFF0000) * 2.0**-32)
            put(out, k + 3, to_reals(words << 16) * 2.0**-32)
        for k in range(first, stop, 2):
            put(out, k, _minus_two_log(fetch(out, k)))
        for k in range(first, stop, 2):
            radius = root(fetch(out, k))
            (cosine, sine) = _circle(fetch(out, k + 1))
            put(out, k, radius * cosine)
            put(out, k + 1, radius * sine)


@inline
def fill_directions(out: Array, count: int, stride: int, key: Key) -> None:
    """Write uniform directions as three octets at every `stride`-th. Half a word is the height, half the turn."""
    state = seeded(key)
    for first in range(0, stride * count, stride * _CHUNK // 4):
        stop = min(first + stride * _CHUNK // 4, stride * count)
        for k in range(first, stop, stride):
            words, state = advance(state)
            height = fused(to_reals(words & 0xFFFF), 2.0**-15, 2.0**-16 - 1)
            put(out, k, to_reals(words & 0xFFFF0000) * 2.0**-32)
            put(out, k + 1, root((1 - height) * (1 + height)))
            put(out, k + 2, height)
        for k in range(first, stop, stride):
            radius = fetch(out, k + 1)
            (cosine, sine) = _circle(fetch(out, k))
            put(out, k, radius * cosine)
            put(out, k + 1, radius * sine)
