"""A fit's files and options: all their problems are refused at once, or they are shown as they were understood."""

from collections.abc import Mapping

from ..calibration.fit import FitInput, read_input
from ..calibration.flow.model import FlowFitModel
from ..calibration.model import FitModel
from ..calibration.options import FitOptions
from ..support.console import remark
from ..support.problems import Problems
from ..support.tables import Table
from ..support.workbook import file_and_sheet
from .outputs import check_outputs
from .understood import as_written, case_table, show_options, shown_value

MOST_ROWS = 20


def examined(options: FitOptions, outputs: Mapping[str, str | None]) -> FitInput:
    """`outputs` are by their flags."""
    problems = Problems()
    with problems.noting():
        check_outputs([file_and_sheet(options.file)[0], options.case], outputs)
    with problems.noting():
        given = read_input(options)
    problems.refuse()
    _show(given)
    return given


def _show(given: FitInput) -> None:
    model = given.model
    options = given.options
    tables = []
    if isinstance(model, FlowFitModel):
        tables.append(case_table(model.first_settings, model.case, list(model.rows[0].settings)))
        tables.append(_observations_table(model, model.gas.in_si))
    else:
        of_run = {"temperature": options.temperature, "dt": options.dt}
        settings = {**options.gas_settings, **{key: value for key, value in of_run.items() if value is not None}}
        show_options(settings, model.gas)
        if model.gas.in_si or any(row.says_si for row in model.rows):
            tables.append(_observations_table(model, True))
    if any(map(as_written, given.bounds.values())):
        tables.append(_bounds_table(given))
    for table in tables:
        remark(f"{table.as_text()}\n")


def _observations_table(model: FitModel, in_si: bool) -> Table:
    keys = list(dict.fromkeys(key for row in model.rows for key in row.conditions))
    cells = []
    for row in model.rows[:MOST_ROWS]:
        conditions = [shown_value(row.conditions.get(key), model.units_of(key), in_si) for key in keys]
        numbers = [shown_value(part, model.units_of(row.observable), in_si) for part in (row.value, row.uncertainty)]
        cells.append([str(row.line), *conditions, row.observable, *numbers])
    notes = [f"These are the first {MOST_ROWS} of {len(model.rows)}."] if len(model.rows) > MOST_ROWS else []
    header = ["line", *keys, "observable", "value", "uncertainty"]
    return Table("The observations, as they were understood", header, cells, notes)


def _bounds_table(given: FitInput) -> Table:
    rows = [
        [name, shown_value(pair, given.model.unknowns.named(name)[0].units, True), as_written(pair)]
        for name, pair in given.bounds.items()
    ]
    return Table("The bounds, as they were understood", ["parameter", "bounds", "written as"], rows)
