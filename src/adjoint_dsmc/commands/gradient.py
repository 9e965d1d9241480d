"""`adjoint-dsmc gradient`: a gradient with its standard error, from replicas or from whole runs."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..calibration.output import JSON_VERSION
from ..calibration.uniform.time_steps import default_step, units_warning
from ..estimation.estimated import Estimated
from ..gradients.adjoint_dsmc import AdjointDsmc
from ..gradients.api import gradient
from ..gradients.dsmc_type import DsmcType
from ..gradients.finite_difference import FiniteDifference
from ..gradients.grid import Grid
from ..gradients.method import Gradient
from ..gradients.moment_adjoint import MomentAdjoint
from ..physics.gas import Gas, MaxwellGas
from ..physics.gas_choice import gas_from
from ..physics.gaussian import Gaussian
from ..physics.observables import Moment, Polynomial, named_moments
from ..replicas.estimate import RELIABLE_PARTICLES, Estimator
from ..run.forward import simulate, value
from ..support.checks import InputError, real, suggestion, whole
from ..support.console import progress_bar, remark, show
from ..support.names import TEMPERATURES
from ..support.statistics import derived_seed, over_runs
from .understood import show_options

DEFAULTS: dict[str, Any] = {"particles": 10**6, "seed": 0, "runs": 8, "threads": 1}
PAPER: dict[str, Any] = {"temperature": (0.5, 1, 1), "t_final": 2}
METHODS = {
    "adjoint_dsmc": AdjointDsmc(),
    "moment_adjoint": MomentAdjoint(),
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
    gas = gas_from(options).in_uniform_runs()
    has_size = bool({"particles", "runs"} & set(options))
    show_options(options, gas)
    options = DEFAULTS | (PAPER if isinstance(gas, MaxwellGas) else {}) | options
    if not {"temperature", "t_final"} <= set(options):
        raise InputError("a real gas needs --temperature, in kelvin, and --t-final, in seconds")
    start = Gaussian(options["temperature"])
    objective = _objective(options["objective"], gas)
    t_final = real("t_final", options["t_final"], at_least=0)
    seed = whole("seed", options["seed"], 0)
    dt = options["dt"] if "dt" in options else default_step(gas, start.temperature, [t_final])
    physics = {"dt": dt, "t_final": t_final, "gas": gas, "threads": options["threads"]}
    particles = whole("particles", options["particles"], 2)
    runs = whole("runs", options["runs"], 2)
    if "method" in options and "tolerance" in options:
        raise InputError("--tolerance needs replicas, so leave out --method")
    if "degree" in options and options.get("method", "moment_adjoint") != "moment_adjoint":
        raise InputError(f"--degree belongs to the moment adjoint, not to {options['method']}")

    if "tolerance" in options or ("method" not in options and particles * runs >= RELIABLE_PARTICLES):
        estimator = Estimator(
            start, [objective], seed=seed, wrt=options.get("wrt"), degree=options.get("degree"), **physics
        )
        with progress_bar("particles") as progress:
            most = None if "tolerance" in options and not has_size else particles * runs
            (found,) = estimator.run(most, options.get("tolerance"), progress)
        source = f"{found.particles} particles in replicas"
    else:
        method = (
            MomentAdjoint(options["degree"]) if "degree" in options else METHODS[options.get("method", "adjoint_dsmc")]
        )
        values = []
        gradients = []
        with progress_bar("runs") as progress:
            for index in range(runs):
                run = simulate(start, particles=particles, seed=derived_seed(seed, "gradient", index), **physics)
                gradients.append(gradient(run, objective, method=method, wrt=options.get("wrt")))
                values.append(value(run, objective))
                del run
                progress(index + 1, runs)
        found = _over_runs(values, gradients, particles)
        source = f"{runs} runs of {particles} particles"

    if warning := units_warning(gas, start.temperature, t_final):
        remark(f"Warning: {warning}")
    footer = f"Means ± standard errors of {source} at dt = {dt:g}."
    show(_as_json(found) if options["json"] else "\n".join([*_as_lines(found, options["objective"]), footer]))
    return 0


def _over_runs(values: list[float], gradients: list[Gradient], particles: int) -> Estimated:
    mean = over_runs(values)
    slopes = {name: over_runs([own[name] for own in gradients]) for name in gradients[0]}
    return Estimated(
        value=float(mean.mean),
        value_standard_error=float(mean.standard_error),
        gradient={name: slope.mean for name, slope in slopes.items()},
        gradient_standard_error={name: slope.standard_error for name, slope in slopes.items()},
        basis_error={},
        particles=particles * len(values),
    )


def _as_json(found: Estimated) -> str:
    result = {
        "format_version": JSON_VERSION,
        "value": found.value,
        "value_standard_error": found.value_standard_error,
        "gradient": {name: slope.tolist() for name, slope in found.gradient.items()},
        "gradient_standard_error": {name: error.tolist() for name, error in found.gradient_standard_error.items()},
    }
    return json.dumps(result, indent=2)


def _as_lines(found: Estimated, objective: str) -> Iterator[str]:
    yield f"{'J = ' + objective:<20}{found.value:>14.7g} ± {found.value_standard_error:.2g}"
    for name, slope in found.gradient.items():
        parts = TEMPERATURES if name == "temperature" else (name,)
        errors = found.gradient_standard_error[name]
        for part, number, error in zip(parts, np.ravel(slope), np.ravel(errors), strict=True):
            yield f"{'dJ/d' + part:<20}{number:>14.7g} ± {error:.2g}"
