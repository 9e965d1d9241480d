"""A fit of a uniform gas as a `Fit`: its units, its own warnings, and its curves in time."""

import functools
from typing import Any

import numpy as np

from ..flows.case import si_units_of
from ..support.checks import Array
from ..support.names import TEMPERATURES
from ..support.netcdf import Variable
from ..support.statistics import derived_seed
from .fit_model import FitModel
from .fit_result import Curve, Fit, Row, band
from .observations import si_unit
from .optimum import Optimum
from .time_steps import units_warning

CURVE_POINTS, CURVE_RUNS = 21, 3


def described(model: FitModel, optimum: Optimum, settings: dict[str, Any], history: Array) -> Fit:
    fitted = model.setup.with_parameters(model.free.unpack(optimum.values / model.free.scale))
    temperatures, in_si = fitted.parameters["temperature"].tolist(), fitted.gas.units[1] == "s"

    def si(unit: str) -> str:
        return unit if in_si else "1"

    warnings = [units_warning(fitted.gas, temperatures, fitted.t_final)]
    if any(row.says_si for row in model.observations) and not in_si:
        warnings.append(
            "The file is in SI units, but Maxwell molecules have k/m = 1 and the given collision rate. "
            "For a real gas, choose one."
        )
    warnings += fitted.gas.varied({name: settings["gas"][name] for name in fitted.gas.parameters}).doubts()
    rows = [
        Row(row.observable, row.value, row.uncertainty, si(si_unit(row.observable)), row.observable, row.time)
        for row in model.observations
    ]
    runs = settings["runs"] if optimum.finished else "trial"
    return Fit(
        title="A fit to observed moments",
        optimum=optimum,
        units=[si(si_units_of("temperature" if name in TEMPERATURES else name)) for name in model.names],
        parameters={name: value.tolist() for name, value in fitted.parameters.items()},
        held={name: own for name, own in zip(TEMPERATURES, temperatures, strict=True) if name not in model.names},
        rows=rows,
        axis=("time", si("s")),
        curves=functools.cache(lambda: _curves(model, optimum) if optimum.finished else _points(rows, optimum)),
        own_variables={
            "axis": Variable("axis", list("xyz"), "axis of velocity"),
            "temperature": Variable("axis", temperatures, "initial temperature, fitted or held", si("K")),
            "elapsed": Variable("observation", [row.position for row in rows], "time of the observation", si("s")),
        },
        warnings=[*filter(None, warnings), *optimum.warnings],
        history=history,
        forward_solves=model.forward_solves,
        effort=f"{runs} runs of {settings['particles']} particles at dt = {settings['dt']:g}",
        settings=settings,
    )


def _points(rows: list[Row], optimum: Optimum) -> list[Curve]:
    """Join the predictions for the rows themselves, which takes no further run."""
    predicted: dict[str, dict[float, float]] = {}
    for row, residual in sorted(zip(rows, optimum.residuals, strict=True), key=lambda pair: pair[0].position):
        predicted.setdefault(row.series, {})[row.position] = row.value + residual
    return [
        Curve(name, np.array(list(own)), np.array(list(own.values())), np.full(len(own), np.nan))
        for name, own in predicted.items()
    ]


def _curves(model: FitModel, optimum: Optimum) -> list[Curve]:
    """Predict each observable at even times, as if it had been observed there. The band includes these runs' noise."""
    setup, x = model.setup, optimum.values / model.free.scale
    times = np.unique(np.round(np.linspace(0, setup.steps, CURVE_POINTS))) * setup.dt
    examples = {row.observable: row for row in model.observations}
    dense = model.observing([row._replace(time=time) for row in examples.values() for time in times])
    seeds = [derived_seed(setup.seed, "curve", index) for index in range(CURVE_RUNS)]
    runs = np.array([dense.observed + dense.residuals(x, seed) * dense.unit for seed in seeds])
    slopes = dense.jacobian(dense.warmed(x), setup.seed) * dense.unit[:, None] / model.free.scale
    values, spread = (own.reshape(len(examples), -1) for own in (runs.mean(axis=0), band(slopes, optimum)))
    noise = np.sqrt(runs.var(axis=0, ddof=1).reshape(values.shape).mean(axis=1) / CURVE_RUNS)
    return [Curve(name, times, values[k], np.hypot(spread[k], noise[k])) for k, name in enumerate(examples)]
