"""The record of a run's collisions. It keeps only û; pairs and σ are recomputed from the seed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..kernels import pairing, scattering
from ..support.checks import Array
from ..support.sizes import VECTOR_BYTES
from ..support.threads import blocks
from .setup import Setup

PAIR_BLOCK = 4096
"""Pairs that a backward sweep handles at once. Their particles stay in the second-level cache."""


class Collisions(NamedTuple):
    pairs: Array
    """i₀, j₀, i₁, j₁, …"""
    sigma: Array
    direction: Array


@dataclass(frozen=True)
class Tape:
    """The collisions of the steps from `begin` up to `end`."""

    setup: Setup
    offsets: Array
    """For every step of the run, and its end, the number of collisions before it."""
    begin: int
    end: int
    direction: Array
    slots: Array | None = None
    """The accepted slots. Isotropic Maxwell molecules need none: they take the first slots of each step."""

    @property
    def origin(self) -> int:
        return int(self.offsets[self.begin])

    def count(self, step: int) -> int:
        return int(self.offsets[step + 1] - self.offsets[step])

    def blocks(self, step: int) -> list[slice]:
        return blocks(self.count(step), PAIR_BLOCK)

    def slots_of(self, step: int, rows: slice) -> Array:
        if self.slots is None:
            return np.arange(rows.start, rows.stop, dtype=np.uint32)
        return self._rows(self.slots, step, rows)

    def collisions(self, step: int, rows: slice) -> Collisions:
        slots = self.slots_of(step, rows)
        direction = self._rows(self.direction, step, rows)
        sigma = np.empty_like(direction)
        scattering.fill_sigma(self.setup.seed, step, self.setup.gas.law.alpha, slots, direction, sigma)
        return Collisions(particles_in(self.setup, step, slots), sigma, direction)

    def _rows(self, array: Array, step: int, rows: slice) -> Array:
        return array[self.offsets[step] - self.origin :][rows]


def particles_in(setup: Setup, step: int, slots: Array) -> Array:
    pairs = np.empty(2 * len(slots), np.uint32)
    pairing.fill_pairs(setup.seed, step, setup.particles, slots, pairs)
    return pairs


def pair_bytes(setup: Setup) -> int:
    """Return the peak bytes that one collision takes. A real gas's tape is briefly held twice, while it is joined."""
    return VECTOR_BYTES if setup.gas.law.is_maxwell else 2 * (VECTOR_BYTES + 4)
