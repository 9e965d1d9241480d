"""What a run has sampled. Its results and all their gradients follow from this alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..support.checks import Array
from .basis import Basis
from .case import Case
from .chain import Sums
from .scaled import Units


class Means(NamedTuple):
    """Means for one molecule, in the solver's units. Each array begins with (group, interval)."""

    walls: Array
    """(wall, what): the rates at which the walls gain momentum along x and along y, and energy."""
    cells: Array
    """(cell, monomial): over the run if it is steady, and else at the interval's end."""
    moments: Array
    """(zone and sign of v_x, monomial). This and the next two are empty without gradients."""
    collisions: Array
    """(zone, weight, function), in unit time. Single precision halves the tape, and moves no gradient visibly."""
    arrivals: Array
    """(wall, function), in unit time."""

    @classmethod
    def of(cls, groups: Sequence[Sequence[Sums]]) -> Self:
        def each(mean: Callable[[Sums], Array]) -> Array:
            return np.array([[mean(sums) for sums in group] for group in groups])

        return cls(
            walls=each(lambda sums: sums.walls / sums.time),
            cells=each(lambda sums: sums.cells / sums.cells[:, 0].sum()),
            moments=each(lambda sums: sums.moments / sums.sampled_snapshots),
            collisions=each(lambda sums: sums.collisions / sums.sampled_time).astype(np.float32),
            arrivals=each(lambda sums: sums.arrivals / sums.time),
        )


@dataclass(frozen=True)
class Settings:
    """What a run has used, in the case's own units."""

    particles: int
    cells: int
    dt: float
    warm_up: float
    duration: float
    """The time that was sampled: t_final for a flow in time."""
    discretisation_error: float
    """An estimate of the relative bias that the cells, the step and the particles leave in the fluxes."""


@dataclass(frozen=True)
class Tape:
    case: Case
    units: Units
    settings: Settings
    seed: int
    times: Array
    """The end of each interval. A steady flow has none."""
    basis: Basis
    zones: Array
    means: Means
    start: dict[str, Array]
    start_slopes: Array
    """(group, entry of the start's parameters, function): the derivatives of the basis's means at time 0."""

    @property
    def steady(self) -> bool:
        return not len(self.times)

    @property
    def has_gradients(self) -> bool:
        return bool(self.means.arrivals.size)
