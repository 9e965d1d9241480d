"""Constants that an instrument adds to what the gas carries, such as the heat that is radiated."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...flows.results import channel, profiles, result_named
from ...support.checks import InputError
from ...support.files import PathLike
from ..observations.measurements import Measurement
from ..unknowns import ANY, Unknown

OFFSET = "offset"
NOT_IN_A_VACUUM = (
    profiles.VELOCITY,
    profiles.TEMPERATURE,
    profiles.ROTATIONAL_TEMPERATURE,
    channel.POISEUILLE,
    channel.THERMAL_CREEP,
)
CLEARLY = 3
"""In standard deviations."""


def _observables_by_offset(rows: Sequence[Measurement]) -> dict[str, str]:
    """An offset belongs to one observable, which needs no naming if the table has no other."""
    return {OFFSET: rows[0].observable} | {f"{row.observable}.{OFFSET}": row.observable for row in rows}


def offset_unknowns(rows: Sequence[Measurement], units_of: Callable[[str], str]) -> list[Unknown]:
    return [
        Unknown(
            name=name,
            guess=_mean_in_vacuum(rows, observable),
            units=units_of(observable),
            limits=ANY,
            least_size=max(max(abs(row.value), row.uncertainty or 0) for row in rows if row.observable == observable),
            is_difference=True,
        )
        for name, observable in _observables_by_offset(rows).items()
    ]


class Offsets:
    """The free ones."""

    def __init__(self, path: PathLike, rows: Sequence[Measurement], free: Mapping[str, Unknown]) -> None:
        known = _observables_by_offset(rows)
        measured = list(dict.fromkeys(known.values()))
        self.observables = {name: known[name] for name in free if name in known}
        self.names = list(self.observables)
        if OFFSET in self.names and len(measured) > 1:
            raise InputError(
                f"{path} has {' and '.join(measured)}, which cannot share an {OFFSET}; "
                f"free the {OFFSET} of each by its name, such as {measured[0]}.{OFFSET}"
            )
        if OFFSET in self.names and len(self.names) > 1:
            raise InputError(f"{' and '.join(self.names)} are the same parameter; free only one")
        shifted = list(self.observables.values())
        for row in rows:
            if row.in_vacuum:
                offset = OFFSET if len(measured) == 1 else f"{row.observable}.{OFFSET}"
                _check_vacuum(path, row, row.observable in shifted, offset)

        self.slopes = np.array([[row.observable == observable for observable in shifted] for row in rows], float)
        """(row, offset): 1 where the offset adds to the row."""
        self.guessed = self.slopes @ np.array([_mean_in_vacuum(rows, observable) for observable in shifted])
        """The offset in each row, as far as the rows in a vacuum tell."""
        seen_in_vacuum = {row.observable for row in rows if row.in_vacuum}
        self.is_guessed = [row.observable not in shifted or row.observable in seen_in_vacuum for row in rows]
        """For each row, whether that is known well enough to tell what the gas carries."""


def _mean_in_vacuum(rows: Sequence[Measurement], observable: str) -> float:
    values = [row.value for row in rows if row.in_vacuum and row.observable == observable]
    return sum(values) / len(values) if values else 0.0


def _check_vacuum(path: PathLike, row: Measurement, has_offset: bool, offset: str) -> None:
    if result_named(row.observable) in NOT_IN_A_VACUUM:
        raise InputError(f"{path}, line {row.line}: a vacuum has no {row.observable}")
    if not has_offset and abs(row.value) > CLEARLY * (row.uncertainty or 0):
        raise InputError(
            f"{path}, line {row.line}: {row.observable} is {row.value:g} without any gas. To fit that as a constant in "
            f"every row, such as radiation, add {offset} to --free, as in --free accommodation {offset}"
        )
