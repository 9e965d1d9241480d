"""A fit's trials: each predicts every row, by DSMC or, near the continuum, by the slip and jump laws."""

import dataclasses
import math
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..flows.estimates import Estimator
from ..flows.plan import MOST_WORK, plan_for
from ..flows.request import Request
from ..flows.simulate import sample
from ..flows.tape import Tape
from ..physics.profile import Profile
from ..support.checks import Array, InputError
from ..support.forecast import Forecast
from ..support.statistics import derived_seed, over_runs
from .faint_drives import Twin, twin_of
from .flow_model import FlowModel
from .flow_observations import PLACES
from .flow_prediction import Prediction, Results, names_at_given_pressure
from .switch_over import USUAL_WORK, takes_laws

WORK_OF_ALL = 5e9
"""By default, a trial's flows share about this many particle-steps. Their errors average out in the parameters."""
TWIN_ROUGHNESS = 3
"""A faint flow's faster twin gives only gradients, which may be this much rougher."""
CURVE_PLACES = np.linspace(0, 1, 21)


@dataclass(frozen=True)
class Trial:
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


class Trials:
    def __init__(
        self, model: FlowModel, names: Sequence[str], axis: str | None, runs: Sequence[int], forecast: Forecast
    ) -> None:
        """`axis` is the setting or the place along which curves will be drawn. At first, the flows `runs` need DSMC."""
        self.model = model
        self.names = names
        self.axis = axis
        self.forward_solves = 0
        self._of_flow = [name for name in names if name not in model.offsets.names]
        self._forecast = forecast
        self._most_work = min(USUAL_WORK, WORK_OF_ALL / max(len(runs), 1))
        self._seconds: dict[int, float] = {}
        self._final_work = dict.fromkeys(runs, math.nan)
        """For each flow that needs DSMC: what its last run will take beyond a rough one, once that is known."""
        self._speed = 0.0
        self._doubts: list[str] = []

    def run(self, values: Mapping[str, float], roughness: float, seed: int, trials_left: int) -> Trial:
        """Run each flow until its rows have `roughness` times their allowed errors."""
        model = self.model
        self._doubts = []
        predictions = []
        for index in range(len(model.flows)):
            began = time.monotonic()
            predictions.append(self._predicted(index, values, roughness, derived_seed(seed, "flow", index)))
            self._seconds[index] = min(time.monotonic() - began, self._seconds.get(index, math.inf))
            self._forecast.expect(self._seconds_left(index, trials_left))
        return self._joined(predictions)

    def _curves_in(self, rows: list[int]) -> list[int]:
        """Return one row of each profile that is drawn across the gap."""
        if self.axis not in PLACES:
            return []
        return list({self.model.rows[row].observable: row for row in rows}.values())

    def _predicted(self, index: int, values: Mapping[str, float], roughness: float, seed: int) -> Prediction:
        """Its results are the flow's rows and then its curves; its slopes end with that along the axis."""
        model = self.model
        rows = model.flows[index]
        first = model.rows[rows[0]]
        keys = [*self._of_flow, *([self.axis] if self.axis and self.axis not in PLACES else [])]
        drawn = [Profile(model.rows[row].observable, place) for row in self._curves_in(rows) for place in CURVE_PLACES]
        if first.in_vacuum:
            return Prediction.of_vacuum(len(rows) + len(drawn), len(keys))
        case = model.case_of(first, values)
        results = [model.result_of(model.rows[row], case) for row in rows]
        pressure = model.settings_of(first, values).get("pressure")
        names = names_at_given_pressure(keys) if pressure else keys
        if takes_laws(model, rows, values):
            self._final_work.pop(index, None)
            prediction = Prediction.of_laws(case, [*results, *drawn], names)
        else:
            tape = self._sampled(index, values, results, roughness, seed)
            prediction = Prediction.of_run(tape, [*results, *drawn], names)
            twin = twin_of(plan_for(model.request(rows, values, roughness)), [*results, *drawn])
            if twin and (columns := [k for k, name in enumerate(names) if name not in twin.drives]):
                faster = self._twin_sampled(index, values, results, twin, roughness, seed)
                slopes = Prediction.of_run(faster, [*results, *drawn], names).slopes / twin.gain
                faint = np.ix_(range(len(slopes)), twin.results, columns)
                prediction.slopes[faint] = slopes[faint]
        return prediction.at_given_pressure(case, pressure, keys) if pressure else prediction

    def _sampled(self, index: int, values: Mapping[str, float], results: Results, roughness: float, seed: int) -> Tape:
        model = self.model
        rows = model.flows[index]
        with model.naming(model.rows[rows[0]]):
            final = plan_for(model.request(rows, values))

        def goal(tape: Tape) -> float:
            ratio = self._shortfall(tape, rows, results)
            duration = ratio**2 * tape.settings.duration
            needed = tape.settings.particles * duration / (final.dt * final.units.time)
            if needed > MOST_WORK:
                raise InputError(
                    f"{model.path}, line {model.rows[rows[0]].line}: tolerance = {model.tolerance:g} would need about "
                    f"{needed:.1g} particle-steps; the limit is {MOST_WORK:.0e}. Take a larger one, or leave it out"
                )
            so_far = _work(tape, tape.settings.warm_up + tape.settings.duration)
            self._final_work[index] = max(needed, final.work, so_far) - so_far
            return ratio / roughness

        return self._timed(model.request(rows, values, roughness, seed), goal)

    def _twin_sampled(
        self, index: int, values: Mapping[str, float], results: Results, twin: Twin, roughness: float, seed: int
    ) -> Tape:
        rows = self.model.flows[index]
        faint = [k for k in twin.results if k < len(rows)]
        request = self.model.request(rows, values, TWIN_ROUGHNESS * roughness, derived_seed(seed, "twin"))
        request = dataclasses.replace(request, case=request.case.with_parameters(twin.drives))

        def goal(tape: Tape) -> float:
            ratio = self._shortfall(tape, [rows[k] for k in faint], [results[k] for k in faint], twin.gain)
            return ratio / (TWIN_ROUGHNESS * roughness)

        return self._timed(request, goal)

    def _shortfall(self, tape: Tape, rows: list[int], results: Results, gain: float = 1.0) -> float:
        """Return the largest ratio of an error to its allowance, which grows for a prediction far above the data."""
        model = self.model
        predicted, errors = over_runs(Estimator(tape).by_group(results, [])[0] / gain)
        excess = np.maximum((np.abs(predicted) - 3 * errors) / model.carried[rows], 1)
        ratio = float(np.max(errors / (excess * model.allowed[rows])))
        return (
            ratio if model.tolerance else min(ratio, math.sqrt(self._most_work / _work(tape, tape.settings.duration)))
        )

    def _timed(self, request: Request, goal: Callable[[Tape], float]) -> Tape:
        began = time.monotonic()
        tape, doubts = sample(request, goal)
        work = _work(tape, tape.settings.warm_up + tape.settings.duration)
        self._speed = max(self._speed, work / (time.monotonic() - began))
        self._doubts += doubts
        self.forward_solves += 1
        return tape

    def _seconds_left(self, index: int, trials_left: int) -> float:
        """The last trial takes most of the sampling. Flows that have not run yet are taken to be like the others."""
        flows = range(len(self.model.flows))
        seconds = 0.0
        for kind in (self._final_work.keys(), set(flows) - self._final_work.keys()):
            typical = statistics.median_low([self._seconds[own] for own in kind if own in self._seconds] or [0])
            seconds += typical * (trials_left * len(kind) + sum(own > index for own in kind))
        known = [work for work in self._final_work.values() if not math.isnan(work)]
        waiting = [work for own, work in self._final_work.items() if trials_left or own > index]
        if known:
            seconds += np.nan_to_num(waiting, nan=statistics.fmean(known)).sum() / self._speed
        return seconds

    def _joined(self, predictions: Sequence[Prediction]) -> Trial:
        model = self.model
        count = len(model.rows)
        groups = len(predictions[0].values)
        columns = [self.names.index(name) for name in self._of_flow]
        values = np.empty((groups, count))
        slopes = np.empty((groups, count, len(self.names)))
        along = np.empty(count)
        law_errors = np.empty((count, predictions[0].law_errors.shape[1]))
        by_laws = np.empty(count, bool)
        across = {}
        for prediction, rows in zip(predictions, model.flows, strict=True):
            in_free = np.zeros((*prediction.values.shape, len(self.names)))
            in_free[..., columns] = prediction.slopes[..., : len(columns)]
            own = slice(len(rows))
            values[:, rows] = prediction.values[:, own]
            slopes[:, rows] = in_free[:, own]
            along[rows] = prediction.slopes[:, own, len(columns) :].sum(axis=2).mean(axis=0)
            law_errors[rows] = prediction.law_errors[own]
            by_laws[rows] = prediction.by_laws
            for k, row in enumerate(self._curves_in(rows)):
                curve = len(rows) + k * len(CURVE_PLACES) + np.arange(len(CURVE_PLACES))
                across[row] = prediction.values[:, curve].mean(axis=0), in_free[:, curve].mean(axis=0)
        simulated = ~by_laws & [not row.in_vacuum for row in model.rows]
        bias = max(prediction.bias for prediction in predictions)
        doubts = list(dict.fromkeys(self._doubts))
        return Trial(values, slopes, along, across, law_errors, by_laws, simulated, bias, doubts)


def _work(tape: Tape, time: float) -> float:
    return tape.settings.particles * time / tape.settings.dt
