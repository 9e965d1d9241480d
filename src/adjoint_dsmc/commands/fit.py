"""`adjoint-dsmc fit`: progress and warnings go to standard error, and the result to standard output."""

import json
import time
import warnings
from collections.abc import Mapping
from typing import Any

from ..optimise.fit import fit
from ..optimise.fit_output import as_json, as_text, as_variables
from ..optimise.fit_result import Fit
from ..optimise.flow_fit import fit_flows
from ..physics.gas import ConventionWarning
from ..support import netcdf
from ..support.checks import InputError
from ..support.console import remark, show
from ..support.shipped import own_or_shipped
from .outputs import check_outputs


def _progress(trial: int, misfit: float, values: Mapping[str, float]) -> None:
    shown = "  ".join(f"{name} {value:.6g}" for name, value in values.items())
    remark(f"trial {trial:>2}  misfit {misfit:<10.4g}  {shown}")


def execute(options: dict[str, Any]) -> int:
    """Return 1 if the optimiser did not converge. The result is saved first, and printed even if that fails."""
    options |= {key: str(own_or_shipped(options[key])) for key in ("file", "case") if key in options}
    check_outputs([options["file"], options.get("case")], {f"--{key}": options.get(key) for key in ("history", "plot")})
    try:
        bounds = {name: (float(lower), float(upper)) for name, lower, upper in options["bounds"]}
    except ValueError:
        raise InputError("--bounds takes a name and two numbers, which may be -inf and inf") from None
    began = time.process_time()
    with warnings.catch_warnings(action="ignore", category=ConventionWarning):  # the result lists them
        result = (fit_flows if "case" in options else fit)(options["file"], options | {"bounds": bounds}, _progress)
    try:
        if "history" in options:
            _save(result, options["history"], time.process_time() - began)
        if "plot" in options:
            _plot(result, options["plot"])
    finally:
        show(json.dumps(as_json(result), indent=2) if options["json"] else as_text(result))
        for warning in result.warnings:
            remark(f"Warning: {warning}")
    return 0 if result.optimum.converged else 1


def _save(result: Fit, path: str, cpu_seconds: float) -> None:
    settings, variables = result.settings, as_variables(result)
    netcdf.write(
        path,
        variables,
        kind="fit",
        title=result.title,
        settings=settings,
        seed=settings["seed"],
        cpu_seconds=cpu_seconds,
    )


def _plot(result: Fit, path: str) -> None:
    from ..study.stages.fits.figure import draw_fits
    from ..study.style import save_figure

    save_figure(draw_fits({"": netcdf.as_dataset(as_variables(result), {})}), path)
