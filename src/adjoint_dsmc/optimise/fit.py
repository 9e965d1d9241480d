"""Least-squares fits of initial temperatures and of a gas's parameters, on one seed and then repeated on others."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..physics.gas_choice import gas_from
from ..physics.gaussian import Gaussian
from ..run.setup import Setup
from ..support.checks import Array, InputError, real, whole
from ..support.console import progress_bar
from ..support.files import PathLike
from ..support.forecast import Announce, Forecast
from ..support.names import TEMPERATURES
from ..support.statistics import derived_seed
from ..support.steps import as_meant, divides, fitting_step, step_count
from .fit_description import described
from .fit_model import FitModel
from .fit_parameters import Values, free_bounds, starting_points, typical_temperature
from .fit_result import Fit, Interrupted, Progress, stored_bounds
from .observations import read_observations
from .optimum import Linearised, Optimum, concluded, stopped_at
from .time_steps import default_step, units_warning

DEFAULTS: dict[str, Any] = {"particles": 10**6, "seed": 0, "runs": 8, "iterations": 30, "threads": 1, "replicas": True}
JACOBIANS = 3
USUAL_TRIALS = 5
SCOUTS = 20_000
"""The particles with which two starting points are compared."""


class FitRequest:
    """A file and the options for its fit. Making one checks both, without running anything."""

    def __init__(self, path: PathLike, options: Mapping[str, Any]) -> None:
        self.path, self.options, self.observations = path, {**DEFAULTS, **options}, read_observations(path)
        if "tolerance" in options:
            raise InputError("tolerance belongs to a fit with a case; for a uniform gas, give particles and runs")
        self.runs = whole("runs", self.options["runs"], JACOBIANS)
        self.iterations = whole("iterations", self.options["iterations"], 1)
        self.gas, self.times = gas_from(options), [row.time for row in self.observations]
        self.free = free_bounds(self.gas, options.get("free") or ["temperature"], options.get("bounds", {}))
        if "temperature" not in options and (held := [name for name in TEMPERATURES if name not in self.free]):
            raise InputError(f"the fit holds {', '.join(held)} fixed, so give the temperature, or make it free too")
        self.guess = Gaussian(options.get("temperature", typical_temperature(self.observations, self.gas)))
        self.given_step = as_meant(real("dt", options["dt"], above=0)) if "dt" in options else 0.0
        guess = dict(zip(TEMPERATURES, self.guess.temperature, strict=True)) | self.gas.parameters
        self.from_guess, self.from_data = starting_points(
            guess, self.gas, self.free, self.observations, self.given_step
        )
        self.model_at(self.from_guess)

    def start(self) -> Values:
        """Return the user's guess, unless the data suggest a better one: a poor guess may lie in another valley."""
        if "temperature" not in self.options and set(self.free) <= set(TEMPERATURES):
            return self.from_guess  # there is no guess, and one valley

        def misfit(values: Values) -> float:
            try:
                model = self.model_at(values, SCOUTS)
                return float(np.sum(model.residuals(model.free.x0, model.setup.seed) ** 2))
            except InputError:
                return math.inf

        return min(self.from_guess, self.from_data, key=misfit)

    def model_at(self, values: Values, particles: int | None = None) -> FitModel:
        """Return the model that starts from these values, with a time step that suits them."""
        start = Gaussian([values[name] for name in TEMPERATURES])
        start.require_gradient()
        gas = self.gas.varied({name: values[name] for name in self.gas.parameters})
        dt = self.given_step or default_step(gas, start.temperature, self.times)
        if "collision_rate" in self.free and not self.given_step:  # the paper's step is no convention then
            dt = fitting_step(self.times, dt)
        for row in self.observations:
            if not divides(dt, row.time):
                fault = (
                    f"{self.path}, line {row.line}: the time {row.time:.12g} lies between two steps of dt = {dt:.12g}; "
                    f"dt = {fitting_step(self.times, dt):.12g} fits every time in the file"
                )
                raise InputError(
                    ". ".join(filter(None, [fault, units_warning(gas, start.temperature, max(self.times))]))
                )
            step_count(f"{self.path}, line {row.line}: the time", row.time, dt)
        sizes = {key: self.options[key] for key in ("particles", "seed", "threads")}
        sizes["particles"] = particles or sizes["particles"]
        setup = Setup.checked(start, dt=dt, t_final=max(self.times), gas=gas, **sizes)
        return FitModel(setup, self.observations, self.free, self.runs if self.options["replicas"] else 0)


class Trial(NamedTuple):
    misfit: float
    values: Array
    residuals: Array
    """In the observations' own units."""
    model: FitModel


