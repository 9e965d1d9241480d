"""Measurements on flows as curves: along the setting that varies most, with one series for each of the others."""

from collections.abc import Sequence

import numpy as np

from ..flows.case import Case, si_units_of
from ..flows.case_file import DENSITIES
from ..flows.summary import units_of
from ..physics.profile import Profile
from ..support.checks import Array
from ..support.netcdf import Variable
from .fit_result import Curve, Row, band
from .flow_model import FlowModel, Solved
from .flow_observations import PLACES, Measurement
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

    def variables(self, cases: Sequence[Case]) -> dict[str, Variable]:
        """Return what says, for each row, where it was measured."""
        model, knudsen = self.model, np.empty(len(self.model.rows))
        for case, rows in zip(cases, model.flows, strict=True):
            knudsen[rows] = case.knudsen
        return {
            "line": Variable("observation", np.array([row.line for row in model.rows], np.int32), NO_AXIS),
            "knudsen_number": Variable("observation", knudsen, "Knudsen number"),
        }

    def curves(self, flows: Sequence[Solved], optimum: Optimum, last_step: Array) -> list[Curve]:
        """The flows were run one step before the optimum. They have all that is needed, so none is run again."""
        members: dict[str, dict[float, tuple[Measurement, Solved]]] = {}
        for flow, rows in zip(flows, self.model.flows, strict=True):
            for row in (self.model.rows[index] for index in rows):
                members.setdefault(self._name(row), {})[self._at(row)] = row, flow
        curves = []
        for name, by_position in members.items():
            knots = np.array(sorted(by_position))
            points = [by_position[knot] for knot in knots]
            if self.axis in PLACES:
                positions, values, slopes = self._across_the_gap(*points[0], optimum.names)
            else:
                positions, values, slopes = self._between_flows(knots, points, optimum.names)
            curves.append(Curve(name, positions, values + slopes @ last_step, band(slopes, optimum)))
        return curves

    def _at(self, row: Measurement) -> float:
        return float(row.conditions.get(self.axis, row.line))

    def _name(self, row: Measurement) -> str:
        others = [key for key in self.varying if key != self.axis and key in row.conditions] * (self.axis != NO_AXIS)
        shown = [f"{key} {row.conditions[key]}".removesuffix(".0") for key in others]
        return ", ".join([row.observable, *shown])

    def _across_the_gap(self, row: Measurement, flow: Solved, names: list[str]) -> tuple[Array, Array, Array]:
        places = np.linspace(0, 1, POINTS // 2 + 1)
        values, slopes = flow.by_group([Profile(row.observable, place) for place in places], names)
        width = flow.estimator.tape.case.slab.width if self.axis == "x" else 1
        return places * width, values.mean(axis=0), slopes.mean(axis=0)

    def _between_flows(
        self, knots: Array, points: list[tuple[Measurement, Solved]], names: list[str]
    ) -> tuple[Array, Array, Array]:
        """Join the flows by cubics, which have the adjoint's slope at each."""
        from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

        joined = self.axis != NO_AXIS and len(knots) > 1
        found = [
            flow.by_group([self.model.result_of(row, flow.estimator.tape.case)], [*names, *[self.axis] * joined])
            for row, flow in points
        ]
        values, slopes = (np.array([part.mean(axis=0)[0] for part in own]) for own in zip(*found, strict=True))
        if not joined:
            return knots, values, slopes
        along, slopes = slopes[:, -1], slopes[:, :-1]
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
