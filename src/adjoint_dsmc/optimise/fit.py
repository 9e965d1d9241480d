"""Least-squares fits of initial temperatures and of a gas's parameters, with uncertainties from data and sampling.

One seed's random numbers are fitted first. Further seeds at that optimum give the sampling error, a last Gauss–Newton
step to the optimum of their mean, and the noise of the Jacobian, against which its singular values are judged.
"""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..physics.gaussian import Gaussian
from ..run.setup import Setup
from ..support.checks import Array, InputError, fitting_step, real, step_count, whole
from ..support.files import PathLike
from ..support.statistics import derived_seed
from .fit_model import FitModel, typical_temperature
from .observations import Observation, read_observations
from .options import default_step, gas_from

DEFAULTS: dict[str, Any] = {"particles": 10**6, "seed": 0, "runs": 8, "iterations": 30, "threads": 1}
JACOBIANS = 3
SIGNAL_TO_NOISE = 4
"""A direction counts as seen if the residuals change along it by this many times the Jacobian's own noise."""
Progress = Callable[[int, float, Mapping[str, float]], None]


@dataclass(frozen=True)
class Fit:
    settings: dict[str, Any]
    parameters: dict[str, Array]
    """Every parameter of the start and the gas, the fixed ones included."""
    names: list[str]
    values: Array
    data_uncertainty: Array
    """NaN where the data cannot tell, as for `sampling_uncertainty`."""
    sampling_uncertainty: Array
    undetermined: list[str]
    converged: bool
    warnings: list[str]
    observations: list[Observation]
    predicted: Array
    history: Array
    """For each trial, the misfit and then the free parameters."""
    forward_solves: int


def prepare(path: PathLike, options: Mapping[str, Any]) -> FitModel:
    """Check the file and the options, without running anything."""
    options, observations = {**DEFAULTS, **options}, read_observations(path)
    whole("runs", options["runs"], JACOBIANS)
    whole("iterations", options["iterations"], 1)
    setup = _setup(path, observations, options)
    return FitModel(setup, observations, options.get("free") or ["temperature"], options.get("bounds", {}))


def fit(path: PathLike, options: Mapping[str, Any], progress: Progress | None = None) -> Fit:
    from scipy.optimize import least_squares

    model, runs, iterations = (
        prepare(path, options),
        *(int({**DEFAULTS, **options}[key]) for key in ("runs", "iterations")),
    )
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
        "gas": dataclasses.asdict(setup.gas),
    }
    return _analysed(model, result.x, result.status > 0, repeats, jacobians, settings, np.array(history))


def _setup(path: PathLike, observations: Sequence[Observation], options: Mapping[str, Any]) -> Setup:
    gas, times = gas_from(options), [row.time for row in observations]
    start = Gaussian(options.get("temperature", typical_temperature(observations, gas)))
    start.require_gradient()
    dt = real("dt", options.get("dt", default_step(gas, start.temperature, times)), above=0)
    for row in observations:
        if abs(row.time / dt - round(row.time / dt)) > 1e-9 * row.time / dt:
            raise InputError(
                f"{path}, line {row.line}: the time {row.time:.12g} lies between two steps of dt = {dt:.12g}; "
                f"dt = {fitting_step(times, dt):.12g} fits every time in the file"
            )
        step_count(f"{path}, line {row.line}: the time", row.time, dt)
    sizes = {key: options[key] for key in ("particles", "seed", "threads")}
    return Setup.checked(start, dt=dt, t_final=max(times), gas=gas, **sizes)


