"""Fits of walls and gases to measurements on steady flows, by Gauss–Newton steps on ever longer runs."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..flows.case import BOTH_WALLS, si_units_of
from ..flows.case_file import DENSITIES, TIME_KEYS, changed, read_case
from ..physics.gas_choice import GAS_OPTIONS
from ..support.checks import Array, InputError, real, suggestion, whole
from ..support.files import PathLike
from ..support.machine import usable_cores
from ..support.statistics import derived_seed
from .fit_result import Fit, Progress, stored_bounds
from .flow_curves import Series
from .flow_model import FlowModel
from .flow_observations import read_measurements
from .free_parameters import ranges_of_flow
from .optimum import Linearised, concluded
from .solvers import require_one_accommodation

ROUGHNESS = (10, 3, 1)
"""The errors of the runs in each phase, over those of the last. Cost goes as their inverse square."""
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
        self.seed = whole("seed", settings.pop("seed", 0), 0)
        self.iterations = whole("iterations", options.get("iterations", 30), 1)
        tolerance = real("tolerance", settings.pop("tolerance"), above=0) if "tolerance" in settings else None
        threads = options.get("threads", usable_cores())
        self.model = FlowModel(path, rows, options["case"], settings, tolerance, threads)
        self.case = self.model.case_of(rows[0], {})
        self.names = self._free_names(options.get("free") or [BOTH_WALLS])
        self.guess, self.lower, self.upper = self._ranges(options.get("bounds", {}))
        guess = dict(zip(self.names, self.guess.tolist(), strict=True))
        for flow in self.model.flows:
            self.model.request(flow, guess, 1, 0)
        for row in rows:
            self.model.result_of(row, self.model.case_of(row, guess))

    def _free_names(self, free: Sequence[str]) -> list[str]:
        names, known = list(dict.fromkeys(name.lower() for name in free)), self.case.names
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"this fit has no parameter '{unknown[0]}'; {suggestion(unknown[0], known)}")
        require_one_accommodation(names)
        for name in names:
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
        return names

    def _ranges(self, bounds: Mapping[str, Sequence[float]]) -> tuple[Array, Array, Array]:
        ranges, found = ranges_of_flow(self.case), []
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

    def sizes(self, x: Array) -> Array:
        """A parameter that may change its sign needs a size other than its own."""
        signed = [self.case.scales[name] * name.endswith(("velocity", "force")) for name in self.names]
        return np.maximum(np.abs(x), signed)


def fit_flows(path: PathLike, options: Mapping[str, Any], progress: Progress | None = None) -> Fit:
    request = FlowFitRequest(path, options)
    model, names, x = request.model, request.names, request.guess
    history: list[list[float]] = []
    phase, reach, before = 0, LONGEST_STEP, np.zeros_like(x)
    while True:
        values = dict(zip(names, x.tolist(), strict=True))
        flows, doubts = model.solve(values, ROUGHNESS[phase], derived_seed(request.seed, "fit", len(history)))
        repeats, jacobians = model.residuals(flows, names)
        if not any(name.endswith(DRIVERS) for name in names):
            model.require_same_signs(repeats)
        faintest = 1 if model.weighted else 0.003
        size = request.sizes(x)
        at = Linearised(names, x, size, request.lower, request.upper, model.weights, repeats, jacobians, faintest)
        history.append([float(np.sum(repeats.mean(axis=0) ** 2)), *x])
        if progress:
            progress(len(history), history[-1][0], values)
        step, near = at.step()[0], _is_near(at)
        converged = near and phase == len(ROUGHNESS) - 1
        if converged or len(history) == request.iterations:
            break
        if np.dot(step / size, before) < 0 and np.abs(before).max() > 0.99 * reach:  # it has jumped over the valley
            reach /= 2
        step *= min(1, reach / max(np.abs(step / size).max(), 1e-12))
        x, before, phase = np.clip(x + step, request.lower, request.upper), step / size, phase + near

    optimum = concluded(at, converged, np.ones_like(x))
    fitted = dict(zip(names, optimum.values.tolist(), strict=True))
    cases = [model.case_of(model.rows[rows[0]], fitted) for rows in model.flows]
    common = {
        name: value
        for name, value in cases[0].parameters.items()
        if all(case.parameters.get(name) == value for case in cases)
    }
    series, bias = Series(model), max(flow.estimator.tape.settings.discretisation_error for flow in flows)
    return Fit(
        title="A fit to measurements on flows",
        optimum=optimum,
        units=[si_units_of(name) if request.case.in_si else "1" for name in names],
        parameters=common | fitted,
        held={},
        rows=series.rows(request.case.in_si),
        axis=(series.axis, series.axis_units if request.case.in_si else "1"),
        curves=lambda: series.curves(flows, optimum, optimum.values - x),
        own_variables=series.variables(cases),
        warnings=[*_about_inputs(request), *doubts, *optimum.warnings],
        history=np.array(history),
        forward_solves=model.forward_solves,
        effort=f"{len(flows)} steady flows, with a bias of at most {max(bias, 1e-4):.2%} from their cells and steps",
        settings={
            "case": model.settings,
            "seed": request.seed,
            "tolerance": model.tolerance,
            "iterations": request.iterations,
            "free": names,
            "bounds": stored_bounds(options.get("bounds", {})),
            "discretisation_error": bias,
        },
    )


def _is_near(at: Linearised) -> bool:
    """Tell whether the next step is mere noise, or so short that its second order is far below the uncertainty."""
    from_data = np.linalg.norm(at.inverse()[0] * at.weights.stated / at.weights.unit, axis=1) * at.weights.weighted
    sampling = np.sqrt(np.diag(at.one_run) / len(at.repeats))
    short = np.maximum(3 * sampling, 0.3 * np.sqrt(at.size * np.hypot(from_data, sampling)))
    return bool(np.all(np.abs(at.step()[0]) <= np.minimum(short, LONGEST_STEP * at.size)))


def _about_inputs(request: FlowFitRequest) -> list[str]:
    warnings = [f"The column '{name}' names no setting of the case, and is ignored." for name in request.ignored]
    if not request.case.in_si and any(row.says_si for row in request.model.rows):
        warnings.append("The file is in SI units, but Maxwell molecules have k/m = 1. For a real gas, choose one.")
    return warnings + request.case.gas.doubts()
