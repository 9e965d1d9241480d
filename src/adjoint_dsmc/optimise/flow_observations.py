"""Files of measurements on steady flows. A column that is named for a setting of the case replaces it in each row."""

import difflib
import re
from typing import Any, NamedTuple

from ..flows.case import si_units_of
from ..flows.case_file import DENSITIES, PHYSICS_KEYS
from ..flows.summary import units_of
from ..support import spreadsheet
from ..support.checks import InputError
from ..support.files import PathLike
from ..support.names import FLOW_RESULTS, PROFILES
from .observation_file import observable_of, read_rows, says_si, uncertainty_of
from .observation_table import Entry, Vocabulary, is_empty

PLACES = ("place", "x")
"""Where a profile was measured: as a share of the width, or as the distance from the lower wall."""
WORDS = Vocabulary(
    observables=(*FLOW_RESULTS, *PROFILES),
    conditions=(*PHYSICS_KEYS, *PLACES, "time"),
    required=(),
    lookalike=r"^lower|^upper|heat|shear|flow",
    aliases={"n": "number_density", "p": "pressure"},
)
_MEANT_AS_A_SETTING = r"lower|upper|^temp|^t$|^t_|velocity|speed|dens|pres+ure|^gap|^kn|accom"
_MISTAKEN_FOR = {
    "heat_flux": "The heat flux into a wall is lower.heat or upper.heat, and is negative for the hotter one",
    "stress": "The force along a wall is lower.shear or upper.shear",
    "normal_stress": "The pressure on a wall is lower.pressure or upper.pressure",
}


class Measurement(NamedTuple):
    observable: str
    conditions: dict[str, Any]
    value: float
    uncertainty: float | None
    line: int
    says_si: bool

    @property
    def in_vacuum(self) -> bool:
        """Whether the row's pressure or number density is 0, so that no gas adds to what was measured."""
        return any(self.conditions.get(key) == 0 for key in DENSITIES)


def read_measurements(path: PathLike) -> tuple[list[Measurement], list[str]]:
    """Return the rows, and the columns that were ignored."""
    rows, ignored = read_rows(path, WORDS, _measurement)
    for name in ignored:
        close = difflib.get_close_matches(name, WORDS.conditions, n=1, cutoff=0.8)
        if close or re.search(_MEANT_AS_A_SETTING, name):
            example = close[0] if close else "number_density, pressure or lower.temperature"
            raise InputError(
                f"{path}: the column '{name}' would be ignored; name it for a setting of the case, such as {example}, "
                "or remove it"
            )
    return rows, ignored


def _measurement(entry: Entry, marks: set[str]) -> Measurement:
    line, name = entry.line, observable_of(entry, WORDS)
    cells = {key: cell for key, cell in entry.conditions.items() if not is_empty(cell)}
    if missing := [key for key in entry.conditions if key not in (*cells, *PLACES)]:
        raise InputError(f"line {line}: the {missing[0]} is missing; a setting's column needs a value in every row")
    if "time" in cells:
        raise InputError(f"line {line}: a fit to a case is to steady flows, so it takes no time; remove that column")
    in_si = [
        says_si(line, name, entry.value, units_of(name, True)),
        says_si(line, f"the uncertainty of {name}", entry.uncertainty, units_of(name, True)),
        *(says_si(line, key, cell, "m" if key == "x" else si_units_of(key)) for key, cell in cells.items()),
    ]
    conditions = {
        key: cell.text if key == "gas" else spreadsheet.number(line, key, cell.text, marks)
        for key, cell in cells.items()
        if name in PROFILES or key not in PLACES
    }
    if name in PROFILES and len(set(PLACES) & set(conditions)) != 1:
        hint = _MISTAKEN_FOR.get(name, "A setting of the case has a name such as number_density or lower.temperature")
        raise InputError(f"line {line}: {name} is a profile, so it needs either a place (x/width) or an x. {hint}")
    value = spreadsheet.number(line, "value", entry.value.text, marks)
    return Measurement(name, conditions, value, uncertainty_of(entry, marks), line, any(in_si))
