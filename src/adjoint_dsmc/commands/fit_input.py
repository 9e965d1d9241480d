"""A fit's files and options: all their problems are refused at once, or they are shown as they were understood."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..flows.case import si_units_of
from ..flows.case_file import ALIASES, case_from, changed, read_case
from ..optimise.flow_model import settings_in
from ..optimise.flow_observations import Measurement, column_units, read_measurements
from ..optimise.observations import read_observations
from ..optimise.offsets import OFFSET
from ..physics.gas import ConventionWarning
from ..physics.gas_choice import GAS_OPTIONS, gas_from
from ..support import units
from ..support.console import remark
from ..support.problems import Problems, naming
from ..support.workbook import file_and_sheet
from .outputs import check_outputs
from .understood import bounds_table, case_table, measurements_table, observations_table, show_options


def examined(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options as a fit takes them, with bounds in SI units."""
    problems = Problems()
    with problems.noting():
        inputs = [file_and_sheet(options["file"])[0], options.get("case")]
        check_outputs(inputs, {f"--{key}": options.get(key) for key in ("history", "plot")})
    ready = dict(options)
    if "free" in options:
        ready["free"] = [ALIASES.get(name.lower(), name) for name in options["free"]]
    ready["bounds"] = (_examine_flows if "case" in options else _examine_uniform)(options, problems)
    return ready


def _examine_uniform(options: Mapping[str, Any], problems: Problems) -> dict[str, tuple[float, float]]:
    def units_of(name: str) -> str:
        return "K" if name.lower().startswith("t_") else si_units_of(name.lower())

    with problems.noting():
        rows = read_observations(options["file"])
    with problems.noting():
        gas = gas_from(options)
    bounds = _bounds(options, units_of, problems)
    problems.refuse()
    show_options(options, gas)
    if gas.in_si or any(row.says_si for row in rows):
        remark(f"{observations_table(rows, True).as_text()}\n")
    _show_bounds(bounds, units_of)
    return bounds


def _examine_flows(options: Mapping[str, Any], problems: Problems) -> dict[str, tuple[float, float]]:
    rows: list[Measurement] = []
    with problems.noting():
        rows, ignored = read_measurements(options["file"])
        for name in ignored:
            message = f"The column '{name}' names no setting of the case, and is ignored."
            warnings.warn(message, ConventionWarning, stacklevel=1)
    with_gas = [row for row in rows if not row.in_vacuum]
    flags = {key: options[key] for key in (*GAS_OPTIONS, "seed", "tolerance", "particles", "dt") if key in options}
    by_row = list(settings_in(rows[0])) if rows else []
    in_force = changed(flags, settings_in(rows[0])) if rows else flags
    for key in [key for key in flags if key in by_row or key not in in_force]:
        message = f"--{key.replace('_', '-')} has no effect, since the table's columns replace it in every row."
        warnings.warn(message, ConventionWarning, stacklevel=1)
    with problems.noting():
        read_case(options["case"], changed(flags, settings_in(with_gas[0])) if with_gas else None)

    def units_of(name: str) -> str:
        return _offset_units(name, rows) if OFFSET in name.lower() else si_units_of(name.lower())

    bounds = _bounds(options, units_of, problems) if rows else {}
    problems.refuse()
    settings = changed(read_case(options["case"]), flags)
    cases = []
    for row in with_gas:
        with naming(f"{options['case']}, with line {row.line} of {options['file']}"):
            cases.append(case_from(changed(settings, settings_in(row))))
    if cases:
        first = changed(settings, settings_in(with_gas[0]))
        remark(f"{case_table(first, cases[0], by_row).as_text()}\n")
        remark(f"{measurements_table(rows, cases[0].in_si).as_text()}\n")
    _show_bounds(bounds, units_of)
    return bounds


def _offset_units(name: str, rows: Sequence[Measurement]) -> str:
    """An offset has the units of what is measured."""
    return column_units(name.lower().removesuffix(OFFSET).rstrip(".") or rows[0].observable)


def _bounds(
    options: Mapping[str, Any], units_of: Callable[[str], str], problems: Problems
) -> dict[str, tuple[float, float]]:
    bounds = {}
    for given, *texts in options["bounds"]:
        name = ALIASES.get(given.lower(), given)
        with problems.noting(), naming("--bounds takes a name and two numbers, which may be -inf and inf"):
            lower, upper = (
                units.number_in(units_of(name), f"a bound of {name}", text, difference=OFFSET in name.lower())
                for text in texts
            )
            bounds[name] = lower, upper
    return bounds


def _show_bounds(bounds: Mapping[str, tuple[float, float]], units_of: Callable[[str], str]) -> None:
    if any(isinstance(limit, units.Written) for pair in bounds.values() for limit in pair):
        remark(f"{bounds_table(bounds, units_of).as_text()}\n")