def _analysed(
    model: FitModel,
    x: Array,
    stopped: bool,
    repeats: Array,
    jacobians: Array,
    settings: dict[str, Any],
    history: Array,
) -> Fit:
    free, jacobian, residual = model.free, jacobians.mean(axis=0), repeats.mean(axis=0)
    size = np.maximum(np.abs(x), np.abs(free.x0))
    inverse, unseen = _seen_inverse(jacobians * size)
    inverse *= size[:, None]
    full_step = -inverse @ residual
    at_bound = (x + full_step < free.lower) | (x + full_step > free.upper)
    step = np.clip(x + full_step, free.lower, free.upper) - x
    if at_bound.any():  # the others must do their best without the bounded ones
        rest, step = ~at_bound, step * at_bound
        if rest.any():
            step[rest] = -size[rest] * (_seen_inverse((jacobians * size)[:, :, rest])[0] @ (residual + jacobian @ step))
    one_run = np.std(repeats @ inverse.T, axis=0, ddof=1)
    # A fit that stopped short shows here: the last step is far longer than one run's noise explains.
    converged = stopped and bool(np.all((np.abs(step) <= 8 * one_run + 1e-3 * size) | unseen))
    if converged:
        step = np.clip(x + step, free.lower, free.upper) - x
        x, residual = x + step, residual + jacobian @ step

    spare = len(residual) - round(np.trace(inverse @ jacobian))
    scatter = 1.0 if model.weighted else np.sqrt(residual @ residual / spare) if spare > 0 else np.nan
    data = scatter * np.sqrt(np.sum(inverse**2, axis=1))
    vague = unseen | (data > size)
    named = {
        key: [name for name, flag in zip(model.names, flags, strict=True) if flag]
        for key, flags in {"vague": vague, "bound": at_bound & ~vague}.items()
    }

    warnings = []
    if not converged:
        warnings.append("The optimiser did not converge. Allow more iterations, or give a better first guess.")
    if named["vague"]:
        several = "separate" if len(named["vague"]) > 1 else "determine"
        warnings.append(
            f"The data cannot {several} {', '.join(named['vague'])}: other values fit as well. "
            "Hold a parameter fixed, or observe more. If they only nearly fail to, more particles help."
        )
    if named["bound"]:
        warnings.append(f"{', '.join(named['bound'])} ended at a bound, where the uncertainty is only a rough guide.")
    if np.isnan(scatter):
        warnings.append(
            "The file gives no uncertainties and has no observation to spare, so the data's uncertainty is unknown."
        )
    if model.weighted and spare > 0 and _poor_fit(residual, repeats, spare):
        warnings.append("The residuals are larger than the uncertainties allow: the model may not describe these data.")
    data, sampling = (np.where(unseen, np.nan, error) * free.scale for error in (data, one_run / np.sqrt(len(repeats))))
    return Fit(
        settings,
        model.setup.parameters | free.unpack(x),
        model.names,
        x * free.scale,
        data,
        sampling,
        named["vague"],
        converged,
        warnings,
        model.observations,
        model.observed + residual * model.unit,
        history,
        model.forward_solves,
    )


def _seen_inverse(jacobians: Array) -> tuple[Array, Array]:
    """Return the mean Jacobian's pseudo-inverse over the directions that the data see, and who moves in the others."""
    mean = jacobians.mean(axis=0)
    left, singular, right = np.linalg.svd(mean, full_matrices=len(mean) < mean.shape[1])
    singular = np.pad(singular, (0, len(right) - len(singular)))
    noise = np.sqrt(np.sum(np.var(jacobians @ right.T, axis=0, ddof=1), axis=0) / len(jacobians))
    seen = singular > SIGNAL_TO_NOISE * noise + 1e-9 * singular.max()
    inverse = (right[seen].T / singular[seen]) @ left[:, seen[: left.shape[1]]].T
    return inverse, np.sqrt(np.sum(right[~seen] ** 2, axis=0)) > 0.05


def _poor_fit(residual: Array, repeats: Array, spare: int) -> bool:
    from scipy.stats import chi2

    variance = 1 + repeats.var(axis=0, ddof=1) / len(repeats)
    return bool(chi2.sf(np.sum(residual**2 / variance), spare) < 1e-3)
