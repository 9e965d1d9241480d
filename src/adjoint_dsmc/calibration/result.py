"""A finished fit, with all that its outputs need."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Array
from ..support.netcdf import Variable
from .optimum import Optimum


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


class FittedCurve(NamedTuple):
    series: str
    positions: Array
    values: Array
    uncertainty: Array


class Axis(NamedTuple):
    """What the rows' positions measure."""

    name: str
    units: str


@dataclass(frozen=True)
class Findings:
    """What a search reports."""

    optimum: Optimum
    parameters: dict[str, Any]
    """Every parameter, the fixed ones included."""
    rows: Sequence[Row]
    axis: Axis
    curves: Callable[[], list[FittedCurve]]
    """They may take further runs, so they are made only when they are needed."""
    variables: dict[str, Variable]
    """What only this model's files have."""
    doubts: list[str]
    forward_solves: int
    effort: str
    settings: dict[str, Any]
    held: dict[str, float] = field(default_factory=dict)
    """The fixed parameters that are worth printing."""
    law_rows: Sequence[LawRow] = ()


@dataclass(frozen=True)
class Fit:
    title: str
    findings: Findings
    units: list[str]
    """Of each free parameter."""
    warnings: list[str]
    trial_misfits: Array
    trial_values: Array
    """(trial, free parameter)."""
    settings: dict[str, Any]

    @property
    def optimum(self) -> Optimum:
        return self.findings.optimum


class FitInterrupted(KeyboardInterrupt):
    """Ctrl-C, with what the fit had by then."""

    def __init__(self, fit: Fit) -> None:
        super().__init__()
        self.fit = fit


def band(slopes: Array, optimum: Optimum) -> Array:
    """Return the standard deviation of some predictions, from (prediction, parameter)."""
    return np.sqrt(np.maximum(np.einsum("ip,pq,iq->i", slopes, optimum.seen_covariance, slopes), 0))
