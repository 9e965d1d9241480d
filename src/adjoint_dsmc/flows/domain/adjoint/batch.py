"""What the terms of a batch share: the molecules that a run has noted, and ways to add what molecules are worth.

A *state* is an array (5, molecule): the velocity, the rotation's energy and the species. All weights are rates.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....kernels.flow.domain.probes.chart import Chart
from ....kernels.flow.domain.probes.encounters import KIND, SPIN, reflect_all
from ....kernels.flow.domain.probes.flights import SeenGas, fly_probes
from ....kernels.flow.domain.probes.worth import WorthSums, add_gains
from ....kernels.flow.domain.state import DIRECTION, LENGTH, START_X, START_Y, TANGENT_X, TANGENT_Y, Surfaces
from ....kernels.flow.domain.watch import Contour
from ....kernels.flow.walls import Walls
from ....support.checks import Array
from .ledger import Ledger

ABOVE = 1e-9
"""How far from a boundary a probe begins."""


class Credit(NamedTuple):
    """The rows to which each molecule's worth is added, and its weights there. Both are (sum, molecule)."""

    rows: Array
    weights: Array

    def times(self, factors: Array | float) -> "Credit":
        return Credit(self.rows, self.weights * factors)

    def chosen(self, molecules: Array) -> "Credit":
        return Credit(self.rows[:, molecules], self.weights[:, molecules])


class Spots(NamedTuple):
    """Places on the boundaries, each with its frame."""

    piece: Array
    share: Array
    element: Array
    tangent: Array
    """(2, spot)."""
    wall: Array
    """Its place among the walls, or negative."""
    sliding: Array
    """Along the tangent."""

    @property
    def normal(self) -> Array:
        return np.array([-self.tangent[1], self.tangent[0]])

    def turned(self, angle: Array) -> "Spots":
        """Turn the frames anticlockwise."""
        return self._replace(tangent=np.cos(angle) * self.tangent + np.sin(angle) * self.normal)

    def rising(self, states: Array) -> Array:
        return states[1] * self.tangent[0] - states[0] * self.tangent[1]

    def along(self, states: Array) -> Array:
        return states[0] * self.tangent[0] + states[1] * self.tangent[1]

    def states(self, rising: Array, along: Array, rest: Array) -> Array:
        """`rest` has the last three rows."""
        tangent_x, tangent_y = self.tangent
        return np.array([along * tangent_x - rising * tangent_y, along * tangent_y + rising * tangent_x, *rest])


