"""Measurements on steady flows, as a function of the parameters of a case and of an instrument's offsets."""

from collections.abc import Mapping
from typing import Any

from ...flows.case import Case
from ...flows.case_file import CaseSettings, changed, check_setting, read_case, slab_case_from
from ...flows.case_keys import DENSITIES, RUN_KEYS, TIME_KEYS
from ...flows.mixture_settings import species_in
from ...flows.slab.geometry import SIDES
from ...models.flow import require_independent
from ...models.spans import lowest_tried
from ...physics.parameter import Parameter
from ...support.checks import InputError, real, whole
from ...support.files import PathLike
from ...support.machine import usable_cores
from ...support.problems import Problems, naming
from ...support.units import PURE
from ..model import FitModel, Search
from ..observations.measurements import PLACES, Measurement, column_units, read_measurements
from ..options import FitOptions
from ..unknowns import Unknown, Unknowns, unknown_of
from .curves import Series
from .experiment import Experiment
from .offsets import Offsets, offset_unknowns
from .search import GaussNewtonSearch


class FlowFitModel(FitModel):
    title = "A fit to measurements on flows"
    experiment = Experiment
    searcher = GaussNewtonSearch
    rows: list[Measurement]
    case: Any

    def __init__(self, options: FitOptions, case_path: PathLike, in_file: CaseSettings | None) -> None:
        """`in_file` is None if the case file has problems."""
        super().__init__()
        self._options = options
        self._case_path = case_path
        self.rows = []
        self._in_file = in_file
        problems = Problems()
        with problems.noting():
            self._read_table()
        with problems.noting():
            self._read_case()
        problems.refuse()
        self.gas = self.case.gas
        self.default_free = self._default_free()
        self._doubt_the_case()
        of_case = [unknown_of(parameter, lowest_tried(parameter)) for parameter in self._described().values()]
        self.unknowns = Unknowns([*of_case, *offset_unknowns(self.rows, self.units_of)])

    def units_of(self, column: str) -> str:
        return column_units(column)

    def search(self, free: Mapping[str, Unknown]) -> Search:
        options = self._options
        of_uniform = {"temperature": options.temperature, "runs": options.runs, "replicas": options.replicas}
        if unused := [key for key, value in of_uniform.items() if value]:
            raise InputError(f"{unused[0]} belongs to the fit of a uniform gas, not to one with a case")
        if in_time := [key for key in TIME_KEYS if key in self.settings]:
            raise InputError(f"{self._case_path}: {in_time[0]} belongs to a flow in time, but a fit takes steady flows")
        self._require_independent(free)
        for name in free:
            self._require_common(name)
        settings = dict(self.settings)
        seed = whole("seed", settings.pop("seed", 0), 0)
        tolerance = real("tolerance", settings.pop("tolerance"), above=0) if "tolerance" in settings else None
        threads = usable_cores() if options.threads is None else options.threads
        offsets = Offsets(options.file, self.rows, free)
        experiment = self.experiment(options.file, self.rows, self._case_path, settings, tolerance, threads, offsets)
        series = Series(experiment, self._axes(), lambda column: self.units_of(column) if self.gas.in_si else PURE)
        return self.searcher(series, self._described(), free, seed)

    def _rows_in_table(self) -> tuple[list[Measurement], list[str]]:
        return read_measurements(self._options.file, species_in(self._in_file or {}))

    def _case_from(self, settings: CaseSettings) -> Any:
        return slab_case_from(settings)

    def _described(self) -> dict[str, Parameter]:
        return self.case.described

    def _axes(self) -> list[str]:
        return [*self.case.names, *DENSITIES, *PLACES]

    def _default_free(self) -> list[str]:
        return _accommodations(self.case)

    def _require_independent(self, free: Mapping[str, object]) -> None:
        require_independent(self.case, free)

    def _rivals(self, name: str) -> set[str]:
        """Return the columns that set a parameter."""
        rivals = {name, *self.case.shared.get(name, ())}
        rivals |= {shared for shared, parts in self.case.shared.items() if name in parts}
        if name.rpartition(".")[2] in DENSITIES:
            rivals |= set(DENSITIES)
        return rivals | ({"x"} if name == "width" else set())

    def _read_table(self) -> None:
        rows, ignored = self._rows_in_table()
        for name in ignored:
            self._doubt(f"The column '{name}' names no setting of the case, and is ignored.")
        if all(row.in_vacuum for row in rows):
            raise InputError(f"{self._options.file}: every row is in a vacuum, so there is no flow to fit")
        self.rows = rows

    def _read_case(self) -> None:
        """Find the settings that the rows share, and the settings and the case of the first row with gas."""
        flags = _flags(self._options)
        with_gas = [row for row in self.rows if not row.in_vacuum]
        if not with_gas:  # the table was refused, but the case may have problems of its own
            read_case(self._case_path)
            return
        by_row = with_gas[0].settings
        in_force = changed(flags, by_row)
        for key in flags:
            if key in by_row or key not in in_force:
                self._doubt(
                    f"--{key.replace('_', '-')} has no effect, since the table's columns replace it in every row."
                )
        try:
            self.settings: CaseSettings = changed(self._in_file or read_case(self._case_path), flags)
            for key in RUN_KEYS:
                if key in self.settings and key not in flags:
                    check_setting(key, self.settings[key])
            self.case, *_ = map(self._case_of, with_gas)
        except InputError:
            read_case(self._case_path, in_force)  # if the file is at fault, this lists all its problems
            raise
        self.first_settings = changed(self.settings, by_row)

    def _case_of(self, row: Measurement) -> Any:
        with naming(f"{self._case_path}, with line {row.line} of {self._options.file}"):
            return self._case_from(changed(self.settings, row.settings))

    def _doubt_the_case(self) -> None:
        if not self.gas.in_si and any(row.says_si for row in self.rows):
            self._doubt("The file is in SI units, but Maxwell molecules have k/m = 1. For a real gas, choose one.")
        if not self._options.free:
            for name in self.default_free:
                self._doubt_default(name)
        for doubt in self.gas.doubts():
            self._doubt(doubt)

    def _doubt_default(self, shared: str) -> None:
        """Warn if the default of one value for both walls overrules what the case says of one."""
        if len(parts := list(self.case.shared.get(shared, ()))) != len(SIDES):
            return
        lower, upper = (self.settings.get(part) for part in parts)
        if lower == upper:
            return
        given = " and ".join(f"{part} = {self.settings[part]:g}" for part in parts if part in self.settings)
        known, unknown = SIDES if lower is not None else SIDES[::-1]
        self._doubt(
            f"The case gives {given}, but without --free the fit gives both plates one {shared}. "
            f"To hold the {known} plate's and fit only the other, add --free {unknown}.{shared}."
        )

    def _require_common(self, name: str) -> None:
        """Refuse a free parameter that a column sets, or whose meaning it changes."""
        rivals = self._rivals(name) | ({"gas"} if name in self.gas.parameters else set())
        for row in self.rows:
            if clash := rivals & set(row.conditions):
                raise InputError(
                    f"{self._options.file}, line {row.line}: {name} is free, so it has one value for all rows, "
                    f"which cannot also give {min(clash)}"
                )


def _accommodations(case: Case) -> list[str]:
    """Return the walls' own parameters, each with one value for both walls if both have it."""
    described = case.described
    of_walls = [name for name in case.parameters if name.partition(".")[0] in SIDES and not described[name].drives]
    for_both = [name.partition(".")[2] for name in of_walls]
    chosen = [
        shared if len(case.shared.get(shared, ())) == len(SIDES) else name
        for name, shared in zip(of_walls, for_both, strict=True)
    ]
    return list(dict.fromkeys(chosen))


def _flags(options: FitOptions) -> dict[str, Any]:
    """Return the options that replace a setting of the case."""
    of_run = {"seed": options.seed, "tolerance": options.tolerance, "particles": options.particles, "dt": options.dt}
    return {**options.gas_settings, **{key: value for key, value in of_run.items() if value is not None}}
