"""Fits of walls and gases to measurements on steady flows, by Gauss–Newton steps on ever longer runs."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..flows.case import BOTH_WALLS, si_units_of
from ..flows.case_file import DENSITIES, TIME_KEYS, changed, read_case
from ..flows.slab import SIDES
from ..flows.summary import units_of
from ..physics.gas_choice import GAS_OPTIONS
from ..support.checks import Array, InputError, real, suggestion, whole
from ..support.files import PathLike
from ..support.forecast import Announce, Forecast
from ..support.machine import usable_cores
from ..support.problems import Problems
from ..support.statistics import derived_seed
from .fit_result import Fit, Interrupted, Progress, stored_bounds
from .flow_curves import NO_AXIS, Series
from .flow_model import FlowModel
from .flow_observations import read_measurements
from .flow_trials import Trial, Trials
from .free_parameters import Range, ranges_of_flow
from .offsets import OFFSET, Offsets, offset_names
from .optimum import FAINTEST, Linearised, concluded, stopped_at
from .solvers import require_one_accommodation
from .switch_over import takes_laws

ROUGHNESS = (10, 3, 1)
"""The errors of the runs in each phase, over those of the last. Cost goes as their inverse square."""
ROUGH_ENOUGH = 0.02
"""A fine tolerance gets further phases, so that the first has at least this error and takes only seconds."""
LONGEST_STEP = 0.5
"""As a share of a parameter's size."""
FIRST_GUESSES = {"accommodation": (0.2, 1), "omega": (0.3, 1), "alpha": (0.3, 10)}
"""A guess is moved into these ranges. With less accommodation, a flow is slow to settle."""
DRIVERS = ("temperature", "velocity", "force")
"""Without these, a fit to data of the wrong sign can only creep toward no flux at all, by ever slower flows."""


class FlowFitRequest:
    """A file, a case and the options for their fit. Making one checks them all, without running anything."""

    def __init__(self, path: PathLike, options: Mapping[str, Any]) -> None:
        rows, self.ignored = read_measurements(path)
        if unused := [key for key in ("temperature", "runs", "replicas") if options.get(key)]:
            raise InputError(f"{unused[0]} belongs to the fit of a uniform gas, not to one with a case")
        given = {key: options[key] for key in (*GAS_OPTIONS, "seed", "tolerance", "particles", "dt") if key in options}
        settings = changed(read_case(options["case"]), given)
        if in_time := [key for key in TIME_KEYS if key in settings]:
            raise InputError(f"{options['case']}: {in_time[0]} belongs to a flow in time, but a fit takes steady flows")
        if not (with_gas := [row for row in rows if not row.in_vacuum]):
            raise InputError(f"{path}: every row is in a vacuum, so there is no flow to fit")
        self.options = options
        self.seed = whole("seed", settings.pop("seed", 0), 0)
        self.iterations = whole("iterations", options.get("iterations", 30), 1)
        tolerance = real("tolerance", settings.pop("tolerance"), above=0) if "tolerance" in settings else None
        threads = options.get("threads", usable_cores())
        self.names = list(dict.fromkeys(name.lower() for name in options.get("free") or [BOTH_WALLS]))
        offsets = Offsets(path, rows, [name for name in self.names if name in offset_names(rows)])
        self.model = FlowModel(path, rows, options["case"], settings, tolerance, threads, offsets)
        self.case = self.model.case_of(with_gas[0], {})
        self._check_names()
        self.guess, self.lower, self.upper = self._ranges(options.get("bounds", {}))
        guess = dict(zip(self.names, self.guess.tolist(), strict=True))
        self.runs: list[int] = []
        """The flows that need DSMC at the guess."""
        problems = Problems()
        for index, flow in enumerate(self.model.flows):
            with problems.noting():
                if not rows[flow[0]].in_vacuum and not takes_laws(self.model, flow, guess):
                    self.runs.append(index)
        problems.refuse()

    def _check_names(self) -> None:
        known = [*self.case.names, *offset_names(self.model.rows)]
        if unknown := [name for name in self.names if name not in known]:
            raise InputError(f"this fit has no parameter '{unknown[0]}'; {suggestion(unknown[0], known)}")
        require_one_accommodation(self.names)
        for name in self.names:
            rivals = {name, *(DENSITIES if name == "number_density" else ()), *(["x"] if name == "width" else ())}
            rivals |= {"gas"} if name in self.case.gas.parameters else set()
            if name.endswith(BOTH_WALLS):
                rivals |= {key for key in known if key.endswith(name)} | {BOTH_WALLS}
            for row in self.model.rows:
                if clash := rivals & set(row.conditions):
                    raise InputError(
                        f"{self.model.path}, line {row.line}: {name} is free, so it has one value for all rows, "
                        f"which cannot also give {min(clash)}"
                    )

    def _ranges(self, bounds: Mapping[str, Sequence[float]]) -> tuple[Array, Array, Array]:
        offsets = self.model.offsets
        ranges = ranges_of_flow(self.case) | dict(zip(offsets.names, map(Range, offsets.guess), strict=True))
        found = []
        bounds = {name.lower(): pair for name, pair in bounds.items()}
        if held := set(bounds) - set(self.names):
            raise InputError(f"{held.pop()} has bounds, but is not free")
        for name in self.names:
            lower, upper = bounds.get(name, (-math.inf, math.inf))
            if not lower < upper:
                raise InputError(f"the lower bound of {name} must be below the upper one")
            lower, upper = max(lower, np.asarray(ranges[name].lower).item()), min(upper, ranges[name].upper)
            if not lower < upper:
                raise InputError(f"the bounds of {name} leave it no value that it can take")
            guess = np.clip(ranges[name].value, *FIRST_GUESSES.get(name.split(".")[-1], (-math.inf, math.inf)))
            found.append((np.clip(guess, lower, upper), lower, upper))
        guesses, lowest, highest = np.transpose(found)
        return guesses, lowest, highest

    @property
    def roughness(self) -> list[float]:
        phases: list[float] = [*ROUGHNESS]
        while self.model.tolerance and phases[0] * self.model.tolerance < ROUGH_ENOUGH:
            phases.insert(0, 10 * phases[1])
        return phases

    def sizes(self, x: Array) -> Array:
        """A parameter that may change its sign needs a size other than its own."""
        offsets = self.model.offsets
        signed = {name: scale for name, scale in self.case.scales.items() if name.endswith(("velocity", "force"))}
        signed |= dict(zip(offsets.names, offsets.sizes, strict=True))
        return np.maximum(np.abs(x), [signed.get(name, 0) for name in self.names])

    def units_of(self, name: str) -> str:
        if not self.case.in_si:
            return "1"
        return units_of(self.model.offsets.observables[name], True) if name.endswith(OFFSET) else si_units_of(name)


