"""The slopes of a result or an objective in the ledger's rows, and the error of the method that has given them."""

from typing import NamedTuple, Self

import numpy as np

from ....estimation.jackknife import Margin, beyond_noise, share_missed
from ....support.checks import Array
from .identities import growth_of
from .ledger import Ledger

CLEAR_GAP = Margin(3, in_quadrature=True)
"""It is wider than a slab's, since there are fewer groups, and a shape has many entries."""
COARSER = 2
"""The gap to a basis with half the nodes each way is at least so many times the error of the whole basis."""
LEAST_SLIVER_ERROR = 0.05
"""The sliver is taken on the wall itself, where neither the cells nor the basis quite resolve the flow. This share of
it is measured against differences; other terms often cancel most of it, and a short run's identities cannot show it."""


class LedgerSlopes(NamedTuple):
    """They are in the user's units, for steps in the solver's, and begin with the jackknife's samples.

    The second axis is the basis, of which the coarse one is last; and in the last two, the identity.
    """

    rows: Array
    in_time: Array
    corners: Array
    of_flow: Array
    """The parts of the identities that check all gradients, and then of the one that checks those in the shape."""
    of_shape: Array

    def of_slivers(self, ledger: Ledger) -> Self:
        """Return them with only that term in the stations."""
        rows = self.rows.copy()
        rows[..., ledger.station_rows(np.arange(len(ledger.elements.places)))] = 0
        return self._replace(rows=rows, corners=0 * self.corners)

    def method_error(self, ledger: Ledger, by_basis: Array, of_slivers: Array, is_shape: Array | bool) -> Array:
        """`by_basis` is (sample, basis, entry), and `of_slivers` has that term of each entry."""
        missed = np.maximum(share_missed(self.of_flow, CLEAR_GAP), is_shape * share_missed(self.of_shape, CLEAR_GAP))
        gap = beyond_noise(by_basis[:, 1] - by_basis[:, 0], CLEAR_GAP)
        of_sliver = self._sliver_error(ledger) * np.abs(of_slivers)
        return np.max([gap / COARSER, missed * np.abs(by_basis[0, 0]), of_sliver], axis=0)

    def _sliver_error(self, ledger: Ledger) -> float:
        """Return the share of it that would explain the miss of the lengths' identity, if that is more than usual."""
        elements = ledger.elements
        on_walls = np.unique(elements.stations[:, ledger.case.is_wall[elements.boundary]])
        whole = np.abs(np.sum(ledger.in_slivers(self.rows[0, 0]) * growth_of(ledger), axis=1))[on_walls].sum()
        miss = float(beyond_noise(self.of_shape.sum(axis=-1), CLEAR_GAP).max())
        return float(np.clip(miss / (whole or 1), LEAST_SLIVER_ERROR, 1))
