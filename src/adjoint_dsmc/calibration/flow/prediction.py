"""What one flow predicts, from a DSMC run, from the slip and jump laws, or in a vacuum."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...flows.case import Case
from ...flows.case_keys import DENSITIES
from ...flows.profile import Profile
from ...flows.run_options import GROUPS
from ...flows.slab.estimator import SlabEstimator
from ...flows.slab.geometry import SIDES
from ...flows.slab.slip.laws import SOURCES, by_slip_laws
from ...flows.slab.tape import SlabTape
from ...support.checks import Array

Results = Sequence[Profile | str]
WALL_TEMPERATURES = tuple(f"{side}.temperature" for side in SIDES)
"""Their mean turns a pressure into a density."""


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
    def of_run(cls, tape: SlabTape, results: Results, names: Sequence[str]) -> Self:
        values, slopes = SlabEstimator(tape).by_group(results, names)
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
        in_log_density = self.slopes[..., -1] * case.number_density
        names = names_at_given_pressure(keys)
        slopes = self.slopes[..., [-1 if key == "pressure" else names.index(key) for key in keys]]
        for k, key in enumerate(keys):
            if key == "pressure":
                slopes[..., k] = in_log_density / pressure
            elif key in WALL_TEMPERATURES:
                slopes[..., k] -= in_log_density / sum(wall.temperature for wall in case.slab.walls)
        return dataclasses.replace(self, slopes=slopes)


def names_at_given_pressure(keys: Sequence[str]) -> list[str]:
    return [*(key for key in keys if key not in DENSITIES), "number_density"]