class Reached(NamedTuple):
    """A trial that has ended, and the history up to it."""

    trial: Trial
    at: Linearised
    history: list[list[float]]


def fit_flows(
    path: PathLike, options: Mapping[str, Any], progress: Progress | None = None, announce: Announce | None = None
) -> Fit:
    request = FlowFitRequest(path, options)
    if announce:
        for warning in _about_known_plates(request):
            announce(f"Warning: {warning}")
    axis = Series(request.model).axis
    trials = Trials(request.model, request.names, None if axis == NO_AXIS else axis, request.runs, Forecast(announce))
    roughness = request.roughness
    reached: Reached | None = None
    x = request.guess
    before = np.zeros_like(x)
    phase = 0
    reach = LONGEST_STEP
    try:
        while True:
            history = reached.history if reached else []
            values = dict(zip(request.names, x.tolist(), strict=True))
            trials_left = len(roughness) - 1 - phase + 2 * (phase == 0)
            trial = trials.run(values, roughness[phase], derived_seed(request.seed, "fit", len(history)), trials_left)
            at = _linearised(request, trial, x)
            misfit = float(np.sum(at.repeats.mean(axis=0) ** 2))
            reached = Reached(trial, at, [*history, [misfit, *x]])
            if progress:
                progress(len(reached.history), misfit, values)
            near = _is_near(at)
            settled = near and phase == len(roughness) - 1
            if settled or len(reached.history) == request.iterations:
                return _described(request, reached, trials.forward_solves, settled)
            step = at.step()[0] / at.size
            if np.dot(step, before) < 0 and np.abs(before).max() > 0.99 * reach:  # it has jumped over the valley
                reach /= 2
            before = step * min(1, reach / max(np.abs(step).max(), 1e-12))
            x = np.clip(x + before * at.size, request.lower, request.upper)
            phase += near
    except KeyboardInterrupt:
        if reached is None:
            raise
        raise Interrupted(_described(request, reached, trials.forward_solves, False, finished=False)) from None


