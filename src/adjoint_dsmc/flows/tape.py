"""What a run has sampled. Its results and all their gradients follow from this alone."""

from dataclasses import dataclass
from typing import NamedTuple

from ..support.checks import Array
from .case import Case
from .scaled import Units
from .slopes import Sampled, Solved


class Means(NamedTuple):
    """Means for one molecule, in the solver's units. Each array begins with (group, interval)."""

    walls: Array
    """(wall, what): the rates at which the walls gain momentum along x and along y, and energy."""
    cells: Array
    """(cell, monomial): over the run if it is steady, and else at the interval's end."""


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
    degree: int
    zones: Array
    means: Means
    start: dict[str, Array]
    slopes: Sampled | Solved | None
    scalable_start: bool = False
    """Whether the start is a Gaussian with gradients, whose temperatures scale all its speeds."""
    passive_error: float = 0.0
    """For a small signal: the share of the gradients in the gas, the width and the accommodations that is left out."""

    @property
    def steady(self) -> bool:
        return not len(self.times)

    @property
    def has_gradients(self) -> bool:
        return self.slopes is not None
