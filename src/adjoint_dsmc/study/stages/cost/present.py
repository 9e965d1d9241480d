"""Tables 7 and 8, and the claims about error and cost."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ... import paper
from ...exhibits import SummaryTask, save, summarised
from ...layout import count
from ...style import METHODS
from ...summaries import Summaries, load
from ...verdicts import Finding, Verdict, in_range
from .figure import error_vs_cpu, other_derivatives
from .plan import MESH
from .summary import measured, summarise, table_points


def table7(summary: xr.Dataset) -> pd.DataFrame:
    settings, rows = summary.settings, []
    collisions, steps = settings["collision_rate"] * settings["t_final"], settings["t_final"] / settings["dt"]
    for method in METHODS:
        largest = measured(summary, method).dropna("point", subset=["memory"]).isel(point=-1)
        size = int(largest["size"])
        memory, scaling, operations, formula = paper.table_7(method)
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


def table8(summary: xr.Dataset, tables: Summaries) -> pd.DataFrame:
    rows, same = [], paper.has_its_physics(summary.settings)
    for method in ("forward", *METHODS):
        own = measured(summary, "adjoint_dsmc" if method == "forward" else method)
        times = own.forward_seconds if method == "forward" else own.seconds
        seconds = {point.size: point.seconds for point in table_points(summary, tables, method) if point.is_timed}
        seconds |= dict(zip(own["size"].values.tolist(), times.values.tolist(), strict=True))
        printed = paper.TABLE_8.get(MESH if method == "dsmc_type" else method, {}) if same else {}
        for size in sorted({*seconds, *printed}):
            row = {"method": method, "size": size, "seconds": seconds.get(size)}
            rows.append(row | ({"paper_seconds": printed.get(size)} if same else {}))
    return pd.DataFrame(rows)


def _time_over_adjoints(summary: xr.Dataset, method: str, name: str) -> tuple[str, float, float]:
    """Return a method's largest swept size, and its time there over the adjoint's, scaled from its nearest size."""
    other, own = (summary.isel(point=(summary.point_method == m).values) for m in (method, "adjoint_dsmc"))
    other = other.dropna("point", subset=["error"]).sortby("size").isel(point=-1)
    own = own.isel(point=int(np.argmin(np.abs(np.log(own["size"].values / other["size"].values)))))
    ratio = float((other[name] / other["size"]) / (own.seconds / own["size"]))
    spread = np.hypot(other[f"{name}_standard_error"] / other[name], own.seconds_standard_error / own.seconds)
    return count(float(other["size"])), ratio, ratio * float(spread)


def _claims_on_time(summary: xr.Dataset) -> Iterator[Verdict]:
    size, ratio, error = _time_over_adjoints(summary, "adjoint_dsmc", "forward_seconds")
    yield in_range(
        "The adjoint costs no more than about one forward run",
        "table8",
        f"At N = {size}, the CPU time that the adjoint adds to a forward run, divided by that run's,",
        1 / ratio,
        error / ratio**2,
        high=1.25,
    )
    size, ratio, error = _time_over_adjoints(summary, MESH, "seconds")
    yield in_range(
        "Adjoint DSMC is 1000 times as fast as the DSMC-type scheme on a mesh",
        "table8",
        f"At N = {size}, the CPU time that the mesh adds to a forward run, divided by what the adjoint adds,",
        ratio,
        error,
        low=1000,
    )


def _exponent(summary: xr.Dataset, method: str) -> tuple[float, float]:
    own = summary.sel({"method": method})
    return float(own.exponent), float(own.exponent_standard_error)


def claims(summaries: Summaries) -> Iterator[Verdict]:
    summary = summaries["cost"]
    if not paper.has_its_physics(summary.settings):
        return

    def falls(claim: str, method: str, expected: float, margin: float) -> Verdict:
        found = _exponent(summary, method)
        return in_range(claim, "error_vs_cpu", "The fitted exponent", *found, expected - margin, expected + margin)

    yield falls("Adjoint DSMC's error falls as N^(−1/2)", "adjoint_dsmc", -0.5, 0.1)
    yield falls("The DSMC-type scheme's error falls as N^(−1/2)", "dsmc_type", -0.5, 0.1)
    yield falls("The grid's error falls as Δv²", "grid", -2, 0.6)
    # The paper's model is e/Δα + J‴Δα²/6, where e is one run's noise. At its best step, that goes as e^(2/3).
    noise, error = _exponent(summary, "finite_difference")
    yield in_range(
        "At its best step, the error model of differences falls as N^(−1/3)",
        "error_vs_cpu",
        "The model's exponent, two thirds of that of the measured noise,",
        2 / 3 * noise,
        2 / 3 * error,
        -1 / 3 - 0.08,
        -1 / 3 + 0.08,
    )
    yield falls("That exponent holds where there is a third derivative, as for ⟨v_x⁶⟩", "sixth_moment", -1 / 3, 0.08)
    yield from _claims_on_time(summary)


def findings(summaries: Summaries) -> Iterator[Finding]:
    summary = summaries["cost"]
    fourth, sixth = (
        f"{float(own.exponent):.2f} ± {float(own.exponent_standard_error):.2f}".replace("-", "−")
        for own in (summary.sel({"method": method}) for method in ("finite_difference", "sixth_moment"))
    )
    yield Finding(
        "Central differences have no truncation error on these objectives",
        "T_l is linear and m4_l quadratic in the initial temperatures, so Table 3's truncation estimates are noise, "
        f"and there is no best step. The error's exponent in N is {fourth} for m4_x, and {sixth} for ⟨v_x⁶⟩, "
        "where the paper's −1/3 applies. With common random numbers, differences approach the adjoint's accuracy and "
        "lose only on cost. Table 3's estimates for T_y⁰ and T_z⁰ are far below the noise of independent runs, which "
        "suggests that those runs shared their random numbers.",
    )


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Error, time and memory of the gradient methods", summarise)
    tables = {Path(path).stem: load(path) for path in task.inputs["tables"]}
    save(task, table7=table7(summary), table8=table8(summary, tables), error_vs_cpu=error_vs_cpu(summary, tables))
    save(task, other_derivatives=other_derivatives(summary))
