"""The molecules that have crossed the boundaries in a batch."""

from typing import NamedTuple

import numpy as np

from ....kernels.flow.domain.probes.encounters import KIND
from ....kernels.flow.domain.state import OPEN
from ....kernels.flow.domain.watch import Watch
from ....support.checks import Array
from .batch import Batch, Spots

GRAZING = 0.04
"""In the thermal speed. Below it, the density of molecules is taken as even in their normal speed."""


class Hits(NamedTuple):
    """They are in the order of their elements. Those that enter through an opening are among them."""

    spots: Spots
    states: Array
    rate: Array
    keys: Array
    leaving: Array
    forgets: Array

    @property
    def kind(self) -> Array:
        return self.states[KIND].astype(int)

    @property
    def is_open(self) -> Array:
        return self.spots.wall == OPEN

    @property
    def is_plain(self) -> Array:
        """Whether a wall at rest has emitted it anew, which leaves nothing that depends on the wall's angle."""
        return self.forgets & (self.spots.sliding == 0)

    def chosen(self, rows: Array) -> "Hits":
        spots = Spots(*(field[..., rows] for field in self.spots))
        return Hits(spots, *(field[..., rows] for field in self[1:]))


def hits_of(batch: Batch, watch: Watch) -> Hits:
    kept = np.minimum(watch.crossed, watch.crossings.shape[1])
    noted = np.ascontiguousarray(watch.crossings[np.arange(watch.crossings.shape[1]) < kept[:, None]].T, float)
    spots = batch.spots(noted[0].astype(int), noted[1].clip(0, 1))
    states = spots.states(-noted[2], noted[3], noted[4:7])
    weight = batch.medium.law.species.weight[noted[6].astype(int)]
    rate = np.repeat(watch.crossed / np.maximum(kept, 1), kept) * weight / batch.exposure
    keys = batch.keys(len(rate))
    return Hits(spots, states, rate, keys, *batch.reflect(spots, states, keys))


def slowness(batch: Batch, spots: Spots, states: Array) -> Array:
    """Return one over the normal speed, which turns a flux into a density."""
    speed = np.abs(spots.rising(states))
    least = GRAZING * np.sqrt(batch.ledger.case.coldest / batch.mass(states))
    return 1 / np.where(speed < least, least / 2, speed)


def fluxes(batch: Batch, hits: Hits, counted: Array) -> Array:
    """Return (element, species): how many of some hits there are on unit area in unit time."""
    ledger = batch.ledger
    rows = ledger.emission_row(hits.spots.element, hits.kind)
    rates = np.bincount(rows, hits.rate * counted, len(ledger.elements) * ledger.kinds)
    return rates.reshape(-1, ledger.kinds) / ledger.elements.area[:, None]
