"""Files of measurements on steady flows. A column that is named for a setting of the case replaces it in each row."""

import difflib
import functools
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...flows.case_file import check_setting
from ...flows.case_keys import ALIASES, DENSITIES, PHYSICS_KEYS, si_units_of, species_keys
from ...flows.gas_checks import LEAST_DENSITY
from ...flows.results import RESULTS, named, result_named, units_of
from ...flows.results.result import Where
from ...physics.named_gases import full_name
from ...support import spreadsheet, units
from ...support.files import PathLike
from ...support.problems import naming
from ...support.sparta_names import sparta_files
from ...support.spreadsheet import Heading
from .cells import CellReader, has_units, observable_of
from .file import read_rows
from .table import Cell, Entry, Vocabulary, is_empty

PLACES = ("place", "x")
"""Where a profile was measured: as a share of the width, or as the distance from the lower wall."""
_MEANT_AS_A_SETTING = (
    r"lower|upper|^temp|^t$|^t_|^t\W?(hot|cold|[hc\d]$)|velocity|speed|dens|pres+ure|^gap|^width|^kn|accom"
)
_WITH_UNITS_A_SETTING = r"hot|cold|warm|wall|dist|height|gauge|vacuum|^[dhlnptuv]\w?(?:$|[\W_])"
_SETTINGS_BY_UNITS = {
    "K": "lower.temperature or upper.temperature",
    "m": "width",
    "Pa": "pressure",
    "m-3": "number_density",
    "m s-1": "lower.velocity or upper.velocity",
}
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
    def settings(self) -> dict[str, Any]:
        """The conditions that replace a setting of the case."""
        return {key: value for key, value in self.conditions.items() if key not in PLACES}

    @property
    def in_vacuum(self) -> bool:
        """Whether the row's pressure or number density is 0, so that no gas adds to what was measured."""
        return any(self.conditions.get(key) == 0 for key in DENSITIES)


def column_units(name: str) -> str:
    """Return the SI units of an observable or a condition."""
    if named(name):
        return units_of(name, True)
    return {"x": "m", "time": "s"}.get(name) or si_units_of(name)


def _objection(column: Heading) -> str:
    """A column is probably meant as a setting if its name looks like one, or hints at one and has its units."""
    suffix = re.search(r"[\s_,](K|[^\s_,]{2,})$", column.text)
    unit = column.unit or (suffix[1] if suffix else "")
    meant = difflib.get_close_matches(column.name, WORDS.conditions, n=1, cutoff=0.8)
    if re.search(_WITH_UNITS_A_SETTING, column.name):
        meant += [setting for si, setting in _SETTINGS_BY_UNITS.items() if unit and units.measures(unit, si)]
    if not (meant or re.search(_MEANT_AS_A_SETTING, column.name)):
        return ""
    example = meant[0] if meant else "number_density, pressure or lower.temperature"
    written = f" (written '{column.text}')" if column.text != column.name else ""
    return (
        f"the column '{column.name}' would be ignored{written}; name it for a setting of the case, such as {example}, "
        "or remove it"
    )


WORDS = Vocabulary(
    observables=tuple(RESULTS),
    conditions=(*PHYSICS_KEYS, *PLACES, "time"),
    required=(),
    lookalike=r"^(?:lower|upper)(?![\W_]*(?:t|v|u|acc))|heat|shear|flow",
    units_of=column_units,
    aliases={"n": "number_density", "p": "pressure", **ALIASES},
    objection=_objection,
)


def read_measurements(path: PathLike, species: Sequence[str] = ()) -> tuple[list[Measurement], list[str]]:
    """Return the rows in SI units, and the columns that were ignored. Those of a mixture may name its `species`."""
    results = [result for result in dict.fromkeys(RESULTS.values()) if result.where is not Where.CHANNEL]
    words = WORDS._replace(
        observables=(
            *WORDS.observables,
            *(name for each in species for result in results for name in result.names_for(each)),
        ),
        conditions=(*WORDS.conditions, *(key for each in species for key in species_keys(each))),
    )
    return read_rows(path, words, functools.partial(_measurement, words=words, folder=Path(path).parent))


def _measurement(entry: Entry, cells: CellReader, words: Vocabulary, folder: Path) -> Measurement:
    line = entry.line
    settings = {key: cell for key, cell in entry.conditions.items() if key not in (*PLACES, "time")}
    conditions = {key: setting_in(line, key, cell, cells, folder) for key, cell in settings.items()}
    if set(DENSITIES) <= set(settings):
        both = " and ".join(f"'{settings[key].heading}'" for key in DENSITIES)
        cells.refuse(line, f"give number_density or pressure, not both of the columns {both}")
    if "time" in entry.conditions:
        cells.refuse(line, "a fit to a case is to steady flows, so it takes no time; remove that column")
    name = observable_of(entry, words)
    if result_named(name).where is Where.POINT:
        places = {key: cell for key, cell in entry.conditions.items() if key in PLACES and not is_empty(cell)}
        conditions |= {key: cells.number(line, key, cell, column_units(key)) for key, cell in places.items()}
        if len(places) != 1:
            hint = _MISTAKEN_FOR.get(
                name, "A setting of the case has a name such as number_density or lower.temperature"
            )
            cells.refuse(line, f"{name} is a profile, so it needs either a place (x/width) or an x. {hint}")
    value = cells.number(line, name, entry.value, column_units(name))
    uncertainty = cells.uncertainty(entry, name, value, column_units(name))
    in_order = {key: conditions[key] for key in entry.conditions if key in conditions}
    return Measurement(name, in_order, value, uncertainty, line, has_units(entry))


def setting_in(line: int, key: str, cell: Cell, cells: CellReader, folder: Path) -> float | str:
    """A density or a pressure may be 0, for a row that was measured in a vacuum."""
    if is_empty(cell) and not spreadsheet.is_error(cell.text):
        cells.refuse(line, f"the {key} is missing; a setting's column needs a value in every row")
        return math.nan
    if key == "gas" and not spreadsheet.is_error(cell.text):
        with cells.problems.noting(), naming(f"line {line}"):
            files = sparta_files(cell.text)
            gas = str(files.beside(folder)) if files else full_name(cell.text)
            check_setting(key, gas)
            return gas
        return cell.text
    value = cells.number(line, key, cell, si_units_of(key))
    if key == "number_density" and cell.heading.lower() == "n" and 0 < value < LEAST_DENSITY:
        cells.refuse(
            line,
            f"the column '{cell.heading}' stands for number_density, but holds less than {LEAST_DENSITY:.0e} m-3. "
            "If it counts rows or repeats, rename it or remove it; if not, give its unit",
        )
    elif not (math.isnan(value) or (key in DENSITIES and value == 0)):
        with cells.problems.noting(), naming(f"line {line}"):
            check_setting(key, value)
    return value
