"""Gauss–Newton steps on ever longer runs, each on new random numbers."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...physics.parameter import Parameter
from ...support.checks import Array
from ...support.forecast import Forecast
from ...support.problems import Problems
from ...support.statistics import derived_seed
from ..model import Search, Trial, Trials
from ..optimum import FAINTEST, Linearised, Optimum, concluded, stopped_at
from ..result import Findings
from ..unknowns import Unknown
from .curves import Series
from .findings import findings_of
from .predictor import Predictor, TablePrediction
from .time_left import TimeLeft

ROUGHNESS = (10, 3, 1)
"""The errors of the runs in each phase, over those of the last. Cost goes as their inverse square."""
ROUGH_ENOUGH = 0.02
"""A fine tolerance gets further phases, so that the first has at least this error and takes only seconds."""
LONGEST_STEP = 0.5
"""As a share of a parameter's size."""


class _Reached(NamedTuple):
    """A trial that has ended."""

    prediction: TablePrediction
    at: Linearised


class GaussNewtonSearch(Search):
    predictor = Predictor

    def __init__(
        self, series: Series, described: Mapping[str, Parameter], free: Mapping[str, Unknown], seed: int
    ) -> None:
        """The parameters are `described` as in the first row with gas."""
        self.free = free
        self._experiment = series.experiment
        self._seed = seed
        self._series = series
        self._to_run = self._flows_to_run()
        self._can_change_sign = any(described[name].drives for name in free if name in described)
        """If not, a fit to data of the wrong sign can only creep toward no flux at all, by ever slower flows."""
        self._reached: _Reached | None = None

    def run(self, trials: Trials, forecast: Forecast) -> Findings:
        time_left = TimeLeft(len(self._experiment.flows), self._to_run, forecast)
        predictor = self.predictor(self._experiment, list(self.free), self._series.axis, len(self._to_run), time_left)
        phases = self._phases()
        phase = 0
        x = np.array([unknown.guess for unknown in self.free.values()])
        last_step = np.zeros_like(x)
        reach = LONGEST_STEP
        while True:
            values = dict(zip(self.free, x.tolist(), strict=True))
            seed = derived_seed(self._seed, "fit", len(trials.made))
            time_left.trials_left = len(phases) - 1 - phase + (phase == 0)
            prediction = predictor.predict(values, phases[phase], seed)
            at = self._linearised(prediction, x)
            self._reached = _Reached(prediction, at)
            trials.add(Trial(float(np.sum(at.repeats.mean(axis=0) ** 2)), values))
            near = _is_near(at)
            settled = near and phase == len(phases) - 1
            if settled or not trials.left:
                return self._findings(self._reached, concluded(at, settled, np.ones_like(x)))
            step = at.step()[0] / at.size
            has_jumped_the_valley = np.dot(step, last_step) < 0 and np.abs(last_step).max() > 0.99 * reach
            if has_jumped_the_valley:
                reach /= 2
            last_step = step * min(1, reach / max(np.abs(step).max(), 1e-12))
            x = np.clip(x + last_step * at.size, at.lower, at.upper)
            phase += near

    def so_far(self) -> Findings:
        assert self._reached
        at = self._reached.at
        if _is_near(at):
            optimum = concluded(at, False, np.ones_like(at.x), finished=False)
        else:  # an error bar would hide how far the trial still is from the optimum
            optimum = stopped_at(at.names, at.x, at.repeats.mean(axis=0) * at.weights.unit)
        return self._findings(self._reached, optimum)

    def _findings(self, reached: _Reached, optimum: Optimum) -> Findings:
        return findings_of(self._series, reached.prediction, reached.at.x, optimum, self._seed)

    def _flows_to_run(self) -> list[int]:
        """Return those that need DSMC at the guess, or refuse all that have neither a run nor laws."""
        experiment = self._experiment
        guess = {name: unknown.guess for name, unknown in self.free.items()}
        to_run = []
        problems = Problems()
        for index, rows in enumerate(experiment.flows):
            with problems.noting():
                if self.predictor.needs_run(experiment, rows, guess):
                    to_run.append(index)
        problems.refuse()
        return to_run

    def _phases(self) -> list[float]:
        tolerance = self._experiment.tolerance
        phases: list[float] = [*ROUGHNESS]
        while tolerance and phases[0] * tolerance < ROUGH_ENOUGH:
            phases.insert(0, 10 * phases[1])
        return phases

    def _linearised(self, prediction: TablePrediction, x: Array) -> Linearised:
        experiment = self._experiment
        names = list(self.free)
        if not self._can_change_sign:
            experiment.require_same_signs(prediction.values)
        in_offsets = np.zeros(prediction.slopes.shape[1:])
        in_offsets[:, [names.index(name) for name in experiment.offsets.names]] = experiment.offsets.slopes
        of_laws = np.linalg.norm(prediction.law_errors, axis=1)
        weights = experiment.weights(np.where(prediction.simulated, experiment.allowed, of_laws))
        lower, upper = np.transpose([unknown.limits for unknown in self.free.values()])
        return Linearised(
            names=names,
            x=x,
            size=np.maximum(np.abs(x), [unknown.least_size for unknown in self.free.values()]),
            lower=lower,
            upper=upper,
            weights=weights,
            repeats=(prediction.values + in_offsets @ x - experiment.observed) / weights.unit,
            jacobians=(prediction.slopes + in_offsets) / weights.unit[:, None],
            faintest=FAINTEST[experiment.weighted],
            law_errors=prediction.law_errors / weights.unit[:, None],
        )


def _is_near(at: Linearised) -> bool:
    """Tell whether the next step is mere noise, or so short that its second order is far below the uncertainty."""
    from_data = np.linalg.norm(at.inverse()[0] * at.weights.stated / at.weights.unit, axis=1) * at.weights.weighted
    sampling = np.sqrt(np.diag(at.one_run) / len(at.repeats))
    uncertainty = np.linalg.norm(np.column_stack([from_data, sampling, at.from_laws, 1e-9 * at.size]), axis=1)
    short = np.maximum(3 * sampling, 0.3 * np.sqrt(at.size * uncertainty))
    return bool(np.all(np.abs(at.step()[0]) <= np.minimum(short, LONGEST_STEP * at.size)))
