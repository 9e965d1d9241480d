"""The fit to measurements on a domain. Every flow is run, and its free parameters are set on the finished case."""

import dataclasses
import time
import warnings
from collections.abc import Mapping

import numpy as np

from ...flows.case_file import CaseSettings, changed, domain_case_from, request_from
from ...flows.case_keys import DENSITIES
from ...flows.domain import parameters
from ...flows.domain.case import DomainCase
from ...flows.domain.load import Load
from ...flows.domain.plan import plan_for
from ...flows.domain.request import DomainRequest
from ...flows.domain.results import result_of
from ...flows.domain.view import DomainView
from ...flows.flow import Flow
from ...flows.simulate import solve
from ...physics.parameter import Parameter
from ...support.checks import InputError
from ...support.problems import naming
from ..observations.measurements import Measurement
from ..observations.of_domains import DomainColumns
from .experiment import Experiment
from .model import FlowFitModel
from .prediction import Prediction
from .predictor import Predictor
from .search import GaussNewtonSearch

FINEST_PLAN = 1e-3


class DomainExperiment(Experiment):
    def case_of(self, row: Measurement, values: Mapping[str, float]) -> DomainCase:
        return self.domain_request(row, values, {}).case

    def domain_request(self, row: Measurement, values: Mapping[str, float], run: CaseSettings) -> DomainRequest:
        of_flow = {name: value for name, value in values.items() if name not in self.offsets.names}
        with self.naming(row):
            request = request_from(changed(self.settings, row.settings) | run, self.threads)
            assert isinstance(request, DomainRequest)
            return dataclasses.replace(request, case=parameters.with_parameters(request.case, of_flow))

    def run_for(self, rows: list[int], roughness: float, seed: int) -> CaseSettings:
        run = super().run_for(rows, roughness, seed)
        return run | {"tolerance": max(run["tolerance"], FINEST_PLAN)}

    def observed_in(self, row: Measurement, case: DomainCase) -> Load | str:
        with naming(f"{self.path}, line {row.line}"):
            observed = Load(row.observable, row.conditions["place"]) if "place" in row.conditions else row.observable
            result_of(observed, case)
        return observed


class DomainPredictor(Predictor):
    experiment: DomainExperiment

    @staticmethod
    def needs_run(experiment: Experiment, rows: list[int], values: Mapping[str, float]) -> bool:
        assert isinstance(experiment, DomainExperiment)
        first = experiment.rows[rows[0]]
        request = experiment.domain_request(first, values, experiment.run_for(rows, 1, 0))
        for row in rows:
            experiment.observed_in(experiment.rows[row], request.case)
        with experiment.naming(first):
            plan_for(request)
        return True

    def _note_time(self, index: int, flow: Flow, seconds: float) -> None:
        """The work is counted in seconds, and grows as the square of the accuracy."""
        from ...flows.domain.growth import reached_tolerance  # whose kernels nothing else should wait for

        final = self.experiment.run_for(self.experiment.flows[index], 1, 0)["tolerance"]
        self._time_left.note_run(seconds, seconds)
        self._time_left.note_final_work(index, seconds * max(reached_tolerance(flow._tape) / final, 1) ** 2)

    def _predicted(self, index: int, values: Mapping[str, float], roughness: float, seed: int) -> Prediction:
        experiment = self.experiment
        rows = experiment.flows[index]
        first = experiment.rows[rows[0]]
        request = experiment.domain_request(first, values, experiment.run_for(rows, roughness, seed))
        results = [experiment.observed_in(experiment.rows[row], request.case) for row in rows]
        began = time.monotonic()
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # the flow keeps them
            flow = solve(request)
        self._note_time(index, flow, time.monotonic() - began)
        self._doubts += flow.warnings
        self._forward_solves += 1
        along = {}
        if self.axis:
            along = parameters.direction_of(request.case, self.axis, changed(experiment.settings, first.settings))
        assert isinstance(flow._view, DomainView)
        names = list(dict.fromkeys([*self._of_flow, *along]))
        predicted, slopes = flow._view.gradients.by_group(results, names)
        on_axis = slopes @ np.array([along.get(name, 0.0) for name in names])
        slopes = np.dstack([slopes[..., : len(self._of_flow)], on_axis])
        return Prediction(predicted, slopes, np.zeros((len(rows), 1)), bias=flow.settings.discretisation_error)


class DomainSearch(GaussNewtonSearch):
    predictor = DomainPredictor


class DomainFitModel(FlowFitModel):
    experiment = DomainExperiment
    searcher = DomainSearch
    case: DomainCase

    def units_of(self, column: str) -> str:
        return DomainColumns(self._in_file or {}).units_of(column)

    def _rows_in_table(self) -> tuple[list[Measurement], list[str]]:
        return DomainColumns(self._in_file or {}).read(self._options.file)

    def _case_from(self, settings: CaseSettings) -> DomainCase:
        return domain_case_from(settings)

    def _described(self) -> dict[str, Parameter]:
        described = parameters.described(self.case)
        names = parameters.differentiable(self.case, described)
        return {name: described[name] for name in names if np.ndim(described[name].value) == 0}

    def _axes(self) -> list[str]:
        """Rows in which two settings change together, as two pressures do, lie on no curve."""
        keys = dict.fromkeys(key for row in self.rows for key in row.conditions)
        varying = [key for key in keys if len({row.conditions.get(key) for row in self.rows}) > 1]
        is_curve = len(varying) == 1 and parameters.direction_of(self.case, varying[0], self.first_settings)
        return varying if is_curve else []

    def _default_free(self) -> list[str]:
        """Return the walls' own parameters, each with one value for all walls."""
        if not self.case.walls:
            raise InputError("this domain has no wall, so name what to fit with --free")
        described = self._described()
        of_walls = [
            f"{self.case.names[number]}.{key}" for number, wall in self.case.walls.items() for key in wall.numbers
        ]
        return list(dict.fromkeys(name.partition(".")[2] for name in of_walls if not described[name].drives))

    def _doubt_default(self, name: str) -> None:
        described = self._described()
        parts = parameters.shared(self.case)[name]
        if len({described[part].value for part in parts}) > 1:
            self._doubt(
                f"The case's walls differ in their {name}, but without --free the fit gives them all one. "
                f"To fit only one wall's, add --free {parts[0]}."
            )

    def _require_independent(self, free: Mapping[str, object]) -> None:
        parameters.require_independent(self.case, list(free))

    def _rivals(self, name: str) -> set[str]:
        moved = parameters.moved_by(self.case, name)
        rivals = {other for other in self._described() if moved & parameters.moved_by(self.case, other)}
        owner, _, key = name.rpartition(".")
        is_filled = owner in self.case.names and f"{owner}.pressure" in self._described()
        if key == "temperature" and is_filled and "pressure" in self.first_settings:
            raise InputError(f"{name} is free, so give {owner} a pressure of its own in place of the gas's")
        return rivals | (set(DENSITIES) if "number_density" in rivals else set())
