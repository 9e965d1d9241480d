"""Files of observed moments. Whatever is doubtful is refused with its line."""

import re
from typing import NamedTuple

from ...support.checks import InputError
from ...support.files import PathLike
from ...support.names import MOMENTS
from ...support.problems import Refusals, problems_of
from .cells import CellReader, has_units, observable_of
from .file import read_rows
from .table import Entry, Vocabulary


class Observation(NamedTuple):
    observable: str
    time: float
    value: float
    uncertainty: float | None
    line: int
    says_si: bool = False
    """Whether the file names a unit for it."""

    @property
    def conditions(self) -> dict[str, float]:
        return {"time": self.time}


def si_unit(name: str) -> str:
    """Return the units of an observable, or of the time."""
    return "s" if name == "time" else "K" if name.startswith("T") else "m4 s-4"


WORDS = Vocabulary(
    MOMENTS, ["time"], required=["time"], lookalike=r"^t_|^m\d|^t[xyz]|(?:t|m4)[\s_]*[xyz]$", units_of=si_unit
)


def read_observations(path: PathLike) -> list[Observation]:
    try:
        return read_rows(path, WORDS, _observation)[0]
    except InputError as error:
        of_a_flow = "lower|upper|number_density|flow_rate|there is no header"
        if not re.search(of_a_flow, str(error).replace(str(path), "")):
            raise
        *others, last = problems_of(error)
        raise Refusals([*others, f"{last}. Measurements on flows need a case (--case)"]) from None


def _observation(entry: Entry, cells: CellReader) -> Observation:
    line = entry.line
    time = cells.number(line, "the time", entry.conditions["time"], "s")
    if time < 0:
        cells.refuse(line, f"the time must not be negative, but is {time:g}")
    name = observable_of(entry, WORDS)
    value = cells.number(line, name, entry.value, si_unit(name))
    if value <= 0:
        cells.refuse(line, f"{name} is a mean of even powers, so it must be positive, but is {value:g}")
    return Observation(name, time, value, cells.uncertainty(entry, name, value, si_unit(name)), line, has_units(entry))
