"""The fitted parameters of all the study's fits, and their residuals, which `adjoint-dsmc fit --plot` draws too."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ....support.netcdf import Variable, with_units
from ...exhibits import SummaryTask, save, summarised
from ...style import AXIS_COLOURS, new_figure
from ...summaries import Inputs, Variables, load


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    results = dict(zip([entry["name"] for entry in settings["stage"]], inputs.each("fits"), strict=True))
    variables = {
        "fit": Variable("entry", [name for name, fit in results.items() for _ in fit.parameter], "name of the fit")
    }
    for name in ("parameter", "value", "data_uncertainty", "sampling_uncertainty", "determined", "converged"):
        parts = [np.broadcast_to(fit[name].values, fit.parameter.shape) for fit in results.values()]
        variables[name] = Variable("entry", np.concatenate(parts), next(iter(results.values()))[name].long_name)
    units = np.concatenate([fit.parameter_units.values for fit in results.values()])
    dimensional = {name: variables[name] for name in ("value", "data_uncertainty", "sampling_uncertainty")}
    return variables | with_units("parameter_units", "entry", units, dimensional)


def fits(summary: xr.Dataset) -> pd.DataFrame:
    return summary.drop_vars("parameter_units").to_dataframe().astype({"determined": bool, "converged": bool})


def draw_fits(results: Mapping[str, Mapping[Any, Any]]) -> Figure:
    """Draw a row for each fit, given its variables by name."""
    figure, panels = new_figure(2, len(results), height=3.2, squeeze=False)
    for (left, right), (title, variables) in zip(panels, results.items(), strict=True):
        keys = "observable", "elapsed", "observed", "observed_uncertainty", "predicted", "trial_misfit"
        names, times, observed, uncertainty, predicted, misfit = (np.asarray(variables[key]) for key in keys)
        weighted = np.isfinite(uncertainty).all()
        residual = (observed - predicted) / (uncertainty if weighted else observed)
        left.axhline(0, color="0.6", linewidth=0.6)
        for name in sorted(set(names)):
            marker, colour = "o" if name[0] == "T" else "^", AXIS_COLOURS["xyz".index(name[-1])]
            left.plot(times[names == name], residual[names == name], marker, color=colour, label=f"${name}$")
        scale = "uncertainty" if weighted else "observed"
        left.set(xlabel="time", ylabel=f"residual / {scale}", title=title.replace("$", r"\$"))
        left.legend(loc="center left", bbox_to_anchor=(1, 0.5), handletextpad=0)
        right.semilogy(np.arange(len(misfit)) + 1, np.maximum(misfit, 1e-30), "o-", color="0.2")
        right.set(xlabel="trial", ylabel="one run's misfit, with its noise")
        right.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Fits to observed moments", summarise)
    save(
        task, fits=fits(summary), fit_residuals=draw_fits({Path(path).stem: load(path) for path in task.inputs["fits"]})
    )
