"""Files of observed moments. Whatever is doubtful is refused with its line."""

import re
from typing import NamedTuple

from ..support import spreadsheet
from ..support.checks import InputError
from ..support.files import PathLike
from ..support.names import MOMENTS
from .observation_file import observable_of, read_rows, says_si, uncertainty_of
from .observation_table import Entry, Vocabulary

WORDS = Vocabulary(MOMENTS, ["time"], required=["time"], lookalike=r"^t_|^m\d|^t[xyz]|(?:t|m4)[\s_]*[xyz]$")


class Observation(NamedTuple):
    observable: str
    time: float
    value: float
    uncertainty: float | None
    line: int
    says_si: bool = False
    """Whether the file names an SI unit for it."""


def si_unit(observable: str) -> str:
    return "K" if observable.startswith("T") else "m4 s-4"


def read_observations(path: PathLike) -> list[Observation]:
    try:
        return read_rows(path, WORDS, _observation)[0]
    except InputError as error:
        about_walls = re.search(r"lower|upper|number_density|flow_rate", str(error).removeprefix(str(path)))
        raise InputError(
            f"{error}. Measurements on flows need a case (--case)" if about_walls else str(error)
        ) from None


def _observation(entry: Entry, marks: set[str]) -> Observation:
    line, name = entry.line, observable_of(entry, WORDS)
    in_si = [
        says_si(line, "the time", entry.conditions["time"], "s"),
        says_si(line, name, entry.value, si_unit(name)),
        says_si(line, f"the uncertainty of {name}", entry.uncertainty, si_unit(name)),
    ]
    time = spreadsheet.number(line, "time", entry.conditions["time"].text, marks)
    value = spreadsheet.number(line, "value", entry.value.text, marks)
    if time < 0:
        raise InputError(f"line {line}: the time must not be negative, but is {time:g}")
    if value <= 0:
        raise InputError(f"line {line}: {name} is a mean of even powers, so it must be positive, but is {value:g}")
    return Observation(name, time, value, uncertainty_of(entry, marks), line, any(in_si))
