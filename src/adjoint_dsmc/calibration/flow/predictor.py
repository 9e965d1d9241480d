"""The prediction of every row, by DSMC or, near the continuum, by the slip and jump laws."""

import dataclasses
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...flows.growth import sample
from ...flows.profile import Profile
from ...flows.request import Request
from ...flows.slab.estimator import SlabEstimator
from ...flows.slab.plan import plan_for
from ...flows.slab.tape import SlabTape
from ...flows.work import MOST_WORK
from ...support.checks import Array, InputError
from ...support.statistics import derived_seed, over_runs
from ..observations.measurements import PLACES
from .experiment import Experiment
from .faint_drives import Twin, twin_of
from .prediction import Prediction, Results, names_at_given_pressure
from .switch_over import USUAL_WORK, takes_laws
from .time_left import TimeLeft

WORK_OF_ALL = 5e9
"""By default, a trial's flows share about this many particle-steps. Their errors average out in the parameters."""
TWIN_ROUGHNESS = 3
"""A faint flow's faster twin gives only gradients, which may be this much rougher."""
CURVE_PLACES = np.linspace(0, 1, 21)


@dataclass(frozen=True)
class TablePrediction:
    """The gas's part of every row, at one set of parameters."""

    values: Array
    """(group, row)."""
    slopes: Array
    """(group, row, free parameter). Those in the offsets are 0."""
    along: Array
    """Each row's slope along the curves' axis, if that is a setting."""
    across: dict[int, tuple[Array, Array]]
    """If the axis is the place: for one row of each curve, the values at CURVE_PLACES and their slopes."""
    law_errors: Array
    """(row, source)."""
    by_laws: Array
    simulated: Array
    """Whether each row came from a run. One in a vacuum needs neither laws nor a run."""
    bias: float
    doubts: list[str]
    forward_solves: int
    """Of this prediction, and of those before it."""


