"""Tables 7 and 8, and error against CPU time."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from .. import paper
from ..summaries.cost import cost
from ..task import Task
from .delivery import deliver
from .style import METHODS, Look, new_figure


def _measured(summary: xr.Dataset, method: str) -> xr.Dataset:
    return summary.isel(point=(summary.point_method == method).values).sel({"method": method}).sortby("size")


def table7(summary: xr.Dataset) -> pd.DataFrame:
    settings, rows = summary.settings, []
    collisions, steps = settings["collision_rate"] * settings["t_final"], settings["t_final"] / settings["dt"]
    for method in METHODS:
        largest = _measured(summary, method).dropna("point", subset=["memory"]).isel(point=-1)
        size, (memory, scaling, operations, formula) = int(largest["size"]), paper.table_7(method)
        rows.append(
            {
                "method": method,
                "size": size,
                "particles": int(largest.particles),
                "bytes": float(largest.memory),
                "bytes_per_particle": float(largest.memory / largest.particles),
                "paper_bytes": formula(size, collisions, steps),
                "paper_memory": memory,
                "exponent": float(largest.exponent),
                "exponent_error": float(largest.exponent_standard_error),
                "paper_scaling": scaling,
                "paper_operations": operations,
            }
        )
    return pd.DataFrame(rows)


def table8(summary: xr.Dataset) -> pd.DataFrame:
    rows = []
    for method in ("forward", *METHODS):
        own = _measured(summary, "adjoint_dsmc" if method == "forward" else method)
        seconds = own.forward_seconds if method == "forward" else own.seconds
        measured = dict(zip(own["size"].values.tolist(), seconds.values.tolist(), strict=True))
        same = paper.has_its_physics(summary.settings)
        printed = paper.TABLE_8.get("dsmc_type_delaunay" if method == "dsmc_type" else method, {}) if same else {}
        for size in sorted({*measured, *printed}):
            rows.append(
                {"method": method, "size": size, "seconds": measured.get(size)}
                | ({"paper_seconds": printed.get(size)} if same else {})
            )
    return pd.DataFrame(rows)


def _draw(panel: Any, summary: xr.Dataset, method: str, look: Look) -> xr.Dataset:
    own = _measured(summary, method).dropna("point", subset=["error"])
    label = f"{look.label}: {float(own.slope):.2f} ± {float(own.slope_standard_error):.2f}".replace(" -", " −")
    hollow = {"markerfacecolor": "white"} if look.linestyle == "--" else {}
    panel.errorbar(own.seconds, own.error, own.error_standard_error, **look._replace(label=label)._asdict(), **hollow)
    panel.set(xscale="log", yscale="log", xlabel="CPU time added to one forward run (s)")
    panel.tick_params(axis="x", which="minor", labelbottom=False)
    return own


def _guide(panel: Any, along: xr.Dataset, denominator: int, shift: float) -> None:
    ends = along.seconds.values[[0, -1]]
    heights = (
        shift
        * np.exp(np.log(along.error.values).mean())
        * (ends / np.exp(np.log(along.seconds.values).mean())) ** (-1 / denominator)
    )
    panel.plot(ends, heights, ":", color="0.3")
    middle = np.sqrt(ends.prod()), np.sqrt(heights.prod())
    panel.annotate(f"paper: −1/{denominator}", middle, (-4, -4), textcoords="offset points", ha="right", va="top")


def error_vs_cpu(summary: xr.Dataset) -> Figure:
    figure, (main, sixth) = new_figure(2, width=4.8, height=5.4, width_ratios=[2, 1])
    drawn = {method: _draw(main, summary, method, look) for method, look in METHODS.items()}
    _guide(main, drawn["adjoint_dsmc"], 2, 0.55)
    main.set(ylabel=r"RMS error of $\partial m4_x / \partial T_x^0$")
    look = METHODS["finite_difference"]._replace(
        label=r"differences of $\langle v_x^6\rangle$, step $\propto N^{-1/6}$", marker="h"
    )
    _guide(sixth, _draw(sixth, summary, "sixth_moment", look), 3, 0.7)
    sixth.set(ylabel=r"RMS error of $\partial \langle v_x^6\rangle / \partial T_x^0$", xlabel="CPU time added (s)")
    figure.legend(loc="outside lower center", ncols=2, title="method: fitted slope")
    return figure


def present(task: Task) -> None:
    deliver(task, "Error, time and memory of the gradient methods", cost, table7, table8, error_vs_cpu)
