"""Disjoint random pairs in O(pairs).

Each step has a keyed permutation of the particles, and slot m holds the images of 2m and 2m + 1. The permutation is
a Feistel network on (high, low) digits whose range just covers N. An image beyond N is sent through again.
"""

from typing import Any

import numpy as np

from . import random
from .intrinsics import add32, and32, multiply32, shift_left32, shift_right32, subtract32, xor32
from .jit import Array, Indices, Key, OutIndices, inline, kernel


@inline
def _shape(particles: int) -> tuple[int, int, int]:
    """Return the low digit's bits, the high digit's range and the number of double rounds.

    Each double round after the first shrinks the bias of a pair by about 2^bits, so small N takes more of them.
    """
    width = 2
    while 4 ** (width + 1) <= 2 * particles:
        width += 1
    return width, max(4, (particles + (1 << width) - 1) >> width), 1 + (19 + width) // width


@inline
def _scramble(digit: Any, key: Any) -> Any:
    x = multiply32(add32(digit, key), 0x7FEB352D)
    return multiply32(xor32(x, shift_right32(x, 15)), 0x846CA68B)


@inline
def _scaled(word: Any, span: int) -> Any:
    """Return ⌊word·span/2³²⌋ without a 64-bit product. For N < 2³¹, span ≤ 2¹⁶ and nothing overflows."""
    carry = shift_right32(multiply32(and32(word, 0xFFFF), span), 16)
    return shift_right32(add32(multiply32(shift_right32(word, 16), span), carry), 16)


@inline
def _double_round(index: Any, key: Key, width: int, span: int) -> Any:
    low = and32(index, (1 << width) - 1)
    high = add32(shift_right32(index, width), _scaled(_scramble(low, key), span))
    high = min(high, subtract32(high, span))  # modulo `span`, as the unsigned difference wraps
    mask = shift_right32(_scramble(high, key >> np.uint64(32)), 32 - width)
    return add32(shift_left32(high, width), xor32(low, mask))


@inline
def permute(indices: Array, count: int, key: Key, particles: int) -> None:
    """Replace the first `count` positions by the particles at those positions."""
    width, span, rounds = _shape(particles)
    for turn in range(rounds):
        round_key = random.bits(key, turn)
        for k in range(count):
            indices[k] = _double_round(indices[k], round_key, width, span)
    for first in range(0, count, 128):  # few images are beyond N, so look for them a stretch at a time
        stretch = indices[first : min(first + 128, count)]
        largest = np.uint32(0)
        for k in range(len(stretch)):
            largest = max(largest, stretch[k])
        for k in range(len(stretch) if largest >= particles else 0):
            while stretch[k] >= particles:
                for turn in range(rounds):
                    stretch[k] = _double_round(stretch[k], random.bits(key, turn), width, span)


@inline
def consecutive_pairs(pairs: Array, first: int, count: int, key: Key, particles: int) -> None:
    """Write the particles of `count` slots from `first` on, as i₀, j₀, i₁, j₁, …"""
    for k in range(2 * count):
        pairs[k] = add32(2 * first, k)
    permute(pairs, 2 * count, key, particles)


@kernel
def fill_pairs(seed: int, step: int, particles: int, slots: Indices, pairs: OutIndices) -> None:
    """Write the particles of any slots, as i₀, j₀, i₁, j₁, …"""
    for k in range(len(slots)):
        pairs[2 * k] = 2 * slots[k]
        pairs[2 * k + 1] = 2 * slots[k] + 1
    permute(pairs, len(pairs), random.stream(seed, random.PAIRING, step), particles)
