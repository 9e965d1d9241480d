"""Fits to observation files. `adjoint-dsmc fit --plot` draws the same figure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..summaries import fits as summaries
from ..summaries.reading import load
from ..task import Task
from .delivery import deliver
from .style import AXIS_COLOURS, new_figure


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


def present(task: Task) -> None:
    def fit_residuals(summary: xr.Dataset) -> Figure:
        return draw_fits({name: load(path) for name, (path,) in task.settings["inputs"].items()})

    deliver(task, "Fits to observed moments", summaries.fits, fits, fit_residuals)
