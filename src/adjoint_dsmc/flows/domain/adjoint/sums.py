"""What a tape keeps for the gradients. It does not grow with the run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ....support.checks import Array, InputError
from .ledger import Ledger

PROBE_GROUPS = 8
"""Their spread gives the gradients' error bars."""


@dataclass(frozen=True)
class AdjointSums:
    """The arrays begin with the group, and end with the ledger's columns. The large ones are in single precision."""

    ledger: Ledger
    exposure: Array
    tested: Array
    """(group, node and species and function, column): the equations of the gas's unknowns."""
    tested_weights: Array
    """(group, node and species, 2): the sums of their probes' weights, and of the squares of those."""
    rows: Array

    @property
    def _arrays(self) -> tuple[Array, ...]:
        return self.exposure, self.tested, self.tested_weights, self.rows

    def empty(self, group: int) -> None:
        for array in self._arrays:
            array[group] = 0

    def add(self, group: int, exposure: float, tested: Array, tested_weights: Array, rows: Array) -> None:
        """If this is interrupted, the group is given up, since its sums no longer belong together."""
        try:
            self.tested[group].reshape(tested.shape)[:] += tested
            self.tested_weights[group] += tested_weights
            self.rows[group] += rows
            self.exposure[group] += exposure
        except KeyboardInterrupt:
            self.empty(group)
            raise

    def absorb(self, other: Self) -> None:
        if not self.ledger.is_like(other.ledger):
            raise InputError("these flows have their gradients in different bases; run them with the same memory")
        for own, theirs in zip(self._arrays, other._arrays, strict=True):
            own += theirs


def empty_sums(ledger: Ledger) -> AdjointSums:
    return AdjointSums(
        ledger=ledger,
        exposure=np.zeros(PROBE_GROUPS),
        tested=np.zeros((PROBE_GROUPS, ledger.gas_columns, ledger.columns), np.float32),
        tested_weights=np.zeros((PROBE_GROUPS, ledger.node_count * ledger.kinds, 2)),
        rows=np.zeros((PROBE_GROUPS, ledger.rows, ledger.columns), np.float32),
    )


def joined_sums(parts: Sequence[AdjointSums]) -> AdjointSums:
    joined = empty_sums(parts[0].ledger)
    for part in parts:
        joined.absorb(part)
    return joined