def _linearised(request: FlowFitRequest, trial: Trial, x: Array) -> Linearised:
    model = request.model
    if not any(name.endswith(DRIVERS) for name in request.names):
        model.require_same_signs(trial.values)
    in_offsets = np.zeros(trial.slopes.shape[1:])
    in_offsets[:, [request.names.index(name) for name in model.offsets.names]] = model.offsets.slopes
    weights = model.weights(np.where(trial.simulated, model.allowed, np.linalg.norm(trial.law_errors, axis=1)))
    return Linearised(
        names=request.names,
        x=x,
        size=request.sizes(x),
        lower=request.lower,
        upper=request.upper,
        weights=weights,
        repeats=(trial.values + in_offsets @ x - model.observed) / weights.unit,
        jacobians=(trial.slopes + in_offsets) / weights.unit[:, None],
        faintest=FAINTEST[model.weighted],
        law_errors=trial.law_errors / weights.unit[:, None],
    )


def _is_near(at: Linearised) -> bool:
    """Tell whether the next step is mere noise, or so short that its second order is far below the uncertainty."""
    from_data = np.linalg.norm(at.inverse()[0] * at.weights.stated / at.weights.unit, axis=1) * at.weights.weighted
    sampling = np.sqrt(np.diag(at.one_run) / len(at.repeats))
    uncertainty = np.linalg.norm(np.column_stack([from_data, sampling, at.from_laws, 1e-9 * at.size]), axis=1)
    short = np.maximum(3 * sampling, 0.3 * np.sqrt(at.size * uncertainty))
    return bool(np.all(np.abs(at.step()[0]) <= np.minimum(short, LONGEST_STEP * at.size)))


def _described(request: FlowFitRequest, reached: Reached, solves: int, settled: bool, finished: bool = True) -> Fit:
    model = request.model
    trial, at, history = reached
    if finished or _is_near(at):
        optimum = concluded(at, settled, np.ones_like(at.x), finished)
    else:  # an error bar would hide how far the trial still is from the optimum
        optimum = stopped_at(at.names, at.x, at.repeats.mean(axis=0) * at.weights.unit)
    fitted = dict(zip(request.names, optimum.values.tolist(), strict=True))
    firsts = [model.rows[rows[0]] for rows in model.flows]
    cases = [model.case_of(row, fitted).parameters for row in firsts if not row.in_vacuum]
    common = {name: value for name, value in cases[0].items() if all(case.get(name) == value for case in cases)}
    series = Series(model)
    knudsen = series.knudsen_numbers(fitted)
    effort = "no flow needed a run"
    if runs := sum(trial.simulated[rows[0]] for rows in model.flows):
        effort = f"{runs} steady flows, with a bias of at most {max(trial.bias, 1e-4):.2%} from their cells and steps"
    return Fit(
        title="A fit to measurements on flows",
        optimum=optimum,
        units=[request.units_of(name) for name in request.names],
        parameters=common | fitted,
        held={},
        rows=series.rows(request.case.in_si),
        axis=(series.axis, series.axis_units if request.case.in_si else "1"),
        curves=lambda: series.curves(trial, optimum, at.x),
        own_variables=series.variables(trial, knudsen),
        warnings=[*_about_inputs(request), *trial.doubts, *optimum.warnings],
        history=np.array(history),
        forward_solves=solves,
        effort=effort,
        settings={
            "case": model.settings,
            "seed": request.seed,
            "tolerance": model.tolerance,
            "iterations": request.iterations,
            "free": request.names,
            "bounds": stored_bounds(request.options.get("bounds", {})),
            "discretisation_error": trial.bias,
        },
        law_rows=series.law_rows(trial, knudsen),
    )


def _about_inputs(request: FlowFitRequest) -> list[str]:
    warnings = [f"The column '{name}' names no setting of the case, and is ignored." for name in request.ignored]
    if not request.case.in_si and any(row.says_si for row in request.model.rows):
        warnings.append("The file is in SI units, but Maxwell molecules have k/m = 1. For a real gas, choose one.")
    return warnings + _about_known_plates(request) + request.case.gas.doubts()


def _about_known_plates(request: FlowFitRequest) -> list[str]:
    """Warn if the default of one accommodation for both walls overrules what the case says of one."""
    keys = [f"{side}.{BOTH_WALLS}" for side in SIDES]
    lower, upper = (request.model.settings.get(key) for key in keys)
    if request.options.get("free") or lower == upper:
        return []
    given = " and ".join(f"{key} = {request.model.settings[key]:g}" for key in keys if key in request.model.settings)
    known, unknown = SIDES if lower is not None else SIDES[::-1]
    return [
        f"The case gives {given}, but without --free the fit gives both plates one accommodation. "
        f"To hold the {known} plate's and fit only the other, add --free {unknown}.{BOTH_WALLS}."
    ]
