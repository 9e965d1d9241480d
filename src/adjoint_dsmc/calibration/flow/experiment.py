"""Measurements on flows, and the case of each. Rows with the same settings share one flow."""

import collections
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ...flows.case import Case
from ...flows.case_file import CaseSettings, changed, slab_case_from, slab_request_from
from ...flows.profile import Profile
from ...flows.request import Request
from ...support.checks import Array, InputError
from ...support.files import PathLike
from ...support.problems import naming
from ...support.statistics import over_runs
from ..observations.measurements import PLACES, Measurement
from ..optimum import Weights
from .offsets import Offsets

FINEST = 0.004
"""By default, a prediction's standard error is a third of the measurement's, but no less than this share of it."""
ROUGHEST_PLAN = 0.03
FINEST_PLAN = 1e-4
LEAST_GAS_SHARE = 0.02
"""However much of a row is its offset, the gas counts as this share of it."""
BEYOND_DOUBT = 6
"""In standard errors."""


class Experiment:
    def __init__(
        self,
        path: PathLike,
        rows: Sequence[Measurement],
        case_path: PathLike,
        settings: CaseSettings,
        tolerance: float | None,
        threads: int,
        offsets: Offsets,
    ) -> None:
        self.path = path
        self.rows = rows
        self.case_path = case_path
        self.settings = settings
        self.tolerance = tolerance
        self.threads = threads
        self.offsets = offsets
        shared: dict[tuple, list[int]] = {}
        for index, row in enumerate(rows):
            shared.setdefault(tuple(sorted(row.settings.items())), []).append(index)
        self.flows = list(shared.values())
        """The rows of each flow."""
        self.observed = np.array([row.value for row in rows])
        self.natural = _sizes(rows)
        self.stated = np.array([row.uncertainty or size for row, size in zip(rows, self.natural, strict=True)])
        self.weighted = rows[0].uncertainty is not None
        of_gas = np.maximum(np.abs(self.observed - offsets.guessed), LEAST_GAS_SHARE * self.natural)
        self.carried = np.where(offsets.guessed == 0, self.natural, of_gas)
        """The size of what the gas carries in each row."""
        self.allowed = (tolerance or FINEST) * self.carried
        """The error that each row's prediction may have."""
        if self.weighted and not tolerance:
            self.allowed = np.maximum(self.allowed, self.stated / 3)

    def weights(self, model_error: Array) -> Weights:
        unit = np.hypot(self.stated, model_error) if self.weighted else self.stated
        return Weights(unit, self.stated, self.natural, self.weighted)

    def naming(self, row: Measurement) -> AbstractContextManager[None]:
        return naming(f"{self.case_path}, with line {row.line} of {self.path}")

    def settings_of(self, row: Measurement, values: Mapping[str, float]) -> CaseSettings:
        of_flow = {name: value for name, value in values.items() if name not in self.offsets.names}
        with naming(f"{self.path}, line {row.line}"):
            return changed(changed(self.settings, row.settings), of_flow)

    def case_of(self, row: Measurement, values: Mapping[str, float]) -> Any:
        settings = self.settings_of(row, values)
        with self.naming(row):
            return slab_case_from(settings)

    def result_of(self, row: Measurement, case: Case) -> Profile | str:
        with naming(f"{self.path}, line {row.line}"):
            if "x" in row.conditions:
                if not 0 <= row.conditions["x"] <= case.slab.width:
                    raise InputError(f"x must lie between 0 and the width, {case.slab.width:g}")
                return Profile(row.observable, row.conditions["x"] / case.slab.width)
            return Profile(row.observable, row.conditions["place"]) if "place" in row.conditions else row.observable

    def run_for(self, rows: list[int], roughness: float, seed: int) -> CaseSettings:
        accuracy = roughness * np.min(self.allowed[rows] / self.carried[rows])
        return {"seed": seed, "gradients": True, "tolerance": float(np.clip(accuracy, FINEST_PLAN, ROUGHEST_PLAN))}

    def request(self, rows: list[int], values: Mapping[str, float], roughness: float = 1, seed: int = 0) -> Request:
        """Return the run that suits `roughness` times these rows' allowed errors."""
        first = self.rows[rows[0]]
        settings = self.settings_of(first, values) | self.run_for(rows, roughness, seed)
        with self.naming(first):
            return slab_request_from(settings, self.threads)

    def require_same_signs(self, predictions: Array) -> None:
        """Refuse an observable whose every value has the sign opposite to the gas's (group, row), beyond doubt."""
        predicted, error = over_runs(predictions)
        observed = self.observed - self.offsets.guessed
        opposed = -np.sign(observed) * predicted / np.maximum(error, 1e-12 * self.natural)
        telling = [k for k, row in enumerate(self.rows) if self.offsets.is_guessed[k] and not row.in_vacuum]
        for name in dict.fromkeys(self.rows[k].observable for k in telling):
            rows = [k for k in telling if self.rows[k].observable == name]
            is_clear = not self.weighted or np.linalg.norm(observed[rows] / self.stated[rows]) > BEYOND_DOUBT
            if is_clear and opposed[rows].min() > 0 and np.linalg.norm(opposed[rows]) > BEYOND_DOUBT:
                less = " less its offset" * (name in self.offsets.observables.values())
                raise InputError(
                    f"{self.path}, line {self.rows[rows[0]].line}: {name}{less} is {observed[rows[0]]:g}, but the case "
                    f"gives {predicted[rows[0]]:.2g}, of the other sign. A wall's heat counts into it, and its shear "
                    "is the gas's force on it along y; a profile's heat_flux counts from the lower wall to the upper. "
                    "Change the sign, or start from a case that has yours"
                )


def _sizes(rows: Sequence[Measurement]) -> Array:
    """Return each value's magnitude; but near a change of sign, or along a profile, that of its kind.

    A value in a vacuum may well be 0. It counts as the smallest with gas, if that is more.
    """
    with_gas = collections.defaultdict(list)
    for row in rows:
        if not row.in_vacuum:
            with_gas[row.observable].append(row.value)
    ranges = {name: (min(values), max(values)) for name, values in with_gas.items()}
    sizes = []
    for row in rows:
        lowest, highest = ranges.get(row.observable, (row.value, row.value))
        if lowest * highest > 0 and not set(PLACES) & set(row.conditions):
            size = max(abs(row.value), min(abs(lowest), abs(highest)))
        elif not (size := max(abs(lowest), abs(highest)) or row.uncertainty or 0):
            raise InputError(f"line {row.line}: every {row.observable} is 0, which sets no scale; give uncertainties")
        sizes.append(size)
    return np.array(sizes)
