"""Where each sum lies among the rows and columns that the probes fill."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....support.checks import Array
from ...gas_effects import EFFECTS
from ..case import DomainCase
from .elements import Elements

ON_ELEMENT = 4
NUMBER, MOMENTUM_X, MOMENTUM_Y, ENERGY = range(ON_ELEMENT)
"""As in the kernels. On a wall, what a molecule is worth by itself is an unknown; the result gives all the others."""
OF_OPENING = ("temperature", "velocity_x", "velocity_y")


@dataclass(frozen=True)
class Ledger:
    """The rows are the walls' equations, the stations' moves and slivers, the collisions' effects, the `parameters`."""

    case: DomainCase
    elements: Elements
    nodes: Array
    """(knot, depth)."""
    first_knot: Array
    functions: Array
    shortfall: float
    """How many times more unknowns of the gas there would be, if the memory allowed it."""

    @functools.cached_property
    def node_count(self) -> int:
        return int(self.nodes.max(initial=-1)) + 1

    @property
    def kinds(self) -> int:
        return len(self.case.scaled_gas)

    @property
    def gas_columns(self) -> int:
        return self.node_count * self.kinds * len(self.functions)

    def column(self, element: Any, kind: Any) -> Any:
        """Return the first of its four."""
        return self.gas_columns + (element * self.kinds + kind) * ON_ELEMENT

    def time_column(self, kind: Any) -> Any:
        return self.column(len(self.elements), 0) + kind

    @property
    def columns(self) -> int:
        return self.time_column(self.kinds)

    def emission_row(self, element: Any, kind: Any) -> Any:
        return element * self.kinds + kind

    def station_rows(self, station: Any) -> Array:
        """Return those of its moves along x and along y."""
        first = self.emission_row(len(self.elements), 0) + 2 * station
        return np.array([first, first + 1])

    @property
    def to_slivers(self) -> int:
        """How far a station's rows for the sliver lie after those for its other terms."""
        return 2 * len(self.elements.places)

    def in_slivers(self, rows: Array) -> Array:
        """Return (..., station, 2) from slopes in all rows; and so does the next, with all terms."""
        return rows[..., self.station_rows(np.arange(len(self.elements.places))).T + self.to_slivers]

    def in_stations(self, rows: Array) -> Array:
        return rows[..., self.station_rows(np.arange(len(self.elements.places))).T] + self.in_slivers(rows)

    def effect_row(self, effect: Any, first: Any, second: Any) -> Any:
        return self.station_rows(0)[0] + 2 * self.to_slivers + (effect * self.kinds + first) * self.kinds + second

    @functools.cached_property
    def parameters(self) -> dict[tuple[int, Any], int]:
        """Rows by boundary and key. An opening has the logarithm of each species' density, under its number."""
        case = self.case
        keys: list[tuple[int, Any]] = [(number, key) for number, wall in case.walls.items() for key in wall.numbers]
        keys += [(number, key) for number in case.reservoirs for key in (*OF_OPENING, *range(self.kinds))]
        return {key: int(self.effect_row(EFFECTS, 0, 0)) + place for place, key in enumerate(keys)}

    def parameter_rows(self, key: Any) -> Array:
        """Return them by boundary. One without this parameter has the first row."""
        return np.array([self.parameters.get((number, key), 0) for number in range(len(self.case.names))])

    @property
    def rows(self) -> int:
        return int(self.effect_row(EFFECTS, 0, 0)) + len(self.parameters)

    def is_like(self, other: "Ledger") -> bool:
        """Of the same case: whether its sums mean the same."""
        own, theirs = (
            (each.nodes, each.first_knot, each.functions, each.elements.pieces.element) for each in (self, other)
        )
        return all(map(np.array_equal, own, theirs))
