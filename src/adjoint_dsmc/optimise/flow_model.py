"""Measurements on flows as a function of the free parameters. Rows with the same settings share one flow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..flows.case import Case
from ..flows.case_file import CaseSettings, case_from, changed, naming, request_from
from ..flows.estimates import Estimator
from ..flows.plan import plan_for
from ..flows.request import Request
from ..flows.simulate import sample
from ..flows.tape import Tape
from ..physics.profile import Profile
from ..support.checks import Array, InputError
from ..support.files import PathLike
from ..support.statistics import derived_seed, over_runs
from .flow_observations import PLACES, Measurement
from .optimum import Weights

FINEST = 0.004
"""By default, a prediction's standard error is a third of the measurement's, but no less than this share of it."""
MOST_WORK = 3e9
"""By default, a flow stops at about this many particle-steps, and its larger error is reported."""
ROUGHEST_PLAN, FINEST_PLAN = 0.03, 1e-4
BEYOND_DOUBT = 6
"""In standard errors."""


@dataclass(frozen=True)
class Solved:
    """One flow of a trial."""

    estimator: Estimator
    settings: CaseSettings

    def by_group(self, results: Sequence[Any], keys: Sequence[str]) -> tuple[Array, Array]:
        """Return values and slopes in some settings. At a given pressure, the density follows the temperatures."""
        case = self.estimator.tape.case
        if "pressure" not in self.settings:
            return self.estimator.by_group(results, keys)
        names = ["number_density" if key == "pressure" else key for key in keys]
        values, slopes = self.estimator.by_group(results, [*names, "number_density"])
        in_log_density, slopes = slopes[..., -1] * case.parameters["number_density"], slopes[..., :-1]
        for k, key in enumerate(keys):
            if key == "pressure":
                slopes[..., k] = in_log_density / self.settings["pressure"]
            elif key.endswith(".temperature"):
                slopes[..., k] -= in_log_density / sum(wall.temperature for wall in case.slab.walls)
        return values, slopes


class FlowModel:
    def __init__(
        self,
        path: PathLike,
        rows: Sequence[Measurement],
        case_path: PathLike,
        settings: CaseSettings,
        tolerance: float | None,
        threads: int,
    ) -> None:
        self.path, self.rows, self.settings, self.threads = path, rows, settings, threads
        self.case_path = case_path
        self.observed, self.tolerance = np.array([row.value for row in rows]), tolerance
        shared: dict[tuple, list[int]] = {}
        for index, row in enumerate(rows):
            shared.setdefault(tuple(sorted(_of_case(row).items())), []).append(index)
        self.flows = list(shared.values())
        """The rows of each flow."""
        self.natural = _sizes(rows)
        self.stated = np.array([row.uncertainty or own for row, own in zip(rows, self.natural, strict=True)])
        self.weighted = rows[0].uncertainty is not None
        self.allowed = (tolerance or FINEST) * self.natural
        if self.weighted and not tolerance:
            self.allowed = np.maximum(self.allowed, self.stated / 3)
        self.forward_solves = 0

    @property
    def weights(self) -> Weights:
        unit = np.hypot(self.stated, self.allowed) if self.weighted else self.stated
        return Weights(unit, self.stated, self.natural, self.weighted)

    def settings_of(self, row: Measurement, values: Mapping[str, float]) -> CaseSettings:
        with naming(f"{self.path}, line {row.line}"):
            return changed(changed(self.settings, _of_case(row)), values)

    def case_of(self, row: Measurement, values: Mapping[str, float]) -> Case:
        settings = self.settings_of(row, values)
        with naming(f"{self.case_path}, with line {row.line} of {self.path}"):
            return case_from(settings)

    def result_of(self, row: Measurement, case: Case) -> Profile | str:
        with naming(f"{self.path}, line {row.line}"):
            if "x" in row.conditions:
                if not 0 <= row.conditions["x"] <= case.slab.width:
                    raise InputError(f"x must lie between 0 and the width, {case.slab.width:g}")
                return Profile(row.observable, row.conditions["x"] / case.slab.width)
            return Profile(row.observable, row.conditions["place"]) if "place" in row.conditions else row.observable

    def request(self, rows: list[int], values: Mapping[str, float], roughness: float, seed: int) -> Request:
        """Also refuse what cannot be run."""
        first, accuracy = self.rows[rows[0]], roughness * np.min(self.allowed[rows] / self.natural[rows])
        run = {"seed": seed, "gradients": True, "tolerance": float(np.clip(accuracy, FINEST_PLAN, ROUGHEST_PLAN))}
        settings = self.settings_of(first, values) | run
        with naming(f"{self.case_path}, with line {first.line} of {self.path}"):
            plan_for(request := request_from(settings, self.threads))
        return request

    def solve(self, values: Mapping[str, float], roughness: float, seed: int) -> tuple[list[Solved], list[str]]:
        """Run each flow until its rows have `roughness` times their allowed errors. Return the flows and warnings."""
        flows, warnings = [], []
        for index, rows in enumerate(self.flows):
            request = self.request(rows, values, roughness, derived_seed(seed, "flow", index))
            results = [self.result_of(self.rows[row], request.case) for row in rows]

            def goal(tape: Tape, results: list = results, allowed: Array = roughness * self.allowed[rows]) -> float:
                ratio = np.max(over_runs(Estimator(tape).by_group(results, [])[0]).standard_error / allowed)
                work = tape.settings.particles * tape.settings.duration / tape.settings.dt
                return ratio if self.tolerance else min(ratio, math.sqrt(MOST_WORK / work) / roughness)

            tape, doubts = sample(request, goal)
            flows.append(Solved(Estimator(tape), self.settings_of(self.rows[rows[0]], values)))
            warnings += doubts
            self.forward_solves += 1
        return flows, list(dict.fromkeys(warnings))

    def residuals(self, flows: Sequence[Solved], names: Sequence[str]) -> tuple[Array, Array]:
        """Return (group, row) and the Jacobians (group, row, parameter)."""
        parts = [
            flow.by_group([self.result_of(self.rows[row], flow.estimator.tape.case) for row in rows], names)
            for flow, rows in zip(flows, self.flows, strict=True)
        ]
        order, unit = np.argsort(np.concatenate(self.flows)), self.weights.unit
        values, slopes = (np.concatenate(own, axis=1)[:, order] for own in zip(*parts, strict=True))
        return (values - self.observed) / unit, slopes / unit[:, None]

    def require_same_signs(self, repeats: Array) -> None:
        """Refuse an observable whose every value has the sign opposite to its prediction, beyond doubt."""
        predicted, error = over_runs(self.observed + repeats * self.weights.unit)
        opposed = -np.sign(self.observed) * predicted / np.maximum(error, 1e-12 * self.natural)
        for name in dict.fromkeys(row.observable for row in self.rows):
            own = [k for k, row in enumerate(self.rows) if row.observable == name]
            is_clear = not self.weighted or np.linalg.norm(self.observed[own] / self.stated[own]) > BEYOND_DOUBT
            if is_clear and opposed[own].min() > 0 and np.linalg.norm(opposed[own]) > BEYOND_DOUBT:
                raise InputError(
                    f"{self.path}, line {self.rows[own[0]].line}: {name} is {self.observed[own[0]]:g}, but the case "
                    f"gives {predicted[own[0]]:.2g}, of the other sign. A wall's heat counts into it, and its shear is "
                    "the gas's force on it along y; a profile's heat_flux counts from the lower wall to the upper. "
                    "Change the sign, or start from a case that has yours"
                )


def _of_case(row: Measurement) -> dict[str, Any]:
    return {key: value for key, value in row.conditions.items() if key not in PLACES}


def _sizes(rows: Sequence[Measurement]) -> Array:
    """Return each value's magnitude; but near a change of sign, or along a profile, that of its kind."""
    sizes = []
    for row in rows:
        alike = [other.value for other in rows if other.observable == row.observable]
        own_scale = min(alike) * max(alike) > 0 and not set(PLACES) & set(row.conditions)
        if not (size := abs(row.value) if own_scale else max(map(abs, alike)) or row.uncertainty):
            raise InputError(f"line {row.line}: every {row.observable} is 0, which sets no scale; give uncertainties")
        sizes.append(size)
    return np.array(sizes)
