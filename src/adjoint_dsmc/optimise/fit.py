"""Least-squares fits of initial temperatures and of a gas's parameters, on one seed and then repeated on others."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..physics.gaussian import Gaussian
from ..run.setup import Setup
from ..support.checks import Array, InputError, real, whole
from ..support.files import PathLike
from ..support.names import TEMPERATURES
from ..support.statistics import derived_seed
from ..support.steps import fitting_step, step_count
from .fit_model import FitModel, typical_temperature
from .fit_result import Fit, concluded
from .observations import Observation, read_observations
from .options import default_step, gas_from, units_warning

DEFAULTS: dict[str, Any] = {"particles": 10**6, "seed": 0, "runs": 8, "iterations": 30, "threads": 1}
JACOBIANS = 3
Progress = Callable[[int, float, Mapping[str, float]], None]


def prepare(path: PathLike, options: Mapping[str, Any]) -> FitModel:
    """Check the file and the options, without running anything."""
    options, observations = {**DEFAULTS, **options}, read_observations(path)
    whole("runs", options["runs"], JACOBIANS)
    whole("iterations", options["iterations"], 1)
    setup = _setup(path, observations, options)
    model = FitModel(setup, observations, options.get("free") or ["temperature"], options.get("bounds", {}))
    if "temperature" not in options and (held := [name for name in TEMPERATURES if name not in model.names]):
        raise InputError(f"the fit holds {', '.join(held)} fixed, so give the temperature, or make it free too")
    return model


def fit(path: PathLike, options: Mapping[str, Any], progress: Progress | None = None) -> Fit:
    from scipy.optimize import least_squares

    model, options = prepare(path, options), {**DEFAULTS, **options}
    runs, iterations = int(options["runs"]), int(options["iterations"])
    setup, observations, free = model.setup, model.observations, model.free
    history: list[list[float]] = []

    def residuals(x: Array) -> Array:
        found = model.residuals(x, setup.seed)
        history.append([float(found @ found), *(x * free.scale)])
        if progress:
            progress(len(history), history[-1][0], dict(zip(model.names, history[-1][1:], strict=True)))
        return found

    def guarded(x: Array) -> Array:
        """A trial whose collisions are too frequent for the time step is a bad trial, not a failure."""
        try:
            return residuals(x)
        except InputError:
            if not history:
                raise
            return np.full(len(observations), np.inf)

    tolerance = 0.1 / np.sqrt(setup.particles)  # well inside the sampling error
    result = least_squares(
        guarded,
        free.x0,
        lambda x: model.jacobian(x, setup.seed),
        (free.lower, free.upper),
        x_scale=np.abs(free.x0),
        xtol=tolerance,
        ftol=tolerance,
        gtol=None,
        max_nfev=iterations,
    )
    seeds = [derived_seed(setup.seed, "fit", index) for index in range(1, runs)]
    repeats = np.array([result.fun, *(model.residuals(result.x, seed) for seed in seeds)])
    jacobians = np.array([model.jacobian(model.warmed(result.x), seed) for seed in (setup.seed, *seeds)[:JACOBIANS]])
    settings = {
        "particles": setup.particles,
        "dt": setup.dt,
        "seed": setup.seed,
        "runs": runs,
        "iterations": iterations,
        "temperature": setup.parameters["temperature"].tolist(),
        "free": model.names,
        "bounds": {
            name: [limit if math.isfinite(limit) else None for limit in pair]
            for name, pair in options.get("bounds", {}).items()
        },
        "gas": dataclasses.asdict(setup.gas),
    }
    return concluded(model, result.x, result.status > 0, repeats, jacobians, settings, np.array(history))


def _setup(path: PathLike, observations: Sequence[Observation], options: Mapping[str, Any]) -> Setup:
    gas, times = gas_from(options), [row.time for row in observations]
    start = Gaussian(options.get("temperature", typical_temperature(observations, gas)))
    start.require_gradient()
    dt = real("dt", options["dt"] if "dt" in options else default_step(gas, start.temperature, times), above=0)
    for row in observations:
        if abs(row.time / dt - round(row.time / dt)) > 1e-9 * row.time / dt:
            fault = (
                f"{path}, line {row.line}: the time {row.time:.12g} lies between two steps of dt = {dt:.12g}; "
                f"dt = {fitting_step(times, dt):.12g} fits every time in the file"
            )
            raise InputError(". ".join(filter(None, [fault, units_warning(gas, start.temperature, max(times))])))
        step_count(f"{path}, line {row.line}: the time", row.time, dt)
    sizes = {key: options[key] for key in ("particles", "seed", "threads")}
    return Setup.checked(start, dt=dt, t_final=max(times), gas=gas, **sizes)
