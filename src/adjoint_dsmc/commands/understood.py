"""What a command has made of its input, in SI units, to be shown before any run."""

import contextlib
import dataclasses
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..flows.case import BOTH_WALLS, Case, si_units_of
from ..flows.case_file import DENSITIES
from ..optimise.flow_observations import Measurement, column_units
from ..optimise.observations import Observation, si_unit
from ..physics.gas import ConventionWarning, Gas
from ..physics.gas_choice import GAS_OPTIONS, gas_name
from ..support.console import remark
from ..support.tables import Table
from ..support.units import PURE, Written

MOST_ROWS = 20
TIMES = ("dt", "warm_up", "duration", "t_final", "times")


@contextlib.contextmanager
def warning_early() -> Iterator[list[str]]:
    """Yield a list that ends with the block's warnings, each once. They are shown even if the block refuses."""
    doubts: list[str] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            yield doubts
    finally:
        distinct = {str(own.message): own for own in caught if issubclass(own.category, UserWarning)}
        doubts += distinct
        for warning in distinct.values():
            warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)


def case_table(settings: Mapping[str, Any], case: Case, by_row: Sequence[str] = ()) -> Table:
    """Leave out the settings that a table's columns give `by_row`, and those that follow from them."""
    values = _of_gas(settings, case.gas) | case.parameters
    values |= {key: settings[key] for key in ("pressure", "start.temperature", *TIMES) if key in settings}
    left_out = set(by_row)
    if left_out & set(DENSITIES):
        left_out |= set(DENSITIES)
    if "pressure" in settings and any(key.endswith(".temperature") for key in by_row):
        left_out.add("number_density")
    if "gas" in by_row:
        left_out |= set(GAS_OPTIONS) - set(DENSITIES)
    if BOTH_WALLS in by_row:
        left_out |= {key for key in values if key.endswith(BOTH_WALLS)}
    shown = {key: value for key, value in values.items() if key not in left_out}
    notes = [f"The table gives {', '.join(by_row)} for each row."] if by_row else []
    return _settings_table("The case, as it was understood", shown, settings, case.in_si)._replace(notes=notes)


def show_options(options: Mapping[str, Any], gas: Gas) -> None:
    """For a uniform gas. Maxwell molecules have no units, so there is nothing to show unless one was given."""
    values = _of_gas(options, gas) | {key: options[key] for key in ("temperature", *TIMES) if key in options}
    written = [key for key in values if _written(options.get(key))]
    if gas.in_si or written:
        remark(f"{_settings_table('The settings, as they were understood', values, options, gas.in_si).as_text()}\n")
    if written and not gas.in_si:
        message = f"{written[0]} is given with a unit, but Maxwell molecules have k/m = 1. For a real gas, choose one."
        warnings.warn(message, ConventionWarning, stacklevel=2)


def measurements_table(rows: Sequence[Measurement], in_si: bool) -> Table:
    keys = list(dict.fromkeys(key for row in rows for key in row.conditions))
    conditions = [[_with_units(row.conditions.get(key, ""), column_units(key), in_si) for key in keys] for row in rows]
    return _rows_table(rows, keys, conditions, [column_units(row.observable) for row in rows], in_si)


def observations_table(rows: Sequence[Observation], in_si: bool) -> Table:
    times = [[_with_units(row.time, "s", in_si)] for row in rows]
    return _rows_table(rows, ["time"], times, [si_unit(row.observable) for row in rows], in_si)


def bounds_table(bounds: Mapping[str, tuple[float, float]], units_of: Callable[[str], str]) -> Table:
    rows = [[name, _with_units(pair, units_of(name), True), _written(pair)] for name, pair in bounds.items()]
    return Table("The bounds, as they were understood", ["parameter", "bounds", "written as"], rows)


def _of_gas(settings: Mapping[str, Any], gas: Gas) -> dict[str, Any]:
    return {"gas": gas_name(settings), **dataclasses.asdict(gas)}


def _settings_table(title: str, values: Mapping[str, Any], given: Mapping[str, Any], in_si: bool) -> Table:
    rows = [
        [key, _with_units(value, si_units_of(key), in_si), _written(given.get(key))] for key, value in values.items()
    ]
    return Table(title, ["setting", "value", "written as"], rows)


def _rows_table(
    rows: Sequence[Measurement | Observation],
    keys: list[str],
    conditions: list[list[str]],
    units: list[str],
    in_si: bool,
) -> Table:
    cells = [
        [str(row.line), *own, row.observable, *(_with_units(part, si, in_si) for part in (row.value, row.uncertainty))]
        for row, own, si in zip(rows[:MOST_ROWS], conditions, units, strict=False)
    ]
    notes = [f"These are the first {MOST_ROWS} of {len(rows)}."] if len(rows) > MOST_ROWS else []
    header = ["line", *keys, "observable", "value", "uncertainty"]
    return Table("The observations, as they were understood", header, cells, notes)


def _with_units(value: Any, si: str, in_si: bool) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    numbers = ", ".join(f"{number:.6g}" for number in _listed(value))
    return f"{numbers} {si}" if in_si and si != PURE else numbers


def _written(value: Any) -> str:
    return ", ".join(number.text for number in _listed(value) if isinstance(number, Written))


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]
