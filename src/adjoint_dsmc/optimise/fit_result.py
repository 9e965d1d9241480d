"""A finished fit, of either kind, with all that its outputs need."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Array
from ..support.netcdf import Variable
from .optimum import Optimum

Progress = Callable[[int, float, dict[str, float]], None]
"""Is told a trial's number, its misfit and its parameters."""


class Row(NamedTuple):
    """An observation. Those of one series lie on one curve."""

    observable: str
    value: float
    uncertainty: float | None
    units: str
    series: str
    position: float


class LawRow(NamedTuple):
    """An observation that the slip and jump laws predicted."""

    line: int
    knudsen_number: float
    relative_error: float


class Curve(NamedTuple):
    series: str
    positions: Array
    values: Array
    uncertainty: Array


@dataclass(frozen=True)
class Fit:
    title: str
    optimum: Optimum
    units: list[str]
    """Of each free parameter."""
    parameters: dict[str, Any]
    """Every parameter, the fixed ones included."""
    held: dict[str, float]
    """The fixed ones that are worth printing."""
    rows: Sequence[Row]
    axis: tuple[str, str]
    """The name and the units of the rows' positions."""
    curves: Callable[[], list[Curve]]
    """They may take further runs, so they are made only when they are needed."""
    own_variables: dict[str, Variable]
    warnings: list[str]
    history: Array
    """For each trial, the misfit and then the free parameters."""
    forward_solves: int
    effort: str
    settings: dict[str, Any]
    law_rows: Sequence[LawRow] = ()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what the fit had by then."""

    def __init__(self, fit: Fit) -> None:
        super().__init__()
        self.fit = fit


def band(slopes: Array, optimum: Optimum) -> Array:
    """Return the standard deviation of some predictions, from (prediction, parameter)."""
    return np.sqrt(np.maximum(np.einsum("ip,pq,iq->i", slopes, optimum.seen_covariance, slopes), 0))


def stored_bounds(bounds: dict[str, Sequence[float]]) -> dict[str, list[float | None]]:
    return {name: [limit if np.isfinite(limit) else None for limit in pair] for name, pair in bounds.items()}
