"""Constants that an instrument adds to what the gas carries, such as the heat that is radiated."""

from collections.abc import Sequence

import numpy as np

from ..support.checks import InputError
from ..support.files import PathLike
from .flow_observations import Measurement

OFFSET = "offset"
NOT_IN_A_VACUUM = ("velocity", "temperature")
CLEARLY = 3
"""In standard deviations."""


def offset_names(rows: Sequence[Measurement]) -> list[str]:
    return [OFFSET, *dict.fromkeys(f"{row.observable}.{OFFSET}" for row in rows)]


class Offsets:
    """The free ones. Each belongs to one observable, which needs no naming if the table has no other."""

    def __init__(self, path: PathLike, rows: Sequence[Measurement], free: Sequence[str]) -> None:
        observables = list(dict.fromkeys(row.observable for row in rows))
        self.names = [name for name in free if name.endswith(OFFSET)]
        if OFFSET in self.names and len(observables) > 1:
            raise InputError(
                f"{path} has {' and '.join(observables)}, which cannot share an {OFFSET}; "
                f"free the {OFFSET} of each by its name, such as {observables[0]}.{OFFSET}"
            )
        if OFFSET in self.names and len(self.names) > 1:
            raise InputError(f"{' and '.join(self.names)} are the same parameter; free only one")
        self.observables = {name: name.removesuffix(OFFSET).rstrip(".") or observables[0] for name in self.names}
        self.slopes = np.array([[row.observable == own for own in self.observables.values()] for row in rows], float)
        """(row, offset): 1 where the offset adds to the row."""
        for row, slopes in zip(rows, self.slopes, strict=True):
            if row.in_vacuum:
                _check_vacuum(path, row, slopes.any(), OFFSET if len(observables) == 1 else "")

        observed = np.array([row.value for row in rows])
        in_vacuum = self.slopes.T * [row.in_vacuum for row in rows]
        self.guess = in_vacuum @ observed / np.maximum(in_vacuum.sum(axis=1), 1)
        self.is_guessed = self.slopes @ ~in_vacuum.any(axis=1) == 0
        """For each row, whether the offset in it is known well enough to tell what the gas carries."""
        magnitudes = np.maximum(np.abs(observed), [row.uncertainty or 0 for row in rows])
        self.sizes = np.max(self.slopes.T * magnitudes, axis=1)


def _check_vacuum(path: PathLike, row: Measurement, has_offset: bool, short_name: str) -> None:
    if row.observable in NOT_IN_A_VACUUM:
        raise InputError(f"{path}, line {row.line}: a vacuum has no {row.observable}")
    if not has_offset and abs(row.value) > CLEARLY * (row.uncertainty or 0):
        raise InputError(
            f"{path}, line {row.line}: {row.observable} is {row.value:g} without any gas. To fit that as a constant in "
            f"every row, such as radiation, add {short_name or f'{row.observable}.{OFFSET}'} to --free, as in "
            f"--free accommodation {short_name or f'{row.observable}.{OFFSET}'}"
        )
