"""The derivatives of all of a slab's tallies in all its parameters."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...support.checks import Array


class Slopes(NamedTuple):
    """Each array begins with the jackknife's samples and the intervals, and ends with the parameters.

    Those are `Scaled.names`, and then the start's.
    """

    walls: Array
    """(wall, gain)."""
    gas: Array
    """(zone, monomial)."""


class InTwoBases(Protocol):
    @property
    def fine(self) -> Slopes: ...

    @property
    def coarse(self) -> Slopes:
        """In the basis of the degree below."""


@dataclass(frozen=True)
class StoredSlopes:
    fine: Slopes
    coarse: Slopes


@dataclass(frozen=True)
class MeanSlopes:
    """Of several runs. Each basis is solved for only when it is needed."""

    parts: Sequence[InTwoBases]
    weights: Array

    @functools.cached_property
    def fine(self) -> Slopes:
        return self._mean([part.fine for part in self.parts])

    @functools.cached_property
    def coarse(self) -> Slopes:
        return self._mean([part.coarse for part in self.parts])

    def _mean(self, parts: Sequence[Slopes]) -> Slopes:
        return as_stored(Slopes(*(np.tensordot(self.weights, arrays, 1) for arrays in zip(*parts, strict=True))))


def split(samples: Array) -> tuple[Array, Array]:
    """Return the sample of all groups, and in single precision how far the others are from it. A file holds these."""
    return samples[0], (samples[1:] - samples[0]).astype(np.float32)


def joined(whole: Array, offsets: Array) -> Array:
    return np.concatenate([whole[None], whole + offsets])


def as_stored(slopes: Slopes) -> Slopes:
    """Round them as a file does, so that a flow gives the same numbers once it has been saved and opened."""
    return Slopes(*(joined(*split(samples)) for samples in slopes))
