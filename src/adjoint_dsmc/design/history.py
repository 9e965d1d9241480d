"""What a design has measured, and its netCDF file. See docs/reference/output-files.md."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..support import netcdf
from ..support.checks import Array
from ..support.files import PathLike
from ..support.netcdf import Variable, with_error

KIND = "design"
TITLE = "The design of a wall's shape"
FILE = "design.nc"
RUN_KEYS = ("in_si", "tolerance", "iterations", "converged", "stuck", "gradient_warnings", "warnings")
"""The settings that may differ between a design and its continuation."""


class Measured(NamedTuple):
    """A number from a simulation."""

    value: float
    standard_error: float


class Readings(NamedTuple):
    """(condition, result): the objective, and then the bounded results."""

    values: Array
    errors: Array

    def mean(self, weights: Array) -> Measured:
        """Of the objective."""
        return Measured(float(weights @ self.values[:, 0]), float(np.linalg.norm(weights * self.errors[:, 0])))


class ShapeTrial(NamedTuple):
    points: Array
    tolerance: float
    reached: float
    settled: bool
    readings: Readings
    gradients: Array
    """(condition, result, point, 2)."""
    spread: Array
    """(condition, result, part, point, 2)."""
    cpu_seconds: float
    accepted: bool = True


class Ending(NamedTuple):
    points: Array
    first: Readings
    last: Readings
    """These two are from fresh flows."""
    cpu_seconds: float


@dataclass
class History:
    settings: dict[str, Any]
    trials: list[ShapeTrial] = field(default_factory=list)
    ending: Ending | None = None

    @property
    def weights(self) -> Array:
        return np.array(self.settings["weights"])

    @property
    def cpu_seconds(self) -> float:
        return sum(trial.cpu_seconds for trial in self.trials) + (self.ending.cpu_seconds if self.ending else 0)

    @property
    def gain(self) -> Measured:
        assert self.ending is not None
        first = self.ending.first.mean(self.weights)
        last = self.ending.last.mean(self.weights)
        gain = self.settings["aims"][0]["sign"] * (first.value - last.value)
        return Measured(gain, float(np.hypot(first.standard_error, last.standard_error)))

    @property
    def relative_gain(self) -> Measured:
        """Over the first value's size. It is NaN if that is not clear of zero."""
        assert self.ending is not None
        first = self.ending.first.mean(self.weights)
        last = self.ending.last.mean(self.weights)
        if abs(first.value) <= 5 * first.standard_error:
            return Measured(np.nan, np.nan)
        error = np.hypot(last.standard_error, first.standard_error * last.value / first.value)
        return Measured(self.gain.value / abs(first.value), float(error / abs(first.value)))

    def variables(self) -> dict[str, Variable]:
        aims = self.settings["aims"]
        length = "m" if self.settings["in_si"] else "1"
        trials = self.trials
        means = np.array([trial.readings.mean(self.weights) for trial in trials])
        objective = Variable("trial", means[:, 0], "objective, as the mean over the conditions", aims[0]["units"])
        found = {
            "result_name": Variable("result", [aim["name"] for aim in aims], "objective or bounded result"),
            "result_units": Variable("result", [aim["units"] or "unknown" for aim in aims], "units of the result"),
            "weight": Variable("condition", self.weights, "weight of the condition"),
            **with_error("trial_objective", objective, means[:, 1]),
            **_readings("trial", "trial ", Readings(*map(np.array, zip(*(t.readings for t in trials), strict=True)))),
        }
        for name, (dimensions, long_name, units) in _of_trials(length).items():
            values = np.array([getattr(trial, name) for trial in trials])
            stored = values.astype(np.int8) if values.dtype == bool else values
            found[f"trial_{name}"] = Variable(f"trial {dimensions}", stored, long_name, units)
        if self.ending is None:
            return found
        found["points"] = Variable("point coordinate", self.ending.points, "points of the last shape", length)
        found["fresh_cpu_seconds"] = Variable("", self.ending.cpu_seconds, "CPU time of the fresh flows", "s")
        for name, long_name, units in (
            ("gain", "gain in the objective, from fresh flows", aims[0]["units"]),
            ("relative_gain", "gain over the size of the first value", "1"),
        ):
            value, error = getattr(self, name)
            found |= with_error(name, Variable("", value, long_name, units), error)
        return found | _readings("first", "", self.ending.first) | _readings("last", "", self.ending.last)

    @property
    def about(self) -> dict[str, Any]:
        seed = self.settings["design_seed"]
        return {"kind": KIND, "title": TITLE, "settings": self.settings, "seed": seed, "cpu_seconds": self.cpu_seconds}

    def write(self, path: PathLike) -> None:
        netcdf.write(path, self.variables(), **self.about)


def _of_trials(length: str) -> dict[str, tuple[str, str, str | None]]:
    return {
        "points": ("point coordinate", "points of the trial's shape", length),
        "tolerance": ("", "tolerance of the trial's flows", "1"),
        "reached": ("", "tolerance that they would just have met", "1"),
        "settled": ("", "whether they were long enough for the adjoint to settle", "1"),
        "gradients": ("condition result point coordinate", "gradient of the result in the points", None),
        "spread": ("condition result part point coordinate", "error of that gradient, in independent parts", None),
        "cpu_seconds": ("", "CPU time of the trial", "s"),
        "accepted": ("", "whether the search went on from the trial", "1"),
    }


def _readings(shape: str, dimension: str, readings: Readings) -> dict[str, Variable]:
    values = Variable(f"{dimension}condition result", readings.values, f"result of the {shape} shape", None)
    return with_error(f"{shape}_value", values, readings.errors)


def read_history(path: PathLike) -> History:
    with netcdf.reading(path, KIND) as dataset:

        def array(name: str) -> Array:
            return netcdf.read_array(dataset[name])

        def readings(shape: str) -> Readings:
            return Readings(array(f"{shape}_value"), array(f"{shape}_value_standard_error"))

        columns: dict[str, Any] = {name: array(f"trial_{name}") for name in _of_trials("")}
        columns["readings"] = list(map(Readings, *readings("trial")))
        trials = list(map(ShapeTrial, *(columns[name] for name in ShapeTrial._fields)))
        ending = None
        if "points" in dataset.variables:
            ending = Ending(array("points"), readings("first"), readings("last"), float(array("fresh_cpu_seconds")))
        return History(json.loads(dataset.settings), trials, ending)
