"""What a fit asks of a model: its observations, its unknowns, and a search for their best values."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple

from ..physics.gas import ConventionWarning, Gas
from ..support.forecast import Forecast
from .observations.measurements import Measurement
from .observations.moments import Observation
from .result import Findings
from .unknowns import Unknown, Unknowns, Values

Progress = Callable[[int, float, Values], None]
"""Is told a trial's number, its misfit and its parameters."""


class Trial(NamedTuple):
    misfit: float
    values: Values


class Trials:
    """The trials of one fit, of which there may be so many."""

    def __init__(self, most: int, progress: Progress | None) -> None:
        self.made: list[Trial] = []
        self._most = most
        self._progress = progress

    @property
    def left(self) -> int:
        return self._most - len(self.made)

    def add(self, trial: Trial) -> None:
        self.made.append(trial)
        if self._progress:
            self._progress(len(self.made), trial.misfit, trial.values)


class Search(ABC):
    """A strategy that suits a model's noise and cost. It is run once."""

    free: Mapping[str, Unknown]
    """In the order of the results."""

    @abstractmethod
    def run(self, trials: Trials, forecast: Forecast) -> Findings: ...

    @abstractmethod
    def so_far(self) -> Findings:
        """Return what was known when `run` was interrupted, after one trial or more."""


class FitModel(ABC):
    """Making one reads its files, and refuses with all their problems."""

    title: ClassVar[str]
    default_free: Sequence[str]
    rows: Sequence[Observation | Measurement]
    gas: Gas
    """If the rows have gases of their own, that of the first."""
    unknowns: Unknowns

    def __init__(self) -> None:
        self.doubts: list[str] = []
        """About the input. Each is also raised as a warning, before any run."""

    @abstractmethod
    def units_of(self, column: str) -> str:
        """Return the SI units of an observable or a condition."""

    @abstractmethod
    def search(self, free: Mapping[str, Unknown]) -> Search:
        """Refuse what cannot be fitted, without running anything."""

    def _doubt(self, doubt: str) -> None:
        self.doubts.append(doubt)
        warnings.warn(doubt, ConventionWarning, stacklevel=2)
