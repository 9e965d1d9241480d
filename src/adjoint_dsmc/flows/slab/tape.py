"""What a run has sampled. Its results and all their gradients follow from this alone."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import NamedTuple, Self

from ...support.checks import Array
from ..case import Case
from ..request import Request
from ..run_options import FlowSettings
from ..units import Units
from .dimensionless import Scaled
from .slopes import InTwoBases


class Means(NamedTuple):
    """Means for one molecule, in the solver's units. Each array begins with (group, interval)."""

    walls: Array
    """(wall, gain): the rates at which the walls gain momentum along x and along y, and energy."""
    cells: Array
    """(cell, monomial): over the run if it is steady, and else at the interval's end."""


@dataclass(frozen=True)
class SlabTape:
    case: Case
    units: Units
    settings: FlowSettings
    seed: int
    times: Array
    """The end of each interval. A steady flow has none."""
    degree: int
    zones: Array
    means: Means
    start: dict[str, Array]
    slopes: InTwoBases | None
    scalable_start: bool = False
    """Whether the start is a Gaussian with gradients, whose temperatures scale all its speeds."""
    passive_error: float = 0.0
    """For a small signal: the share of the gradients in the gas, the width and the accommodations that is left out."""
    request: Request | None = None
    """What was asked for, but for a start of the user's own. Older files do not have it."""
    further_seeds: tuple[int, ...] = ()
    """Of the runs that were joined to that of `seed`."""

    @functools.cached_property
    def scaled(self) -> Scaled:
        return self.case.in_units(self.units)

    @property
    def seeds(self) -> tuple[int, ...]:
        return self.seed, *self.further_seeds

    @property
    def exposure(self) -> float:
        """Return the particles times the time that was sampled. Variances go as its inverse."""
        return self.settings.particles * self.settings.duration

    def without_gradients(self) -> Self:
        return dataclasses.replace(self, slopes=None, start={})

    @property
    def steady(self) -> bool:
        return not len(self.times)

    @property
    def has_gradients(self) -> bool:
        return self.slopes is not None
