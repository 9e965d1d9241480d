"""From the sums to the slopes of tallies, in every row of the ledger.

The unknowns solve a linear system, whose matrix is the same for every tally. Leaving out a group changes them a little,
which the same factors give.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from ....support.checks import Array
from ....support.threads import blocks
from .ledger import NUMBER
from .sums import AdjointSums

SMOOTHING = 8
"""A node is tied to each neighbour as firmly as by so many probes. That holds those which few probes have seen.
A firmer tie would act as a viscosity in short runs."""
STARVED = 10
"""With so many probes for each function, a node is tied twice as firmly; and with fewer, far more."""
OUTERMOST = 20
"""The last nodes out from a wall are tied so many times more firmly, since little of their hats lies in the gas."""
ROUND_OFF = 1e-6
"""Of the sums, with a margin."""


class SolvedRows(NamedTuple):
    """The samples are from all groups, and then from all but each one."""

    rows: Array
    """(sample, tally, row)."""
    in_time: Array
    """(sample, tally, species): in a closed domain, what staying in it for a unit of time is worth."""


class DomainAdjoint:
    def __init__(self, sums: AdjointSums) -> None:
        from scipy import sparse

        self.sums = sums
        self.ledger = ledger = sums.ledger
        self.groups = np.flatnonzero(sums.exposure).tolist()
        walls = np.flatnonzero(ledger.case.is_wall[ledger.elements.boundary])[:, None]
        kinds = np.arange(ledger.kinds)
        self.wall_rows = ledger.emission_row(walls, kinds).ravel()
        in_time = ledger.time_column(kinds[: 0 if ledger.case.reservoirs else None])
        self.unknowns = np.r_[np.arange(ledger.gas_columns), ledger.column(walls, kinds).ravel() + NUMBER, in_time]

        matrix = self._matrix()
        each = sparse.identity(ledger.kinds * len(ledger.functions))
        others = sparse.identity(len(self.unknowns) - ledger.gas_columns)
        coarse = sparse.block_diag([sparse.kron(self._coarse_nodes(), each), others], "csr")
        self.coarse = _System(coarse.T @ (matrix @ coarse), coarse)
        self.fine = _System(matrix, sparse.identity(len(matrix), format="csr"))

    def _matrix(self) -> Array:
        """In a closed domain, a constant worth changes nothing; so the walls' add up to zero."""
        ledger = self.ledger
        gas = ledger.gas_columns
        walls = gas + len(self.wall_rows)
        matrix = np.zeros((len(self.unknowns),) * 2)
        for group in self.groups:
            matrix[:gas, :gas] += self.sums.tested[group, :, :gas]
            matrix[:gas, gas:] += self.sums.tested[group][:, self.unknowns[gas:]]
            matrix[gas:walls] += self.sums.rows[group, self.wall_rows][:, self.unknowns]
        for kind in range(len(matrix) - walls):
            matrix[walls + kind, gas + kind : walls : ledger.kinds] = 1
        matrix[np.arange(gas, walls), np.arange(gas, walls)] -= ROUND_OFF
        self._tie_neighbours(matrix)
        return matrix

    def _tie_neighbours(self, matrix: Array) -> None:
        ledger = self.ledger
        total, squares = self.sums.tested_weights.sum(axis=0).T
        one_probe = np.where(total > 0, squares / np.maximum(total, 1e-300), 1)
        each = ledger.kinds * len(ledger.functions)
        own, other = (self._links()[..., None] * each + np.arange(each)).reshape(2, -1)
        is_outermost = np.repeat(np.isin(np.arange(ledger.node_count), ledger.nodes[:, -1:]), ledger.kinds)
        starvation = STARVED * len(ledger.functions) * one_probe / np.maximum(total, one_probe)
        firmness = SMOOTHING * one_probe * np.where(is_outermost, OUTERMOST, 1) * (1 + starvation**2)
        firmness += ROUND_OFF * total
        ties = firmness[own // len(ledger.functions)]
        np.add.at(matrix, (own, other), ties)
        np.add.at(matrix, (own, own), -ties * (1 + ROUND_OFF))

    def _links(self) -> Array:
        """Return (2, link): neighbouring nodes, either way round."""
        nodes = self.ledger.nodes
        inner = np.setdiff1d(np.arange(len(nodes)), self.ledger.first_knot[1:] - 1)
        outward = [nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]
        links = np.hstack([outward, [nodes[inner].ravel(), nodes[inner + 1].ravel()]])
        links = np.unique(np.hstack([links, links[::-1]]), axis=1)
        return links[:, links[0] != links[1]]

    def _coarse_nodes(self) -> Array:
        """Return (node, coarse node). Every second knot and depth is left out, and has what its neighbours give it."""
        nodes = self.ledger.nodes
        weights = np.eye(self.ledger.node_count)
        for row in nodes:
            own = np.unique(row)
            for depth in range(1, len(own) - 1, 2):
                weights[own[depth]] = 0.7 * weights[own[depth - 1]] + 0.3 * weights[own[depth + 1]]
        for first, last in itertools.pairwise(self.ledger.first_knot):
            for knot in range(first + 1, last - 1, 2):
                depths = len(np.unique(nodes[knot]))
                beside = weights[nodes[knot - 1, :depths]] + weights[nodes[knot + 1, :depths]]
                weights[nodes[knot, :depths]] = beside / 2
        return weights[:, weights.any(axis=0)]

    def _residuals(self, group: int, values: Array) -> Array:
        """Return (equation, tally), for values of all columns."""
        found = np.zeros((len(self.unknowns), values.shape[1]))
        gas = self.ledger.gas_columns
        for rows in blocks(gas, 256):
            found[rows] = self.sums.tested[group, rows] @ values
        found[gas : gas + len(self.wall_rows)] = self.sums.rows[group, self.wall_rows] @ values
        return found

    def _cancelling(self, system: "_System", residuals: Array) -> Array:
        values = np.zeros((self.ledger.columns, residuals.shape[1]))
        values[self.unknowns] = -system.solved(residuals)
        return values

    def solved(self, factors: Array, coarse: bool = False) -> SolvedRows:
        """`factors` is (tally, element, species, 4): with which each counts what the elements gain."""
        ledger = self.ledger
        system = self.coarse if coarse else self.fine
        values = np.zeros((ledger.columns, len(factors)))
        values[ledger.gas_columns : ledger.time_column(0)] = factors.reshape(len(factors), -1).T
        values += self._cancelling(system, np.sum([self._residuals(group, values) for group in self.groups], axis=0))

        exposure = self.sums.exposure[self.groups]
        share = (exposure / exposure.sum())[:, None, None]
        residuals = np.array([self._residuals(group, values) for group in self.groups])
        missing = (residuals.sum(axis=0) * share - residuals) / (1 - share)
        changes = np.array([self._cancelling(system, each) for each in missing])
        by_group = np.array([self.sums.rows[group] @ values for group in self.groups]) / exposure.sum()
        whole = by_group.sum(axis=0)
        without_each = (whole - by_group) / (1 - share) + self.sums.rows.sum(axis=0) @ changes / exposure.sum()
        in_time = np.r_[[values], values + changes][:, ledger.time_column(0) :]
        return SolvedRows(np.r_[[whole], without_each].swapaxes(1, 2), in_time.swapaxes(1, 2))


class _System:
    """The factors of a matrix, whose unknowns stand for combinations of the adjoint's. They overwrite it."""

    def __init__(self, matrix: Array, combinations: Any) -> None:
        from scipy.linalg import lu_factor

        self.combinations = combinations
        self.scale = 1 / np.maximum(matrix.max(axis=1, initial=0), -matrix.min(axis=1, initial=0))[:, None]
        matrix *= self.scale
        self.factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False) if len(matrix) else None

    def solved(self, right: Array) -> Array:
        from scipy.linalg import lu_solve

        if self.factors is None:
            return right
        return self.combinations @ lu_solve(
            self.factors, self.combinations.T @ right * self.scale, 1, check_finite=False
        )
