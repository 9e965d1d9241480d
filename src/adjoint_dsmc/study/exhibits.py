"""Writes a stage's summary, and then its tables and figures from that file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..support.files import write_text
from . import paper
from .layout import as_markdown
from .origins import as_attribute
from .summaries import Inputs, Variables, load
from .task import Task

Summarise = Callable[[Mapping[str, Any], Inputs], Variables]
SummaryTask = Task[dict[str, Any]]
"""Its settings are the seed, the physics and, under "stage", the stage's section."""


def summarised(task: SummaryTask, title: str, summarise: Summarise) -> xr.Dataset:
    """Write the summary and return it. A task with the input `stored` has its summary already."""
    if "stored" in task.inputs:
        return load(task.inputs["stored"][0])
    inputs = Inputs(task.inputs)
    variables = summarise(task.settings, inputs)
    task.cpu_seconds = sum(origin.cpu_seconds for origin in inputs.origins)
    task.attributes["origins"] = as_attribute(inputs.origins)
    task.write(title, variables)
    task.cpu_seconds = 0  # the file has its runs' time, and the log this job's own
    return load(task.output)


def save(task: SummaryTask, note: str = "", /, **exhibits: Any) -> None:
    """Save tables and figures under their names. A note heads each table's Markdown."""
    folder = Path(task.output).parent
    for name, exhibit in exhibits.items():
        if isinstance(exhibit, pd.DataFrame):
            write_text(folder / "tables" / f"{name}.csv", exhibit.to_csv(index=False, float_format="%.10g"))
            write_text(folder / "tables" / f"{name}.md", f"{note}\n\n{as_markdown(exhibit)}".lstrip())
        else:
            from .style import save_figure

            for ending in ("png", "pdf"):
                save_figure(exhibit, folder / "figures" / f"{name}.{ending}")


def tabulated(dimensions: list[str], **columns: Any) -> pd.DataFrame:
    """Return a row for each combination of the dimensions' labels."""
    return xr.Dataset(columns).to_dataframe(dimensions).reset_index()[[*dimensions, *columns]]


def gradient_table(summary: xr.Dataset, printed: paper.Printed, **columns: Any) -> pd.DataFrame:
    """Set a summary's gradients beside the exact ones and, at the paper's physics, beside the printed ones."""
    ours = {
        "particles": summary.particles,
        "value": summary.gradient,
        "standard_error": summary.gradient_standard_error,
    }
    beside = {"exact": summary.exact}
    if paper.has_its_physics(summary.settings):
        beside["paper"] = summary.exact.copy(data=printed.value)
        if np.isfinite(printed.error).all():
            beside["paper_error"] = summary.exact.copy(data=printed.error / 2)
    return tabulated(["method", "objective", "parameter"], **ours, **beside, **columns)
