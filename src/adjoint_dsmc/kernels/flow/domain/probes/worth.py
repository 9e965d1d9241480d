"""A probe's worth, as a list of unknowns with their factors; and the sums to which it is added.

The columns of the sums are the unknowns. First come the gas's, by node, species and function. Then each element has
four for each species: what a molecule is worth there by itself, for its momentum along x and y, and for its energy.
Last comes each species' worth for a unit of time.
"""

from typing import Any, NamedTuple

import numpy as np

from ....intrinsics import add_at
from ....jit import Array, In2, Ints1, Ints2, Out2, Out3, inline, kernel, lean_inline
from .chart import MOST_FUNCTIONS, Chart

ON_ELEMENT = 4
ROOM = 16 * MOST_FUNCTIONS


class WorthSums(NamedTuple):
    tested: Out3
    """(node and species, column, function): the probes that begin in the gas, times their functions there.

    The last axis is padded to a multiple of four."""
    tested_weights: Out2
    """(node and species, 2): the sums of those probes' weights, and of their squares."""
    rows: Out2
    """(row, column): all other sums."""


class Worth(NamedTuple):
    columns: Array
    factors: Array
    functions: Array
    """(3, function): room for those of the start, of the probe at its end, and of its partner."""
    test: Array


@inline
def new_worth() -> Worth:
    return Worth(np.empty(ROOM, np.int64), np.empty(ROOM), np.empty((3, MOST_FUNCTIONS)), np.zeros(MOST_FUNCTIONS))


@lean_inline
def list_gas(
    worth: Worth, size: int, chart: Chart, place: tuple[Any, Any], kind: int, functions: Array, sign: float
) -> int:
    """Return the new size of the list."""
    nodes, hats = place
    count = len(chart.functions)
    for corner in range(4):
        first = (nodes[corner] * len(chart.scales) + kind) * count
        for k in range(count):
            worth.columns[size + k] = first + k
            worth.factors[size + k] = sign * hats[corner] * functions[chart.functions[k]]
        size += count
    return size


@lean_inline
def list_gains(worth: Worth, size: int, first: int, gains: tuple[float, float, float, float]) -> int:
    for k in range(ON_ELEMENT):
        worth.columns[size + k] = first + k
        worth.factors[size + k] = gains[k]
    return size + ON_ELEMENT


@lean_inline
def add_to_rows(sums: Array, worth: Worth, size: int, rows: Array, weights: Array, probe: int) -> None:
    for n in range(len(rows)):
        weight = weights[n, probe]
        row = np.uint64(rows[n, probe])
        for k in range(size if weight else 0):
            sums[row, np.uint64(worth.columns[k])] += weight * worth.factors[k]


@lean_inline
def add_to_tested(tested: Array, worth: Worth, size: int, row: int) -> None:
    width = tested.shape[2]
    test = worth.test
    for first in range(0, width, 4):
        a, b, c, d = test[first], test[first + 1], test[first + 2], test[first + 3]
        begin = row * tested.shape[1] * width + first
        for k in range(size):
            factor = worth.factors[k]
            add_at(tested, begin + worth.columns[k] * width, (factor * a, factor * b, factor * c, factor * d))


@kernel
def add_gains(sums: Out2, rows: Ints2, weights: In2, first_columns: Ints1, gains: In2) -> None:
    """Add what needs no flight. `rows` and `weights` are (sum, molecule), and `gains` is (4, molecule)."""
    for molecule in range(len(first_columns)):
        carried = gains[0, molecule], gains[1, molecule], gains[2, molecule], gains[3, molecule]
        for n in range(len(rows)):
            weight = weights[n, molecule]
            first = rows[n, molecule] * sums.shape[1] + first_columns[molecule]
            add_at(sums, first, (weight * carried[0], weight * carried[1], weight * carried[2], weight * carried[3]))
