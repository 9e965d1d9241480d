"""Writes a stage's summary, and then its tables and figures from that file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...support.files import write_text
from .. import paper
from ..layout import formatted
from ..summaries.reading import Inputs, Variables, load
from ..task import Task

Summarise = Callable[[Mapping[str, Any], Inputs], Variables]


def deliver(task: Task, title: str, summarise: Summarise, *makers: Callable[[xr.Dataset], Any]) -> None:
    """Each maker returns a table or a figure, which is saved under the maker's name."""
    inputs, folder = Inputs(task.settings["inputs"]), Path(task.output).parent
    task.write(title, summarise(task.settings, inputs), inputs.cpu_seconds)
    summary = load(task.output)
    for maker in makers:
        if isinstance(exhibit := maker(summary), pd.DataFrame):
            write_text(folder / "tables" / f"{maker.__name__}.csv", exhibit.to_csv(index=False, float_format="%.10g"))
            markdown = formatted(exhibit).to_markdown(index=False, disable_numparse=True)
            write_text(folder / "tables" / f"{maker.__name__}.md", f"{markdown}\n")
        else:
            from .style import save_figure

            for ending in ("png", "pdf"):
                save_figure(exhibit, folder / "figures" / f"{maker.__name__}.{ending}")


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
