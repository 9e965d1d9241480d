"""What the fit of a uniform gas reports, with its curves in time."""

import functools

import numpy as np

from ...support.names import TEMPERATURES
from ...support.netcdf import Variable
from ...support.statistics import derived_seed
from ...support.units import PURE
from ..observations.moments import si_unit
from ..optimum import Optimum
from ..result import Axis, Findings, FittedCurve, Row, band
from .relaxation import Relaxation
from .residuals import Residuals
from .time_steps import units_warning

CURVE_POINTS = 21
CURVE_RUNS = 3


def findings_of(relaxation: Relaxation, residuals: Residuals, optimum: Optimum) -> Findings:
    setup = residuals.setup
    fitted = setup.with_parameters(residuals.vector.unpack(optimum.values / residuals.vector.scale))
    temperatures = fitted.parameters["temperature"].tolist()

    def units_of(column: str) -> str:
        return si_unit(column) if fitted.gas.in_si else PURE

    rows = [
        Row(row.observable, row.value, row.uncertainty, units_of(row.observable), row.observable, row.time)
        for row in relaxation.rows
    ]
    settings = {
        "particles": setup.particles,
        "dt": setup.dt,
        "seed": setup.seed,
        "runs": relaxation.runs,
        "temperature": list(relaxation.start.temperature),
        "gas": relaxation.gas.numbers,
    }
    if residuals.pooled:
        settings["replicas"] = True
    doubt = units_warning(fitted.gas, temperatures, fitted.t_final)
    runs = relaxation.runs if optimum.finished else "trial"
    by_axis = dict(zip(TEMPERATURES, temperatures, strict=True))
    return Findings(
        optimum=optimum,
        parameters={name: value.tolist() for name, value in fitted.parameters.items()},
        held={name: temperature for name, temperature in by_axis.items() if name not in relaxation.free},
        rows=rows,
        axis=Axis("time", units_of("time")),
        curves=functools.cache(lambda: _curves(residuals, optimum) if optimum.finished else _points(rows, optimum)),
        variables={
            "axis": Variable("axis", list("xyz"), "axis of velocity"),
            "temperature": Variable("axis", temperatures, "initial temperature, fitted or held", units_of("T_x")),
            "elapsed": Variable(
                "observation", [row.position for row in rows], "time of the observation", units_of("time")
            ),
        },
        doubts=[doubt] if doubt else [],
        forward_solves=residuals.forward_solves,
        effort=f"{runs} runs of {setup.particles} particles at dt = {setup.dt:g}",
        settings=settings,
    )


def _points(rows: list[Row], optimum: Optimum) -> list[FittedCurve]:
    """Join the predictions for the rows themselves, which takes no further run."""
    predicted: dict[str, dict[float, float]] = {}
    for row, residual in sorted(zip(rows, optimum.residuals, strict=True), key=lambda pair: pair[0].position):
        predicted.setdefault(row.series, {})[row.position] = row.value + residual
    return [
        FittedCurve(name, np.array(list(by_time)), np.array(list(by_time.values())), np.full(len(by_time), np.nan))
        for name, by_time in predicted.items()
    ]


def _curves(residuals: Residuals, optimum: Optimum) -> list[FittedCurve]:
    """Predict each observable at even times, as if it had been observed there. The band includes these runs' noise."""
    setup = residuals.setup
    scale = residuals.vector.scale
    x = optimum.values / scale
    times = np.unique(np.round(np.linspace(0, setup.steps, CURVE_POINTS))) * setup.dt
    examples = {row.observable: row for row in residuals.observations}
    dense = residuals.observing([row._replace(time=time) for row in examples.values() for time in times])
    seeds = [derived_seed(setup.seed, "curve", index) for index in range(CURVE_RUNS)]
    runs = np.array([dense.observed + dense.at(x, seed) * dense.unit for seed in seeds])
    slopes = dense.jacobian(dense.warmed(x), setup.seed) * dense.unit[:, None] / scale
    values = runs.mean(axis=0).reshape(len(examples), -1)
    spread = band(slopes, optimum).reshape(values.shape)
    noise = np.sqrt(runs.var(axis=0, ddof=1).reshape(values.shape).mean(axis=1) / CURVE_RUNS)
    return [FittedCurve(name, times, values[k], np.hypot(spread[k], noise[k])) for k, name in enumerate(examples)]