@dataclass(frozen=True)
class Batch:
    ledger: Ledger
    surfaces: Surfaces
    contour: Contour
    chart: Chart
    medium: SeenGas
    sums: WorthSums
    weight: float
    """The density times the volume for which a molecule stands."""
    exposure: float
    generator: np.random.Generator

    def keys(self, count: int) -> Array:
        return self.generator.integers(2**63, size=count)

    def drawn(self, importance: Array, count: float) -> tuple[Array, Array]:
        """Return about `count` places, each as often as its importance asks, and the factors that make up for that."""
        total = importance.sum()
        if not total > 0:
            return np.empty(0, int), np.empty(0)
        expected = importance * (count / total)
        ends = (np.cumsum(expected) + self.generator.random()).astype(int)
        places = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
        return places, 1 / expected[places]

    def mass(self, states: Array) -> Array:
        return self.medium.law.species.mass[states[KIND].astype(int)]

    def spots(self, piece: Array, share: Array) -> Spots:
        elements = self.ledger.elements
        numbers = self.contour.pieces.T
        wall = self.surfaces.wall[elements.pieces.face]
        sliding = np.where(wall >= 0, self.surfaces.walls.velocity[wall.clip(0) * self.ledger.kinds], 0)
        tangent = np.array([numbers[TANGENT_X][piece], numbers[TANGENT_Y][piece]])
        element = elements.pieces.element[piece]
        return Spots(piece, share, element, tangent, wall[piece], (sliding * numbers[DIRECTION])[piece])

    def anywhere_on(self, piece: Array, uniform: Array) -> Spots:
        """Return spots that are even in the area."""
        if not self.surfaces.axisymmetric:
            return self.spots(piece, uniform)
        faces = self.ledger.elements.pieces.faces
        first = faces.start[:, 1][piece]
        last = faces.end[:, 1][piece]
        return self.spots(
            piece, uniform * (first + last) / (first + np.sqrt(first**2 + uniform * (last**2 - first**2)))
        )

    def places(self, spots: Spots) -> Array:
        """Return (2, spot), just within the gas."""
        numbers = self.contour.pieces.T
        length = numbers[LENGTH][spots.piece]
        distance = np.clip(spots.share * length, ABOVE, length - ABOVE)
        tangent_x = numbers[TANGENT_X][spots.piece]
        tangent_y = numbers[TANGENT_Y][spots.piece]
        x = numbers[START_X][spots.piece] + distance * tangent_x - ABOVE / 10 * tangent_y
        return np.array([x, numbers[START_Y][spots.piece] + distance * tangent_y + ABOVE / 10 * tangent_x])

    def fly(
        self, places: Array, states: Array, credit: Credit, keys: Array | None = None, tests: Array | None = None
    ) -> None:
        """Add what molecules are worth. Probes with the same key meet the same luck."""
        fly_probes(
            np.ascontiguousarray(places),
            np.ascontiguousarray(states),
            self.keys(states.shape[1]) if keys is None else keys,
            np.ascontiguousarray(credit.rows),
            np.ascontiguousarray(credit.weights * self.exposure),
            np.empty(0) if tests is None else tests * self.exposure,
            self.surfaces,
            self.contour,
            self.medium,
            self.chart,
            self.sums,
        )

    def carried(self, spots: Spots, states: Array, number: float = 0.0) -> Array:
        """Return (4, molecule): `number`, the momentum, and the energy in the wall's frame."""
        mass = self.mass(states)
        square = states[0] ** 2 + states[1] ** 2 + states[2] ** 2
        square += spots.sliding * (spots.sliding - 2 * spots.along(states))
        return np.array(
            [np.full(len(mass), number), mass * states[0], mass * states[1], mass * square / 2 + states[SPIN]]
        )

    def gain(self, element: Array, kind: Array, gains: Array, credit: Credit) -> None:
        add_gains(
            self.sums.rows,
            np.ascontiguousarray(credit.rows),
            np.ascontiguousarray(credit.weights * self.exposure),
            self.ledger.column(element, kind.astype(int)),
            np.ascontiguousarray(gains),
        )

    def absorb(self, spots: Spots, states: Array, credit: Credit) -> None:
        """Add what molecules are worth that an element takes and forgets."""
        self.gain(spots.element, states[KIND], self.carried(spots, states, 1.0), credit)

    def reflect(self, spots: Spots, states: Array, keys: Array, walls: Walls | None = None) -> tuple[Array, Array]:
        """Return the states afterwards, and whether each has been forgotten. What is no wall is a mirror here."""
        arriving = np.array([np.abs(spots.rising(states)), spots.along(states) - spots.sliding, *states[2:]])
        leaving = arriving.copy()
        forgets = np.zeros(len(keys), bool)
        reflect_all(walls or self.surfaces.walls, self.medium.law.species, spots.wall, keys, arriving, leaving, forgets)
        return spots.states(leaving[0], leaving[1] + spots.sliding, leaving[2:]), forgets

    def bounce(self, spots: Spots, states: Array, leaving: Array, credit: Credit, keys: Array) -> None:
        """Add what molecules are worth that leave a wall in given states."""
        self.gain(spots.element, states[KIND], self.carried(spots, states) - self.carried(spots, leaving), credit)
        self.depart(spots, leaving, credit, keys)

    def depart(self, spots: Spots, states: Array, credit: Credit, keys: Array) -> None:
        """Add what molecules are worth as they leave. One that a step of a difference has sent inward is mirrored."""
        unturned = self.spots(spots.piece, spots.share)
        states = unturned.states(np.abs(unturned.rising(states)), unturned.along(states), states[2:])
        self.fly(self.places(spots), states, credit, keys ^ 1)

    def stations(self, spots: Spots) -> Array:
        """Return the rows of one end of each spot's element, drawn by how much it moves the spot."""
        elements = self.ledger.elements
        begins, ends = elements.shares
        share = begins[spots.piece] + spots.share * (ends - begins)[spots.piece]
        is_second = self.generator.random(len(share)) < share
        return self.ledger.station_rows(elements.stations[is_second.astype(int), spots.element])

    def pushed(self, spots: Spots, weights: Array) -> Credit:
        """For what a move of the boundary into the gas is worth."""
        return Credit(self.stations(spots), spots.normal * weights)

    def swept(self, piece: Array, states: Array, weights: Array) -> Credit:
        """For molecules that cross the strip which the start of a piece sweeps, at the rate v × its move."""
        rows = self.stations(self.spots(piece, np.zeros(len(piece))))
        return Credit(rows, np.array([-states[1] * weights, states[0] * weights]))

    def thermal(self, kind: Array, temperature: Array) -> Array:
        """Return the states of a gas at rest."""
        species = self.medium.law.species
        velocity = self.generator.standard_normal((3, len(kind))) * np.sqrt(temperature / species.mass[kind])
        spin = np.zeros(len(kind))
        if species.modes.any():
            spin = temperature * self.generator.standard_gamma(species.modes[kind] / 2)
        return np.array([*velocity, spin, kind])
