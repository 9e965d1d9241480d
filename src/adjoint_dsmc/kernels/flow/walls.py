"""A molecule's hit on a wall, whatever the wall's law and wherever it is.

Each law is compiled by itself and called through its address, so a new law changes no loop.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import random
from ..intrinsics import call_on_records
from ..jit import Array, Key, Out1, Out2, OutInts1, address_of, inline, lean_inline
from ..vectors import Vec3

HIT = (
    "normal",
    "along",
    "sideways",
    "rotation",
    "uniform",
    "exponential",
    "gaussian_along",
    "gaussian_sideways",
    "gaussian_rotation",
    "other_rotations",
)
"""The fields of the record that a law is given, in the order of its numbers."""
NORMAL, ALONG, SIDEWAYS, ROTATION, UNIFORM, EXPONENTIAL = range(6)
GAUSSIAN_ALONG, GAUSSIAN_SIDEWAYS, GAUSSIAN_ROTATION, OTHER_ROTATIONS = range(6, len(HIT))


class Walls(NamedTuple):
    """An entry for each wall and species: all of one wall's, and then the next wall's."""

    law: OutInts1
    """The address of its compiled law."""
    numbers: Out2
    """The fields of the law's record."""
    temperature: Out1
    velocity: Out1


def compiled_walls(laws: Sequence[Callable[[Any, Any], None]], fields: Sequence[Mapping[str, float]]) -> Walls:
    numbers = np.zeros((len(laws), max(map(len, fields))))
    for row, of_wall in zip(numbers, fields, strict=True):
        row[: len(of_wall)] = list(of_wall.values())
    return Walls(
        law=np.array([address_of(law, tuple(of_wall), HIT) for law, of_wall in zip(laws, fields, strict=True)]),
        numbers=numbers,
        temperature=np.array([of_wall["temperature"] for of_wall in fields]),
        velocity=np.array([of_wall["velocity"] for of_wall in fields]),
    )


@inline
def new_hit() -> Array:
    return np.zeros(len(HIT))


@lean_inline
def scatter_on_wall(
    key: Key, law: int, numbers: Array, entry: Any, hit: Array, arriving: Vec3, rotation: float, modes: int
) -> tuple[Vec3, float]:
    """Both velocities are in the wall's frame, and times √m. Their normal part is toward it, and then away from it."""
    gaussian_along, gaussian_sideways = random.normal_pair(random.bits(key, 0))
    hit[NORMAL] = arriving[0]
    hit[ALONG] = arriving[1]
    hit[SIDEWAYS] = arriving[2]
    hit[ROTATION] = rotation
    hit[UNIFORM] = random.uniform(random.bits(key, 2))
    hit[EXPONENTIAL] = random.exponential(random.bits(key, 1))
    hit[GAUSSIAN_ALONG] = gaussian_along
    hit[GAUSSIAN_SIDEWAYS] = gaussian_sideways
    if modes:
        first, second = random.normal_pair(random.bits(key, 4))
        hit[GAUSSIAN_ROTATION] = first
        hit[OTHER_ROTATIONS] = second * second if modes == 2 else 2 * random.exponential(random.bits(key, 5))
    call_on_records(law, numbers, entry * numbers.shape[1], hit)
    return (hit[NORMAL], hit[ALONG], hit[SIDEWAYS]), hit[ROTATION] if modes else 0.0
