"""The user's cases, as the report shows them."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import TypeAdapter

from ...support.tables import Table
from ..layout import TablePart
from ..stages.cases.records import Sweep
from ..stages.cases.summary import shown_in, warnings_of
from ..stages.cases.tables import gradients_table, results_table
from ..summaries import load
from .exhibit import Exhibit, picture

MOST_FIELDS = 4


class ShownCase(NamedTuple):
    name: str
    path: str
    """Of its summary, within the study's folder."""
    description: str
    warnings: list[str]
    exhibits: list[Exhibit]
    summary: xr.Dataset


def shown_case(folder: Path, name: str, captions: Mapping[str, str]) -> ShownCase:
    """The captions are by the exhibits' paths, which have the wildcard for the name."""
    path = f"cases/{name}.nc"
    summary = load(folder / path)
    sweep = TypeAdapter(Sweep).validate_python(summary.settings["sweep"])
    results = results_table(summary, sweep, shown_in(summary, sweep))
    gradients = gradients_table(summary, sweep)
    exhibits = [
        picture(folder / "figures" / f"case_{name}.png", captions["figures/case_{name}.png"]),
        _table(f"case_results_{name}", captions["tables/case_results_{name}.csv"], results, is_open=True),
    ]
    if gradients.rows:
        caption = captions["tables/case_gradients_{name}.csv"]
        exhibits.append(_table(f"case_gradients_{name}", caption, gradients, is_open=False))
    runs = summary.settings["runs"]
    if sweep.domain:
        exhibits[:0] = _fields(folder, name, sweep, runs)
    swept = f", at {len(sweep.points)} point{'s' * (len(sweep.points) > 1)}" if sweep.keys else ""
    keys = f" of {' × '.join(key.name for key in sweep.keys)}" if sweep.keys else ""
    description = f"{summary.settings['file']}{swept}{keys}, from {runs} seed{'s' * (runs > 1)}"
    return ShownCase(name, path, description, warnings_of(summary, sweep), exhibits, summary)


def _fields(folder: Path, name: str, sweep: Sweep, runs: int) -> list[Exhibit]:
    """Of a long sweep, some points that are evenly spread."""
    count = len(sweep.points)
    exhibits = []
    for index in np.linspace(0, count - 1, min(count, MOST_FIELDS)).round().astype(int):
        point = sweep.points[index]
        stem = f"cases/fields/{point.name}-runs{runs}"
        place = f" at {point.label}" if point.label else ""
        caption = f"The fields and the walls' loads{place}. {stem}.vtu has them for ParaView."
        exhibits.append(picture(folder / f"{stem}.png", caption)._replace(name=f"case_{name}_fields_{index + 1}"))
    return exhibits


def _table(name: str, caption: str, table: Table, is_open: bool) -> Exhibit:
    """A narrow cell may break before its ±, and nowhere else."""
    rows = [[cell.replace(" ", "\xa0").replace("\xa0±", " ±") for cell in row] for row in table.rows]
    block = TablePart(" ".join([f"{table.title}.", *table.notes]), pd.DataFrame(rows, columns=table.header))
    return Exhibit(name, caption, blocks=[block], is_open=is_open)
