"""The optima over seeds, the exact ones, and the forward solves that each optimiser needed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ....physics.objective import LeastSquares
from ....support.checks import Array
from ....support.netcdf import Variable
from ....support.statistics import over_runs
from ...names import PARAMETER_AXIS, labels
from ...summaries import Inputs, Variables, estimated, exact_solution, stacked
from .minimum import exact_minimum
from .plan import EXAMPLES, Example
from .run import OPTIMISERS, example_of

COARSE, FINEST = 1e-4, 1e-10


def optimum_deviation(noise: xr.Dataset, particles: int) -> Array:
    """Return the standard deviation of one run's optimum, scaled from smaller runs as 1/√N."""
    return noise.displacement.std("run", ddof=1).values * np.sqrt(noise.settings["particles"] / particles)


def _finals(runs: xr.Dataset) -> Array:
    """Return the last iterate, as (run, optimiser, parameter)."""
    return runs.temperature.isel(iteration=runs.value.count("iteration") - 1).values


def _solves_needed(runs: xr.Dataset) -> tuple[Array, Array]:
    """Return the two accuracies, and the solves after which each optimiser stays within them. NaN means never."""
    distance = np.abs(runs.temperature.values - _finals(runs)[:, 1, None, None]).max(axis=-1)
    reached = np.abs(np.diff(_finals(runs), axis=1)).max(axis=(1, 2))
    accuracies = np.column_stack([np.full(len(reached), COARSE), np.maximum(reached, FINEST)])
    needed = np.full((len(reached), 2, 2), np.nan)
    for run, level, optimiser in np.ndindex(needed.shape):
        outside = np.flatnonzero(distance[run, optimiser] > accuracies[run, level])
        needed[run, level, optimiser] = np.append(runs.solves[run, optimiser], np.nan)[outside.max(initial=-1) + 1]
    median = np.median(np.where(np.isnan(needed), np.inf, needed), axis=0)
    return np.median(accuracies, axis=0), np.where(np.isinf(median), np.nan, median)


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    examples = {name: inputs.runs(name, settings["stage"]["runs"]) for name in EXAMPLES}
    minima, least = zip(*(exact_minimum(Example(seed=0, **runs.settings)) for runs in examples.values()), strict=True)
    accuracy, needed = zip(*map(_solves_needed, examples.values()), strict=True)

    matching = examples["matching"].settings
    t_x, t_y, t_z = matching["temperature"]
    objective = _example(matching)[0]
    line = np.linspace(0, max(t_y, 1.2 * minima[0][1]), 201)
    landscape = [exact_solution(matching, objective, temperature=(t_x, t, t_z)).value() for t in line]

    def first_run(name: str, axes: str, long_name: str) -> Variables:
        histories = [runs[name].values[0] for runs in examples.values()]
        return {
            f"history_{name}": Variable(
                f"example optimiser iteration {axes}", histories, f"{long_name} on the first seed"
            )
        }

    optima = stacked([over_runs(_finals(runs)) for runs in examples.values()])
    deviations = [optimum_deviation(noise, settings["stage"]["particles"]) for noise in inputs.each("noise")]
    return {
        **labels("example", list(examples), "optimisation problem"),
        **labels("optimiser", OPTIMISERS, "optimiser"),
        **labels("level", ["coarse", "final"], "level of accuracy"),
        **PARAMETER_AXIS,
        "free": Variable(
            "example parameter",
            np.array([_example(runs.settings)[1] for runs in examples.values()], np.int8),
            "1 if free",
        ),
        **estimated("optimum", "example optimiser parameter", optima, "initial temperature at the last iteration"),
        "optimum_deviation": Variable(
            "example parameter", deviations, "standard deviation of one run's optimum, from many smaller runs"
        ),
        "exact": Variable("example parameter", minima, "exact local minimiser"),
        "exact_value": Variable("example", least, "exact objective there"),
        "accuracy": Variable("example level", accuracy, "largest distance from the run's minimiser"),
        "solves": Variable(
            "example level optimiser", needed, "median forward solves to that accuracy; NaN if not reached"
        ),
        **first_run("temperature", "parameter", "initial temperature"),
        **first_run("value", "", "objective"),
        **first_run("gradient_norm", "", "length of the gradient"),
        **first_run("solves", "", "forward solves"),
        "landscape_temperature": Variable("landscape_temperature", line, "initial T_y"),
        "landscape": Variable("landscape_temperature", landscape, "exact objective of matching moments"),
    }


def _example(settings: Mapping[str, Any]) -> tuple[LeastSquares, Array]:
    return example_of(Example(seed=0, **settings))
