"""The molecules with which a chain begins."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from ..scaled_gas import ScaledGas


class Population(NamedTuple):
    x: Array
    velocities: Array
    """(molecule, axis)."""
    rotation: Array

    def chosen(self, rows: Array | slice) -> "Population":
        return Population(*(field[rows] for field in self))


def together(parts: Sequence[Population]) -> Population:
    return Population(*(np.concatenate(fields) for fields in zip(*parts, strict=True)))


def species_counts(gas: ScaledGas, size: int, seed: int) -> Array:
    """Round at random, so that the composition is right on the mean."""
    ends = np.floor(size * np.cumsum(gas.simulated_share) + np.random.default_rng([seed, 1]).random())
    return np.diff(np.r_[0, ends[:-1], size]).astype(int)


def even_places(generator: np.random.Generator, count: int) -> Array:
    """Return one place in each of `count` equal parts of the gap, in no order."""
    return generator.permutation(np.arange(count) + generator.random(count)) / count


def rotation_at(generator: np.random.Generator, modes: int, temperature: Array) -> Array:
    return generator.gamma(modes / 2, temperature) if modes else np.zeros(len(temperature))
