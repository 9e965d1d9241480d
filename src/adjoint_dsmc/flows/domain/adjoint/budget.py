"""How many elements and nodes fit into the memory that a run's gradients may take."""

import math

import numpy as np

from ..layout import Layout
from .elements import Elements
from .ledger import ON_ELEMENT, Ledger
from .sums import PROBE_GROUPS

BYTES_AN_ENTRY = 4 * PROBE_GROUPS + 2 * 10
"""In each group of the tape, and in the sums that two threads are filling. A solution later needs less than those."""
SHARE_OF_SUMS = 0.85
"""The rest is for the noted molecules, and for the values' sums."""
MOST_ELEMENTS = 400
FEWEST_ELEMENTS = 16


class BeyondBudget(Exception):
    """Even the coarsest adjoint does not fit. Its text is a warning for the user."""


class Budget:
    """The sums are a matrix, a little wider than it is high."""

    def __init__(self, layout: Layout, memory: int) -> None:
        self.gas = layout.case.scaled_gas
        self.entries = SHARE_OF_SUMS * memory / BYTES_AN_ENTRY

    @property
    def most_elements(self) -> int:
        share = 0.4 if self.gas.collides else 1.0
        fitting = share * math.sqrt(self.entries) / (ON_ELEMENT * len(self.gas))
        return int(np.clip(fitting, FEWEST_ELEMENTS, MOST_ELEMENTS))

    def room_beside(self, elements: Elements) -> int:
        """Return the most nodes times functions."""
        kinds = len(self.gas)
        rows = len(elements) * kinds + 4 * len(elements.places) + 5 * kinds**2
        columns = ON_ELEMENT * len(elements) * kinds
        return int((math.sqrt((columns - rows) ** 2 / 4 + self.entries) - (rows + columns) / 2) / kinds)

    def require_room(self, ledger: Ledger) -> None:
        needed = (ledger.gas_columns + ledger.rows) * ledger.columns * BYTES_AN_ENTRY
        if SHARE_OF_SUMS * needed > self.entries * BYTES_AN_ENTRY:
            raise BeyondBudget(
                f"This flow has only values: with so many walls or species, its gradients need a memory of at least "
                f"{needed / SHARE_OF_SUMS / 1e6:.0f} MB. Give that, or gradients=False."
            )
