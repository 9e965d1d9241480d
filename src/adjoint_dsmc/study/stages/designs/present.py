"""The gains and the shapes of all the study's designs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ....design.figure import draw_history, draw_outlines
from ....design.result import Design, open_design
from ....flows.domain.output.figure import draw_densities
from ....support.netcdf import Variable, with_error
from ...exhibits import SummaryTask, save, summarised
from ...names import labels
from ...style import new_figure
from ...summaries import Inputs, Variables

MEASURED = {
    "first": "objective of the first shape",
    "last": "objective of the last shape",
    "gain": "gain in the objective",
    "relative_gain": "gain over the size of the first value",
}


def _designs(paths: Sequence[str]) -> dict[str, Design]:
    return {Path(path).parent.name: open_design(path) for path in paths}


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    inputs.note("designs")
    designs = _designs(inputs.paths["designs"])
    every = list(designs.values())
    aims = [design._history.settings["aims"][0] for design in every]
    objectives = [f"{'least' if aim['sign'] > 0 else 'greatest'} {aim['name']}" for aim in aims]
    variables = {
        **labels("design", list(designs), "name of the design"),
        "objective": Variable("design", objectives, "what was sought"),
        "objective_units": Variable("design", [aim["units"] for aim in aims], "units of the objective"),
    }
    for name, long_name in MEASURED.items():
        values, errors = np.transpose([getattr(design, name) for design in every])
        units = "1" if name == "relative_gain" else None
        variables |= with_error(name, Variable("design", values, long_name, units), errors)
    return variables | {
        "flows": Variable("design", [design.flow_count for design in every], "flows that it took"),
        "seconds": Variable("design", [design.cpu_seconds for design in every], "CPU time", "s"),
        "converged": Variable(
            "design", np.array([design.converged for design in every], np.int8), "whether noise hides any further gain"
        ),
        "warnings": Variable("design", ["\n".join(design.warnings) or " " for design in every], "one on each line"),
    }


def table_of(summary: xr.Dataset) -> pd.DataFrame:
    table = summary.drop_vars("warnings").to_dataframe().reset_index()
    leading = ["design", "objective", "relative_gain", "relative_gain_standard_error", "flows", "converged"]
    return table[[*leading, *table.columns.drop(leading)]].astype({"converged": bool})


def figure_of(designs: Mapping[str, Design]) -> Figure:
    figure, panels = new_figure(3, len(designs), width=3.6, height=3.0, squeeze=False)
    for (of_flow, of_outlines, of_history), (name, design) in zip(panels, designs.items(), strict=True):
        draw_densities([of_flow], [design.last_flows[0].to_xarray()], [name])
        draw_outlines(of_outlines, design._history, design.first_flows[0]._tape.case.domain)
        draw_history(of_history, design._history)
    return figure


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Designs of shapes", summarise)
    save(task, design_gains=table_of(summary), design_shapes=figure_of(_designs(task.inputs["designs"])))
