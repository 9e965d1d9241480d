"""Measurements on flows as curves: along the setting that varies most, with one series for each of the others."""

from collections.abc import Callable, Collection

import numpy as np

from ...flows.case_keys import DENSITIES
from ...support.checks import Array
from ...support.units import PURE
from ..observations.measurements import PLACES, Measurement
from ..optimum import Optimum
from ..result import Axis, FittedCurve, Row, band
from .experiment import Experiment
from .predictor import CURVE_PLACES, TablePrediction

POINTS = 41
LINE = "line of the file"
RAREFYING = (*DENSITIES, "width", "collision_rate")
"""The Knudsen number is inversely proportional to each."""


class Series:
    def __init__(self, experiment: Experiment, with_slope: Collection[str], units_of: Callable[[str], str]) -> None:
        """A curve may lie along any of the settings `with_slope`."""
        self.experiment = experiment
        self._units_of = units_of
        rows = experiment.rows
        keys = dict.fromkeys(key for row in rows for key in row.conditions)
        counts = {key: len({row.conditions.get(key) for row in rows}) for key in keys}
        self._varying = [key for key in keys if counts[key] > 1]
        axes = [key for key in self._varying if key in with_slope and all(key in row.conditions for row in rows)]
        self.axis = max(axes, key=counts.__getitem__, default=None)
        """Without one, the rows are drawn by their lines."""

    @property
    def shown_axis(self) -> Axis:
        return Axis(self.axis, self._units_of(self.axis)) if self.axis else Axis(LINE, PURE)

    def rows(self) -> list[Row]:
        return [
            Row(
                row.observable,
                row.value,
                row.uncertainty,
                self._units_of(row.observable),
                self._name(row),
                self._at(row),
            )
            for row in self.experiment.rows
        ]

    def curves(self, prediction: TablePrediction, optimum: Optimum, tried: Array) -> list[FittedCurve]:
        """The last trial lies one step before the optimum. It has all that is needed, so no flow is run again."""
        experiment = self.experiment
        members: dict[str, dict[float, int]] = {}
        for index, row in enumerate(experiment.rows):
            if self.axis not in PLACES or index in prediction.across:
                members.setdefault(self._name(row), {})[self._at(row)] = index
        fitted = dict(zip(optimum.names, optimum.values.tolist(), strict=True))
        curves = []
        for name, by_position in members.items():
            knots = np.array(sorted(by_position))
            rows = [by_position[knot] for knot in knots]
            first = experiment.rows[rows[0]]
            if self.axis in PLACES:
                values, slopes = prediction.across[rows[0]]
                positions = CURVE_PLACES * (experiment.settings_of(first, fitted)["width"] if self.axis == "x" else 1)
            else:
                values = prediction.values[:, rows].mean(axis=0)
                slopes = prediction.slopes[:, rows].mean(axis=0)
                positions, values, slopes = self._between_flows(knots, values, prediction.along[rows], slopes)
            shifted = experiment.offsets.observables
            in_offsets = np.array([shifted.get(parameter) == first.observable for parameter in optimum.names])
            values = values + slopes @ (optimum.values - tried) + in_offsets @ optimum.values
            curves.append(FittedCurve(name, positions, values, band(slopes + in_offsets, optimum)))
        return curves

    def _at(self, row: Measurement) -> float:
        return float(row.conditions[self.axis] if self.axis else row.line)

    def _name(self, row: Measurement) -> str:
        others = [key for key in self._varying if self.axis and key != self.axis and key in row.conditions]
        shown = [f"{key} {row.conditions[key]}".removesuffix(".0") for key in others]
        return ", ".join([row.observable, *shown])

    def _between_flows(self, knots: Array, values: Array, along: Array, slopes: Array) -> tuple[Array, Array, Array]:
        """Join the flows by cubics, which have the right slope at each."""
        from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

        if self.axis is None or len(knots) == 1:
            return knots, values, slopes
        if self.axis in DENSITIES and knots[0] == 0:  # from a vacuum, a flux grows in proportion
            positions, curve, its_slopes = self._between_flows(knots[1:], values[1:], along[1:], slopes[1:])
            shares = np.linspace(0, 1, POINTS // 4, endpoint=False)
            return (
                np.r_[shares * positions[0], positions],
                np.r_[shares * curve[0], curve],
                np.vstack([np.outer(shares, its_slopes[0]), its_slopes]),
            )
        if self.axis.rpartition(".")[2] in RAREFYING and knots[0] > 0 and values.min() * values.max() > 0:
            # A flux goes as a power of the density at both ends of its range.
            positions = np.geomspace(knots[0], knots[-1], POINTS)
            logarithm = CubicHermiteSpline(np.log(knots), np.log(np.abs(values)), along * knots / values)
            curve = np.sign(values[0]) * np.exp(logarithm(np.log(positions)))
            relative = PchipInterpolator(np.log(knots), slopes / values[:, None])(np.log(positions))
            return positions, curve, relative * curve[:, None]
        positions = np.linspace(knots[0], knots[-1], POINTS)
        return (
            positions,
            CubicHermiteSpline(knots, values, along)(positions),
            PchipInterpolator(knots, slopes)(positions),
        )
