"""Least squares on the random numbers of one seed, and then repeats on other seeds."""

from typing import Any, NamedTuple

import numpy as np

from ...support.checks import Array, InputError
from ...support.console import progress_bar
from ...support.forecast import Forecast
from ...support.statistics import derived_seed
from ..model import Search, Trial, Trials
from ..optimum import Linearised, concluded, stopped_at
from ..result import Findings
from .findings import findings_of
from .relaxation import JACOBIANS, Relaxation
from .residuals import Residuals

USUAL_TRIALS = 5


class _Best(NamedTuple):
    trial: Trial
    differences: Array
    """Prediction less observation."""
    residuals: Residuals


class FixedSeedSearch(Search):
    def __init__(self, relaxation: Relaxation) -> None:
        self.free = relaxation.free
        self._relaxation = relaxation
        self._best: _Best | None = None

    def run(self, trials: Trials, forecast: Forecast) -> Findings:
        """The time step follows the values that are found: if they need another than the guess did, the fit goes on."""
        first_values = self._relaxation.first_values()
        residuals = self._relaxation.residuals_from(first_values)
        steps_tried = set()
        while True:
            steps_tried.add(residuals.setup.dt)
            descent = self._descend(residuals, trials, forecast)
            following = self._relaxation.residuals_from(first_values | residuals.values_at(descent.x))
            step_is_settled = following.setup.dt in steps_tried
            if step_is_settled or trials.left <= 0:
                break
            following.forward_solves = residuals.forward_solves
            residuals = following
        at = self._repeated(residuals, descent.x, descent.fun, forecast)
        settled = step_is_settled and descent.status > 0 and _has_arrived(at)
        return findings_of(self._relaxation, residuals, concluded(at, settled, residuals.vector.scale))

    def so_far(self) -> Findings:
        assert self._best
        values = np.array(list(self._best.trial.values.values()))
        optimum = stopped_at(list(self.free), values, self._best.differences)
        return findings_of(self._relaxation, self._best.residuals, optimum)

    def _descend(self, residuals: Residuals, trials: Trials, forecast: Forecast) -> Any:
        """Return SciPy's result."""
        from scipy.optimize import least_squares

        vector = residuals.vector
        setup = residuals.setup

        def tell_time() -> None:
            left = max(USUAL_TRIALS - len(trials.made), 1)
            forecast.expect(residuals.seconds_for(left + self._relaxation.runs, left + JACOBIANS))

        def tried(x: Array) -> Array:
            """A trial whose collisions are too frequent for the time step is a bad trial, not a failure."""
            try:
                found = residuals.at(x, setup.seed)
            except InputError:
                if np.allclose(x, vector.x0, rtol=1e-6, atol=0):
                    raise
                return np.full(len(residuals.observations), np.inf)
            trial = Trial(residuals.misfit(found), residuals.values_at(x))
            if self._best is None or trial.misfit < self._best.trial.misfit:
                self._best = _Best(trial, found * residuals.unit, residuals)
            trials.add(trial)
            tell_time()
            return found

        def jacobian(x: Array) -> Array:
            found = residuals.jacobian(x, setup.seed)
            tell_time()
            if not found.any():
                cause = "they are all at time 0" if setup.steps == 0 else "no particle collides"
                raise InputError(f"the observations do not depend on {', '.join(self.free)}, as {cause}")
            return found

        tolerance = 0.1 / np.sqrt(setup.particles)  # well inside the sampling error
        with np.errstate(divide="ignore", invalid="ignore"):  # SciPy divides by the slopes that the data do not have
            return least_squares(
                tried,
                vector.x0,
                jacobian,
                (vector.lower, vector.upper),
                x_scale=np.abs(vector.x0),
                xtol=tolerance,
                ftol=tolerance,
                gtol=np.finfo(float).eps,
                max_nfev=trials.left,
            )

    def _repeated(self, residuals: Residuals, x: Array, first_residuals: Array, forecast: Forecast) -> Linearised:
        runs = self._relaxation.runs
        first_seed = residuals.setup.seed
        seeds = [first_seed, *(derived_seed(first_seed, "fit", index) for index in range(1, runs))]
        repeats = []
        jacobians = []
        with progress_bar("repeats") as report:
            for index, seed in enumerate(seeds):
                forecast.expect(residuals.seconds_for(runs - index, max(JACOBIANS - index, 0)))
                repeats.append(residuals.at(x, seed) if index else first_residuals)
                if index < JACOBIANS:
                    jacobians.append(residuals.jacobian(residuals.warmed(x), seed))
                report(index + 1, runs)
        vector = residuals.vector
        return Linearised(
            names=list(self.free),
            x=x,
            size=np.maximum(np.abs(x), np.abs(vector.x0)),
            lower=vector.lower,
            upper=vector.upper,
            weights=residuals.weights,
            repeats=np.array(repeats),
            jacobians=np.array(jacobians),
        )


def _has_arrived(at: Linearised) -> bool:
    """A fit that stopped short shows here: the last step is far longer than one run's noise explains."""
    step, _ = at.step()
    _, unseen = at.inverse()
    is_short = np.abs(step) <= 8 * np.sqrt(np.diag(at.one_run)) + 1e-3 * at.size
    return bool(np.all(is_short | unseen))
