"""`adjoint-dsmc gradient`: a gradient averaged over independent runs."""

import json
import re
from typing import Any

import numpy as np

from ..gradients.adjoint_dsmc import AdjointDsmc
from ..gradients.api import gradient
from ..gradients.dsmc_type import DsmcType
from ..gradients.finite_difference import FiniteDifference
from ..gradients.grid import Grid
from ..optimise.fit import DEFAULTS
from ..optimise.fit_output import JSON_VERSION
from ..optimise.options import default_step, gas_from, units_warning
from ..physics.gas import Gas, MaxwellGas
from ..physics.gaussian import Gaussian
from ..physics.observables import Moment, Polynomial, named_moments
from ..run.forward import simulate, value
from ..support.checks import InputError, real, suggestion, whole
from ..support.console import remark, show
from ..support.names import TEMPERATURES
from ..support.statistics import derived_seed, over_runs

PAPER: dict[str, Any] = {"temperature": (0.5, 1, 1), "t_final": 2}
METHODS = {
    "adjoint_dsmc": AdjointDsmc(),
    "dsmc_type": DsmcType(),
    "grid": Grid(20),
    "finite_difference": FiniteDifference(0.05, relative=True),
}


def _objective(text: str, gas: Gas) -> Polynomial:
    if powers := re.fullmatch(r"\s*(\d+)[, ]+(\d+)[, ]+(\d+)\s*", text):
        return Moment(*map(int, powers.groups()))
    named = named_moments(gas.variance_per_temperature)
    for name, moment in named.items():
        if name.lower() == text.lower():
            return moment
    raise InputError(f"there is no objective '{text}'; give three powers such as 2,2,0, or {suggestion(text, named)}")


def execute(options: dict[str, Any]) -> int:
    gas = gas_from(options)
    options = DEFAULTS | (PAPER if isinstance(gas, MaxwellGas) else {}) | options
    if not {"temperature", "t_final"} <= set(options):
        raise InputError("a real gas needs --temperature, in kelvin, and --t-final, in seconds")
    start, objective = Gaussian(options["temperature"]), _objective(options["objective"], gas)
    t_final, seed = real("t_final", options["t_final"], at_least=0), whole("seed", options["seed"], 0)
    sizes = {
        "dt": options["dt"] if "dt" in options else default_step(gas, start.temperature, [t_final]),
        "t_final": t_final,
        "particles": options["particles"],
    }

    def measure(index: int) -> tuple[float, dict[str, Any]]:
        run = simulate(start, **sizes, seed=derived_seed(seed, "gradient", index), gas=gas, threads=options["threads"])
        slopes = gradient(run, objective, method=METHODS[options["method"]], wrt=options.get("wrt"))
        return value(run, objective), slopes

    values, gradients = zip(*map(measure, range(whole("runs", options["runs"], 2))), strict=True)
    mean, slopes = over_runs(values), {name: over_runs([g[name] for g in gradients]) for name in gradients[0]}
    if warning := units_warning(gas, start.temperature, t_final):
        remark(f"Warning: {warning}")
    if options["json"]:
        result = {
            "format_version": JSON_VERSION,
            "value": mean.mean.tolist(),
            "value_standard_error": mean.standard_error.tolist(),
            "gradient": {name: slope.mean.tolist() for name, slope in slopes.items()},
            "gradient_standard_error": {name: slope.standard_error.tolist() for name, slope in slopes.items()},
        }
        show(json.dumps(result, indent=2))
        return 0
    show(f"{'J = ' + options['objective']:<20}{mean.mean:>14.7g} ± {mean.standard_error:.2g}")
    for name, slope in slopes.items():
        parts = TEMPERATURES if name == "temperature" else (name,)
        for part, number, error in zip(parts, np.ravel(slope.mean), np.ravel(slope.standard_error), strict=True):
            show(f"{'dJ/d' + part:<20}{number:>14.7g} ± {error:.2g}")
    show(
        f"Means ± standard errors of {len(values)} runs of {sizes['particles']:.0f} particles at dt = {sizes['dt']:g}."
    )
    return 0
