"""Measurements on flows as curves: along the setting that varies most, with one series for each of the others."""

from collections.abc import Mapping

import numpy as np

from ..flows.case import si_units_of
from ..flows.case_file import DENSITIES
from ..flows.summary import units_of
from ..support.checks import Array
from ..support.netcdf import Variable
from .fit_result import Curve, LawRow, Row, band
from .flow_model import FlowModel
from .flow_observations import PLACES, Measurement
from .flow_trials import CURVE_PLACES, Trial
from .optimum import Optimum

POINTS = 41
NO_AXIS = "line of the file"
WITHOUT_SLOPE = ("gas", "mass", "reference_temperature")


class Series:
    def __init__(self, model: FlowModel) -> None:
        self.model, rows = model, model.rows
        keys = dict.fromkeys(key for row in rows for key in row.conditions)
        counts = {key: len({row.conditions.get(key) for row in rows}) for key in keys}
        self.varying = [key for key in keys if counts[key] > 1]
        axes = [key for key in self.varying if key not in WITHOUT_SLOPE and all(key in row.conditions for row in rows)]
        self.axis = max(axes, key=counts.__getitem__, default=NO_AXIS)
        self.axis_units = "m" if self.axis == "x" else si_units_of(self.axis)

    def rows(self, in_si: bool) -> list[Row]:
        return [
            Row(
                row.observable,
                row.value,
                row.uncertainty,
                units_of(row.observable, in_si) or "1",
                self._name(row),
                self._at(row),
            )
            for row in self.model.rows
        ]

    def knudsen_numbers(self, fitted: Mapping[str, float]) -> Array:
        model = self.model
        knudsen = np.full(len(model.rows), np.inf)
        for rows in model.flows:
            if not (first := model.rows[rows[0]]).in_vacuum:
                knudsen[rows] = model.case_of(first, fitted).knudsen
        return knudsen

    def law_rows(self, trial: Trial, knudsen: Array) -> list[LawRow]:
        errors = self._law_errors(trial)
        return [
            LawRow(self.model.rows[k].line, float(knudsen[k]), float(errors[k]))
            for k in np.flatnonzero(trial.by_laws).tolist()
        ]

    def variables(self, trial: Trial, knudsen: Array) -> dict[str, Variable]:
        """Return what says, for each row, where it was measured and how it was predicted."""
        return {
            "line": Variable("observation", np.array([row.line for row in self.model.rows], np.int32), NO_AXIS),
            "knudsen_number": Variable("observation", knudsen, "Knudsen number"),
            "by_slip_laws": Variable("observation", trial.by_laws.astype(np.int8), "1 if the slip laws predicted it"),
            "law_error": Variable("observation", self._law_errors(trial), "relative error of the slip laws"),
        }

    def curves(self, trial: Trial, optimum: Optimum, tried: Array) -> list[Curve]:
        """The trial lies one step before the optimum. It has all that is needed, so no flow is run again."""
        model = self.model
        members: dict[str, dict[float, int]] = {}
        for index, row in enumerate(model.rows):
            if self.axis not in PLACES or index in trial.across:
                members.setdefault(self._name(row), {})[self._at(row)] = index
        fitted = dict(zip(optimum.names, optimum.values.tolist(), strict=True))
        curves = []
        for name, by_position in members.items():
            knots = np.array(sorted(by_position))
            rows = [by_position[knot] for knot in knots]
            first = model.rows[rows[0]]
            if self.axis in PLACES:
                values, slopes = trial.across[rows[0]]
                positions = CURVE_PLACES * (model.settings_of(first, fitted)["width"] if self.axis == "x" else 1)
            else:
                at_knots = trial.values[:, rows].mean(axis=0), trial.along[rows], trial.slopes[:, rows].mean(axis=0)
                positions, values, slopes = self._between_flows(knots, *at_knots)
            in_offsets = np.array([model.offsets.observables.get(own) == first.observable for own in optimum.names])
            values = values + slopes @ (optimum.values - tried) + in_offsets @ optimum.values
            curves.append(Curve(name, positions, values, band(slopes + in_offsets, optimum)))
        return curves

    def _law_errors(self, trial: Trial) -> Array:
        return np.linalg.norm(trial.law_errors, axis=1) / self.model.carried

    def _at(self, row: Measurement) -> float:
        return float(row.conditions.get(self.axis, row.line))

    def _name(self, row: Measurement) -> str:
        others = [key for key in self.varying if key != self.axis and key in row.conditions] * (self.axis != NO_AXIS)
        shown = [f"{key} {row.conditions[key]}".removesuffix(".0") for key in others]
        return ", ".join([row.observable, *shown])

    def _between_flows(self, knots: Array, values: Array, along: Array, slopes: Array) -> tuple[Array, Array, Array]:
        """Join the flows by cubics, which have the right slope at each."""
        from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

        if self.axis == NO_AXIS or len(knots) == 1:
            return knots, values, slopes
        if self.axis in DENSITIES and knots[0] == 0:  # from a vacuum, a flux grows in proportion
            positions, curve, its_slopes = self._between_flows(knots[1:], values[1:], along[1:], slopes[1:])
            shares = np.linspace(0, 1, POINTS // 4, endpoint=False)
            return (
                np.r_[shares * positions[0], positions],
                np.r_[shares * curve[0], curve],
                np.vstack([np.outer(shares, its_slopes[0]), its_slopes]),
            )
        if self.axis in (*DENSITIES, "width", "collision_rate") and knots[0] > 0 and values.min() * values.max() > 0:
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
