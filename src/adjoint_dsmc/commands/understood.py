"""What a command has made of its input, in SI units, to be shown before any run."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..flows.case import Case
from ..flows.case_keys import BOUNDARIES, DENSITIES, DURATIONS, si_units_of
from ..flows.domain.boundaries import Boundary
from ..flows.domain.case import DomainCase
from ..flows.domain.files.keys import boundary_key, is_boundary_key
from ..flows.slab.geometry import SIDES
from ..physics.gas import ConventionWarning, Gas
from ..physics.gas_choice import GAS_OPTIONS, gas_name
from ..support.checks import Array
from ..support.console import remark
from ..support.tables import Table
from ..support.units import PURE, as_written

BOILING = 100
"""Walls that are all below this number may be meant in degrees Celsius."""


@contextlib.contextmanager
def warning_early() -> Iterator[list[str]]:
    """Yield a list that ends with the block's warnings, each once. They are shown even if the block refuses."""
    doubts: list[str] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            yield doubts
    finally:
        distinct = {str(warning.message): warning for warning in caught if issubclass(warning.category, UserWarning)}
        doubts += distinct
        for warning in distinct.values():
            warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)


def case_table(settings: Mapping[str, Any], case: Case | DomainCase, by_row: Sequence[str] = ()) -> Table:
    """Leave out the settings that a table's columns give `by_row`, and those that follow from them."""
    _doubt_bare_temperatures(settings, case)
    values = _of_gas(settings, case.gas) | (case.parameters if isinstance(case, Case) else _of_domain(case, by_row))
    further = ("pressure", "start.temperature", "cell_size", *DURATIONS)
    values |= {key: settings[key] for key in further if key in settings}
    values |= {key: value for key, value in settings.items() if key.endswith(".fraction")}
    left_out = set(by_row)
    if left_out & set(DENSITIES) or any(key.endswith(".fraction") for key in by_row):
        left_out |= {key for key in values if key.rpartition(".")[2] in DENSITIES and not is_boundary_key(key)}
    if "pressure" in settings and any(f"{side}.temperature" in by_row for side in SIDES):
        left_out.add("number_density")
    if "gas" in by_row:
        left_out |= set(GAS_OPTIONS) - set(DENSITIES)
    if isinstance(case, Case):
        left_out |= {part for key in by_row for part in case.shared.get(key, ())}
    elif "number_density" not in settings and any(key.endswith((".temperature", *DENSITIES)) for key in by_row):
        left_out.add("number_density")
    shown = {key: value for key, value in values.items() if key not in left_out}
    notes = [f"The table gives {', '.join(by_row)} for each row."] if by_row else []
    return _settings_table("The case, as it was understood", shown, settings, case.gas.in_si)._replace(notes=notes)


def _doubt_bare_temperatures(settings: Mapping[str, Any], case: Case | DomainCase) -> None:
    """Helium does not freeze at 20 K, so the case itself sees nothing wrong with it."""
    given = [
        value for key, value in settings.items() if key.endswith(".temperature") and isinstance(value, int | float)
    ]
    if case.in_si and given and max(given) < BOILING and not as_written(given) and not case.doubts():
        message = f"Temperatures without a unit are in kelvin. Write '{given[0]:g} °C' or '{given[0]:g} K' to be sure."
        warnings.warn(message, ConventionWarning, stacklevel=3)


def _of_domain(case: DomainCase, by_row: Sequence[str]) -> dict[str, Any]:
    values: dict[str, Any] = case.gas.parameters | ({"number_density": case.number_density} if case.in_si else {})
    values["axisymmetric"] = "yes" if case.domain.axisymmetric else "no: results are for a unit of depth"
    for name, boundary in case.domain.boundaries.items():
        swept = [key for key in by_row if key.startswith(boundary_key(name, ""))]
        numbers = {boundary_key(name, field): value for field, value in boundary.numbers.items()}
        if set(swept) <= set(numbers):
            values[f"{BOUNDARIES}.{name}"] = _described(boundary, case.in_si)
        values |= numbers
    return values


def _described(boundary: Boundary, in_si: bool) -> str:
    return f"{boundary.kind_name}, {len(boundary.points)} points, {extents(boundary.points, in_si)}"


def extents(points: Array, in_si: bool) -> str:
    unit = " m" if in_si else ""
    x, y = (f"{values.min():.6g} to {values.max():.6g}{unit}" for values in points.T)
    return f"x from {x}, y from {y}"


def show_options(settings: Mapping[str, Any], gas: Gas) -> None:
    """For a uniform gas. Maxwell molecules have no units, so there is nothing to show unless one was given."""
    values = _of_gas(settings, gas) | {key: settings[key] for key in ("temperature", *DURATIONS) if key in settings}
    written = [key for key in values if as_written(settings.get(key))]
    if gas.in_si or written:
        remark(f"{_settings_table('The settings, as they were understood', values, settings, gas.in_si).as_text()}\n")
    if written and not gas.in_si:
        message = f"{written[0]} is given with a unit, but Maxwell molecules have k/m = 1. For a real gas, choose one."
        warnings.warn(message, ConventionWarning, stacklevel=2)


def _of_gas(settings: Mapping[str, Any], gas: Gas) -> dict[str, Any]:
    return {"gas": gas_name(settings), **gas.numbers}


def _settings_table(title: str, values: Mapping[str, Any], given: Mapping[str, Any], in_si: bool) -> Table:
    rows = [
        [key.removeprefix(f"{BOUNDARIES}."), shown_value(value, si_units_of(key), in_si), as_written(given.get(key))]
        for key, value in values.items()
    ]
    return Table(title, ["setting", "value", "written as"], rows)


def shown_value(value: Any, si: str, in_si: bool) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    numbers = ", ".join(f"{number:.6g}" for number in _listed(value))
    return f"{numbers} {si}" if in_si and si != PURE else numbers


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]
