"""What the chains have summed, in slices of time; and the error bars that follow from the slices' spread."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...estimation.jackknife import standard_error
from ...support.checks import Array
from ..run_options import GROUPS

BY_CHANCE = 0.2
"""The correlation that independent slices commonly seem to have."""
MOST_CORRELATION = 0.75


@dataclass(frozen=True)
class Slices:
    """Sums over molecules, each species' times its weight. The first axis has one chain's slices after another's."""

    exposure: Array
    """The time, over the density times the volume for which a molecule stands."""
    panels: Array
    """(slice, panel, species, gain)."""
    outflow: Array
    """(slice, boundary, species): the net molecules that have left, with those that the gas has gained meanwhile.

    These are credited to the boundaries through which they will leave. That has no mean, and lessens the noise.
    """
    snapshots: Array
    """Their number, over the same weight."""
    cells: Array
    """(slice, cell, species, sum)."""

    @property
    def arrays(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    @classmethod
    def in_a_row(cls, parts: Sequence[Self]) -> Self:
        return cls(**{name: np.concatenate([part.arrays[name] for part in parts]) for name in parts[0].arrays})

    @classmethod
    def added(cls, parts: Sequence[Self]) -> Self:
        return cls(**{name: np.sum([part.arrays[name] for part in parts], axis=0) for name in parts[0].arrays})

    def emptied(self) -> Self:
        return type(self)(**{name: np.zeros_like(array) for name, array in self.arrays.items()})


def samples_of(sums: Array, exposure: Array) -> Array:
    """Return the rate from all slices, then without each pair of neighbours, and then without each one."""

    def totals(of_slices: Array) -> Array:
        whole = of_slices.sum(axis=0, keepdims=True)
        return np.concatenate([whole, whole - of_slices[::2] - of_slices[1::2], whole - of_slices])

    return totals(sums) / totals(exposure).reshape(-1, *[1] * (sums.ndim - 1))


def error_of(samples: Array, chains: int) -> Array:
    """Return the standard error. With few chains, neighbouring slices may remember each other.

    If pairs of slices scatter more than single ones imply, then longer stretches will scatter still more.
    """
    pairs_variance = samples[1 : GROUPS + 1].var(axis=0) * (GROUPS - 1)
    slices_variance = samples[GROUPS + 1 :].var(axis=0) * (2 * GROUPS - 1)
    excess = pairs_variance / np.maximum(slices_variance, 1e-300) - 1
    correlation = np.clip((excess - BY_CHANCE) / (1 - BY_CHANCE), 0, MOST_CORRELATION) * (1 - chains / GROUPS)
    return standard_error(samples[: GROUPS + 1]) / np.sqrt(1 - correlation)
