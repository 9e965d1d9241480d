"""The bias of each estimator for hard spheres, and the noise of ours."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ....support.netcdf import Variable
from ....support.statistics import over_runs
from ...exhibits import SummaryTask, save, summarised, tabulated
from ...names import labels
from ...style import GREY, IN_REPLICAS, METHODS, MOMENT_ADJOINT, RED, TWO_ERRORS, Look, new_figure
from ...summaries import Inputs, Variables, estimated

ESTIMATORS = {
    "no_score": Look("no score term", GREY, "s"),
    "published_score": Look("published score term", RED, "^"),
    "ours": METHODS["adjoint_dsmc"]._replace(label="adjoint DSMC"),
    "moment_adjoint": MOMENT_ADJOINT,
    "replicas": IN_REPLICAS,
}


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    times = inputs.runs_by("real_gas", "t_final", settings["stage"]["runs"])
    gradients = np.stack([runs.gradient.values for runs in times], axis=1)
    by_differences = gradients[:, :, [list(times[0].estimator.values).index("finite_difference")]]
    axes = "collisions estimator objective parameter"
    variables = {
        "collisions": Variable(
            "collisions", [runs.collisions.values.mean() for runs in times], "mean collisions of a particle"
        )
    }
    for name in axes.split()[1:]:
        variables |= labels(name, list(times[0][name].values), times[0][name].long_name)
    return variables | {
        **estimated("gradient", axes, over_runs(gradients), "gradient"),
        **estimated("difference", axes, over_runs(gradients - by_differences), "gradient less the central difference"),
        "deviation": Variable(axes, gradients.std(axis=0, ddof=1), "standard deviation of one run's gradient"),
    }


def _columns(summary: xr.Dataset) -> dict[str, xr.DataArray]:
    columns = {"value": summary.gradient, "standard_error": summary.gradient_standard_error}
    return columns | {"less_differences": summary.difference, "its_error": summary.difference_standard_error}


def real_gas_bias(summary: xr.Dataset) -> pd.DataFrame:
    return tabulated(["collisions", "estimator"], **_columns(summary.sel(objective="T_x", parameter="T_x")))


def real_gas_gradients(summary: xr.Dataset) -> pd.DataFrame:
    ours = summary.sel(estimator="ours")
    return tabulated(["collisions", "objective", "parameter"], **_columns(ours), deviation=ours.deviation)


def real_gas_noise(summary: xr.Dataset) -> pd.DataFrame:
    columns = {name: summary.deviation.sel(estimator=name, drop=True) for name in summary.estimator.values[2:]}
    return tabulated(
        ["collisions", "objective", "parameter"], **{f"deviation_{name}": own for name, own in columns.items()}
    )


def real_gas(summary: xr.Dataset) -> Figure:
    figure, panels = new_figure(2, 2, height=3.1)
    looks = {name: look for name, look in ESTIMATORS.items() if name in summary.estimator}
    for panel, objective in zip(panels[0], summary.objective.values, strict=True):
        panel.axhline(0, color="0.6", linewidth=0.6)
        for estimator, look in looks.items():
            own = summary.sel(objective=objective, parameter="T_x", estimator=estimator)
            panel.errorbar(own.collisions, own.difference, 2 * own.difference_standard_error, **look._asdict())
        panel.set(xlabel="collisions per particle", ylabel=rf"error of $\partial {objective} / \partial T_x^0$")
    for panel, parameter, symbol in zip(panels[1], ("T_x", "diameter"), ("T_x^0", r"\ln d"), strict=True):
        for estimator in list(looks)[2:]:
            noise = summary.deviation.sel(objective="T_x", parameter=parameter, estimator=estimator)
            panel.semilogy(summary.collisions, noise, **looks[estimator]._asdict())
        panel.set(
            xlabel="collisions per particle", ylabel=rf"one run's deviation of $\partial T_x / \partial {symbol}$"
        )
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5, title=TWO_ERRORS)
    return figure


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Gradients for hard spheres", summarise)
    save(
        task,
        real_gas_bias=real_gas_bias(summary),
        real_gas_gradients=real_gas_gradients(summary),
        real_gas_noise=real_gas_noise(summary),
        real_gas=real_gas(summary),
    )