class Predictor:
    def __init__(
        self, experiment: Experiment, names: Sequence[str], axis: str | None, runs: int, time_left: TimeLeft
    ) -> None:
        """`axis` is the setting or the place along which curves will be drawn. At first, `runs` flows need DSMC."""
        self.experiment = experiment
        self.names = names
        self.axis = axis
        self._of_flow = [name for name in names if name not in experiment.offsets.names]
        self._most_work = min(USUAL_WORK, WORK_OF_ALL / max(runs, 1))
        self._time_left = time_left
        self._doubts: list[str] = []
        self._forward_solves = 0

    @staticmethod
    def needs_run(experiment: Experiment, rows: list[int], values: Mapping[str, float]) -> bool:
        """Refuse a flow that has neither a run nor laws."""
        return not experiment.rows[rows[0]].in_vacuum and not takes_laws(experiment, rows, values)

    def predict(self, values: Mapping[str, float], roughness: float, seed: int) -> TablePrediction:
        """Run each flow until its rows have `roughness` times their allowed errors."""
        self._doubts = []
        predictions = []
        for index in range(len(self.experiment.flows)):
            predictions.append(self._predicted(index, values, roughness, derived_seed(seed, "flow", index)))
            self._time_left.end_flow(index)
        return self._joined(predictions)

    def _curves_in(self, rows: list[int]) -> list[int]:
        """Return one row of each profile that is drawn across the gap."""
        if self.axis not in PLACES:
            return []
        return list({self.experiment.rows[row].observable: row for row in rows}.values())

    def _predicted(self, index: int, values: Mapping[str, float], roughness: float, seed: int) -> Prediction:
        """Its results are the flow's rows and then its curves; its slopes end with that along the axis."""
        experiment = self.experiment
        rows = experiment.flows[index]
        first = experiment.rows[rows[0]]
        keys = [*self._of_flow, *([self.axis] if self.axis and self.axis not in PLACES else [])]
        drawn = [
            Profile(experiment.rows[row].observable, place) for row in self._curves_in(rows) for place in CURVE_PLACES
        ]
        if first.in_vacuum:
            return Prediction.of_vacuum(len(rows) + len(drawn), len(keys))
        case = experiment.case_of(first, values)
        results = [experiment.result_of(experiment.rows[row], case) for row in rows]
        pressure = experiment.settings_of(first, values).get("pressure")
        names = names_at_given_pressure(keys) if pressure else keys
        if takes_laws(experiment, rows, values):
            self._time_left.note_laws(index)
            prediction = Prediction.of_laws(case, [*results, *drawn], names)
        else:
            tape = self._sampled(index, values, results, roughness, seed)
            prediction = Prediction.of_run(tape, [*results, *drawn], names)
            twin = twin_of(plan_for(experiment.request(rows, values, roughness)), [*results, *drawn])
            if twin and (columns := [k for k, name in enumerate(names) if name not in twin.drives]):
                faster = self._twin_sampled(index, values, results, twin, roughness, seed)
                slopes = Prediction.of_run(faster, [*results, *drawn], names).slopes / twin.gain
                faint = np.ix_(range(len(slopes)), twin.results, columns)
                prediction.slopes[faint] = slopes[faint]
        return prediction.at_given_pressure(case, pressure, keys) if pressure else prediction

    def _sampled(
        self, index: int, values: Mapping[str, float], results: Results, roughness: float, seed: int
    ) -> SlabTape:
        experiment = self.experiment
        rows = experiment.flows[index]
        first = experiment.rows[rows[0]]
        with experiment.naming(first):
            final = plan_for(experiment.request(rows, values))

        final_work = []

        def goal(tape: SlabTape) -> float:
            ratio = self._shortfall(tape, rows, results)
            duration = ratio**2 * tape.settings.duration
            needed = tape.settings.particles * duration / (final.dt * final.units.time)
            if needed > MOST_WORK:
                raise InputError(
                    f"{experiment.path}, line {first.line}: tolerance = {experiment.tolerance:g} would need about "
                    f"{needed:.1g} particle-steps; the limit is {MOST_WORK:.0e}. Take a larger one, or leave it out"
                )
            so_far = _work(tape, tape.settings.warm_up + tape.settings.duration)
            final_work.append(max(needed, final.work, so_far) - so_far)
            return ratio / roughness

        tape = self._timed(experiment.request(rows, values, roughness, seed), goal)
        self._time_left.note_final_work(index, final_work[0])
        return tape

    def _twin_sampled(
        self, index: int, values: Mapping[str, float], results: Results, twin: Twin, roughness: float, seed: int
    ) -> SlabTape:
        rows = self.experiment.flows[index]
        faint = [k for k in twin.results if k < len(rows)]
        request = self.experiment.request(rows, values, TWIN_ROUGHNESS * roughness, derived_seed(seed, "twin"))
        request = dataclasses.replace(request, case=request.case.with_parameters(twin.drives))

        def goal(tape: SlabTape) -> float:
            ratio = self._shortfall(tape, [rows[k] for k in faint], [results[k] for k in faint], twin.gain)
            return ratio / (TWIN_ROUGHNESS * roughness)

        return self._timed(request, goal)

    def _shortfall(self, tape: SlabTape, rows: list[int], results: Results, gain: float = 1.0) -> float:
        """Return the largest ratio of an error to its allowance, which grows for a prediction far above the data."""
        experiment = self.experiment
        predicted, errors = over_runs(SlabEstimator(tape).by_group(results, [])[0] / gain)
        excess = np.maximum((np.abs(predicted) - 3 * errors) / experiment.carried[rows], 1)
        ratio = float(np.max(errors / (excess * experiment.allowed[rows])))
        if experiment.tolerance:
            return ratio
        return min(ratio, math.sqrt(self._most_work / _work(tape, tape.settings.duration)))

    def _timed(self, request: Request, goal: Callable[[SlabTape], float]) -> SlabTape:
        began = time.monotonic()
        tape, doubts = sample(request, goal)
        work = _work(tape, tape.settings.warm_up + tape.settings.duration)
        self._time_left.note_run(work, time.monotonic() - began)
        self._doubts += doubts
        self._forward_solves += 1
        return tape

    def _joined(self, predictions: Sequence[Prediction]) -> TablePrediction:
        experiment = self.experiment
        count = len(experiment.rows)
        groups = len(predictions[0].values)
        columns = [self.names.index(name) for name in self._of_flow]
        values = np.empty((groups, count))
        slopes = np.empty((groups, count, len(self.names)))
        along = np.empty(count)
        law_errors = np.empty((count, predictions[0].law_errors.shape[1]))
        by_laws = np.empty(count, bool)
        across = {}
        for prediction, rows in zip(predictions, experiment.flows, strict=True):
            in_free = np.zeros((*prediction.values.shape, len(self.names)))
            in_free[..., columns] = prediction.slopes[..., : len(columns)]
            of_rows = slice(len(rows))
            values[:, rows] = prediction.values[:, of_rows]
            slopes[:, rows] = in_free[:, of_rows]
            along[rows] = prediction.slopes[:, of_rows, len(columns) :].sum(axis=2).mean(axis=0)
            law_errors[rows] = prediction.law_errors[of_rows]
            by_laws[rows] = prediction.by_laws
            for k, row in enumerate(self._curves_in(rows)):
                curve = len(rows) + k * len(CURVE_PLACES) + np.arange(len(CURVE_PLACES))
                across[row] = prediction.values[:, curve].mean(axis=0), in_free[:, curve].mean(axis=0)
        simulated = ~by_laws & [not row.in_vacuum for row in experiment.rows]
        bias = max(prediction.bias for prediction in predictions)
        doubts = list(dict.fromkeys(self._doubts))
        return TablePrediction(
            values, slopes, along, across, law_errors, by_laws, simulated, bias, doubts, self._forward_solves
        )


def _work(tape: SlabTape, time: float) -> float:
    return tape.settings.particles * time / tape.settings.dt
