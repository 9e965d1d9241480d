"""What one flow predicts, from a DSMC run, from the slip and jump laws, or in a vacuum."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..flows.case import Case
from ..flows.estimates import Estimator
from ..flows.request import GROUPS
from ..flows.slip_laws import SOURCES, by_slip_laws
from ..flows.tape import Tape
from ..physics.profile import Profile
from ..support.checks import Array

Results = Sequence[Profile | str]


@dataclass(frozen=True)
class Prediction:
    """It keeps no tape, so that a fit's memory does not grow with its flows."""

    values: Array
    """(group, result). The groups scatter like independent runs."""
    slopes: Array
    """(group, result, parameter)."""
    law_errors: Array
    """(result, source), as `LawResults` has them. They are 0 unless the laws were used."""
    by_laws: bool = False
    bias: float = 0.0
    """Of a run's cells and steps, as a share of the fluxes."""

    @classmethod
    def of_run(cls, tape: Tape, results: Results, names: Sequence[str]) -> Self:
        values, slopes = Estimator(tape).by_group(results, names)
        return cls(values, slopes, np.zeros((len(results), SOURCES)), bias=tape.settings.discretisation_error)

    @classmethod
    def of_laws(cls, case: Case, results: Results, names: Sequence[str]) -> Self:
        found = by_slip_laws(case, results, names)
        return cls(np.tile(found.values, (GROUPS, 1)), np.tile(found.slopes, (GROUPS, 1, 1)), found.errors, True)

    @classmethod
    def of_vacuum(cls, results: int, parameters: int) -> Self:
        return cls(np.zeros((GROUPS, results)), np.zeros((GROUPS, results, parameters)), np.zeros((results, SOURCES)))

    def at_given_pressure(self, case: Case, pressure: float, keys: Sequence[str]) -> Self:
        """Return the slopes in `keys`, from those in `names_at_given_pressure`. The density follows the walls' heat."""
        in_log_density = self.slopes[..., -1] * case.parameters["number_density"]
        slopes = self.slopes[..., :-1].copy()
        for k, key in enumerate(keys):
            if key == "pressure":
                slopes[..., k] = in_log_density / pressure
            elif key.endswith(".temperature"):
                slopes[..., k] -= in_log_density / sum(wall.temperature for wall in case.slab.walls)
        return dataclasses.replace(self, slopes=slopes)


def names_at_given_pressure(keys: Sequence[str]) -> list[str]:
    return ["number_density" if key == "pressure" else key for key in [*keys, "pressure"]]