def fit(
    path: PathLike, options: Mapping[str, Any], progress: Progress | None = None, announce: Announce | None = None
) -> Fit:
    request = FitRequest(path, options)
    trials: list[Trial] = []
    try:
        model, optimum = _optimised(request, trials, progress, Forecast(announce))
    except KeyboardInterrupt:
        if not trials:
            raise
        best = min(trials, key=lambda trial: trial.misfit)
        optimum = stopped_at(best.model.names, best.values, best.residuals)
        raise Interrupted(_described(request, best.model, optimum, trials)) from None
    return _described(request, model, optimum, trials)


def _optimised(
    request: FitRequest, trials: list[Trial], progress: Progress | None, forecast: Forecast
) -> tuple[FitModel, Optimum]:
    """The time step follows the values that are found: if they need another than the guess did, the fit goes on."""
    start = request.start()
    steps_tried = set()
    model = request.model_at(start)

    def note(residuals: Array, x: Array) -> None:
        trial = Trial(model.misfit(residuals), x * model.free.scale, residuals * model.unit, model)
        trials.append(trial)
        if progress:
            progress(len(trials), trial.misfit, dict(zip(request.free, trial.values, strict=True)))

    def expect(runs: int, jacobians: int) -> None:
        forecast.expect(model.seconds_for(runs, jacobians))

    def expect_descent() -> None:
        left = max(USUAL_TRIALS - len(trials), 1)
        expect(left + request.runs, left + JACOBIANS)

    while True:
        steps_tried.add(model.setup.dt)
        result = _descend(model, request.iterations - len(trials), note, expect_descent)
        found = dict(zip(model.names, (result.x * model.free.scale).tolist(), strict=True))
        following = request.model_at(start | found)
        settled = following.setup.dt in steps_tried
        if settled or len(trials) >= request.iterations:
            break
        following.forward_solves, model = model.forward_solves, following

    setup = model.setup
    seeds = [derived_seed(setup.seed, "fit", index) for index in range(1, request.runs)]
    repeats, jacobians = [result.fun], []
    with progress_bar("repeats") as report:
        for index, seed in enumerate([setup.seed, *seeds]):
            expect(request.runs - index, max(JACOBIANS - index, 0))
            if index:
                repeats.append(model.residuals(result.x, seed))
            if index < JACOBIANS:
                jacobians.append(model.jacobian(model.warmed(result.x), seed))
            report(index + 1, request.runs)
    free, size = model.free, np.maximum(np.abs(result.x), np.abs(model.free.x0))
    at = Linearised(
        model.names, result.x, size, free.lower, free.upper, model.weights, np.array(repeats), np.array(jacobians)
    )
    # A fit that stopped short shows here: the last step is far longer than one run's noise explains.
    short = np.abs(at.step()[0]) <= 8 * np.sqrt(np.diag(at.one_run)) + 1e-3 * size
    return model, concluded(at, settled and result.status > 0 and bool(np.all(short | at.inverse()[1])), free.scale)


def _described(request: FitRequest, model: FitModel, optimum: Optimum, trials: Sequence[Trial]) -> Fit:
    setup = model.setup
    settings = {
        "particles": setup.particles,
        "dt": setup.dt,
        "seed": setup.seed,
        "runs": request.runs,
        "iterations": request.iterations,
        "temperature": list(request.guess.temperature),
        "free": model.names,
        "bounds": stored_bounds(request.options.get("bounds", {})),
        "gas": dataclasses.asdict(request.gas),
    }
    if model.pooled:
        settings["replicas"] = True
    return described(model, optimum, settings, np.array([[trial.misfit, *trial.values] for trial in trials]))


def _descend(model: FitModel, trials: int, note: Callable[[Array, Array], None], expect: Callable[[], None]) -> Any:
    """Return SciPy's result on the random numbers of the model's own seed."""
    from scipy.optimize import least_squares

    free, seed = model.free, model.setup.seed

    def residuals(x: Array) -> Array:
        """A trial whose collisions are too frequent for the time step is a bad trial, not a failure."""
        try:
            found = model.residuals(x, seed)
        except InputError:
            if np.allclose(x, free.x0, rtol=1e-6, atol=0):
                raise
            return np.full(len(model.observations), np.inf)
        note(found, x)
        expect()
        return found

    def jacobian(x: Array) -> Array:
        found = model.jacobian(x, seed)
        expect()
        if not found.any():
            cause = "they are all at time 0" if model.setup.steps == 0 else "no particle collides"
            raise InputError(f"the observations do not depend on {', '.join(model.names)}, as {cause}")
        return found

    tolerance = 0.1 / np.sqrt(model.setup.particles)  # well inside the sampling error
    with np.errstate(divide="ignore", invalid="ignore"):  # SciPy divides by the slopes that the data do not have
        return least_squares(
            residuals,
            free.x0,
            jacobian,
            (free.lower, free.upper),
            x_scale=np.abs(free.x0),
            xtol=tolerance,
            ftol=tolerance,
            gtol=np.finfo(float).eps,
            max_nfev=trials,
        )
