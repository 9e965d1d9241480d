"""The fitted parameters of all the study's fits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....support.netcdf import Variable, with_units
from ...exhibits import SummaryTask, save, summarised
from ...summaries import Inputs, Variables, load
from .figure import draw_fits


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    results = dict(zip([entry["name"] for entry in settings["stage"]], inputs.each("fits"), strict=True))
    variables = {
        "fit": Variable("entry", [name for name, fit in results.items() for _ in fit.parameter], "name of the fit")
    }
    with_dimensions = ["value", "data_uncertainty", "sampling_uncertainty"]
    if any(np.any(fit.get("law_uncertainty", 0)) for fit in results.values()):
        with_dimensions.append("law_uncertainty")
    for name in ("parameter", *with_dimensions, "determined", "converged"):
        parts = [np.broadcast_to(fit[name].values, fit.parameter.shape) for fit in results.values()]
        variables[name] = Variable("entry", np.concatenate(parts), next(iter(results.values()))[name].long_name)
    units = np.concatenate([fit.parameter_units.values for fit in results.values()])
    dimensional = {name: variables[name] for name in with_dimensions}
    return variables | with_units("parameter_units", "entry", units, dimensional)


def fits(summary: xr.Dataset) -> pd.DataFrame:
    """A script may read the columns by their place, so the optional one comes last."""
    table = summary.drop_vars("parameter_units").to_dataframe().astype({"determined": bool, "converged": bool})
    return table[sorted(table, key=lambda column: column == "law_uncertainty")]


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Fits to observations", summarise)
    save(
        task, fits=fits(summary), fit_residuals=draw_fits({Path(path).stem: load(path) for path in task.inputs["fits"]})
    )
