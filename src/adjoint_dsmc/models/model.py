"""What an optimiser asks of a model."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from ..support.checks import Array
from .spans import Span


class Solved(NamedTuple):
    value: float
    gradient: dict[str, Array]


class Model(Protocol):
    """An objective as a function of named parameters, on fixed random numbers."""

    spans: dict[str, Span]

    def solve(self, parameters: Mapping[str, Array], wrt: Sequence[str]) -> Solved:
        """The parameters that are not given keep their first values."""
