"""Files of measurements on the flow in a domain. Their columns are named after its boundaries."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...flows.case_keys import AMOUNTS, DENSITIES, si_units_of
from ...flows.domain.files.keys import NUMBERS_OF_KIND, boundary_names, fields_of, full_key
from ...flows.domain.load import LOADS
from ...flows.domain.results import CONDUCTANCE, HEAT_FLUX, OF_EVERY_BOUNDARY, OF_WALLS
from ...flows.mixture_settings import species_in
from ...physics.gas_choice import GAS_OPTIONS
from ...support.files import PathLike
from ...support.spreadsheet import Heading
from .cells import CellReader, has_units, observable_of
from .file import read_rows
from .measurements import Measurement, setting_in
from .table import Entry, Vocabulary, is_empty

SIZES = ("scale", "chord", "rotation", "circle.radius")
"""The keys of a shape that a column may set."""


class DomainColumns:
    """What a table may say of the domain that some settings describe."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.boundaries = boundary_names(settings)
        owners = ["", *(f"{each}." for each in species_in(settings))]
        results = {f"{owner}{CONDUCTANCE.name}": CONDUCTANCE for owner in owners}
        conditions = [*GAS_OPTIONS, "pressure", "place"]
        conditions += [f"{owner}{amount}" for owner in owners[1:] for amount in AMOUNTS]
        for name in self.boundaries:
            kind = fields_of(settings, name).get("kind", "")
            own = (*OF_EVERY_BOUNDARY, *((*OF_WALLS, HEAT_FLUX) if kind == "wall" else ()))
            results |= {f"{name}.{owner}{result.name}": result for owner in owners for result in own}
            conditions += [f"{name}.{field}" for field in (*NUMBERS_OF_KIND.get(kind, ()), *SIZES)]
        is_round = settings.get("axisymmetric")
        self.units = {name: result.units if is_round else result.units_in_plane for name, result in results.items()}
        self.words = Vocabulary(
            observables=tuple(results),
            conditions=tuple(conditions),
            required=(),
            lookalike=r"force|heat|flow|drag|conduct",
            units_of=self.units_of,
            objection=self._objection,
        )

    def units_of(self, column: str) -> str:
        return self.units.get(column) or si_units_of(full_key(column, self.boundaries))

    def _objection(self, column: Heading) -> str:
        hints = ("pres", "temp", "dens", "veloc", "speed", *(name.lower() for name in self.boundaries))
        if not any(hint in column.name.lower() for hint in hints) and column.name.lower() not in ("p", "t", "n"):
            return ""
        example = next((key for key in self.words.conditions if key.endswith(".pressure")), "pressure")
        return (
            f"the column '{column.name}' would be ignored; name it for a setting of the case, such as {example}, "
            "or remove it"
        )

    def read(self, path: PathLike) -> tuple[list[Measurement], list[str]]:
        """Return the rows in SI units, and the columns that were ignored."""
        return read_rows(path, self.words, functools.partial(self._measurement, folder=Path(path).parent))

    def _measurement(self, entry: Entry, cells: CellReader, folder: Path) -> Measurement:
        line = entry.line
        name = observable_of(entry, self.words)
        conditions: dict[str, Any] = {}
        for key, cell in entry.conditions.items():
            if key != "place":
                conditions[key] = setting_in(line, full_key(key, self.boundaries), cell, cells, folder)
            elif not is_empty(cell) and name.rpartition(".")[2] in LOADS:
                conditions[key] = cells.number(line, key, cell, "1")
        if any(conditions.get(key) == 0 for key in DENSITIES):
            cells.refuse(line, "a domain has no flow without gas; leave out the rows with a pressure of 0")
        value = cells.number(line, name, entry.value, self.units[name])
        uncertainty = cells.uncertainty(entry, name, value, self.units[name])
        return Measurement(name, conditions, value, uncertainty, line, has_units(entry))
