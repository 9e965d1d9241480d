"""`adjoint-dsmc fit`: progress and warnings go to standard error, and the result to standard output."""

import dataclasses
import json
import time
from collections.abc import Mapping
from typing import Any

from ..calibration.fit import FitRequest, fit
from ..calibration.options import FIT_KEYS, FitOptions
from ..calibration.output import as_json, as_text, as_variables
from ..calibration.result import Fit, FitInterrupted
from ..support import netcdf
from ..support.console import remark, show
from ..support.files import reading_once
from ..support.shipped import case_path, own_or_shipped
from .fit_input import examined
from .outputs import save_each
from .understood import warning_early


def _progress(trial: int, misfit: float, values: Mapping[str, float]) -> None:
    shown = "  ".join(f"{name} {value:.6g}" for name, value in values.items())
    remark(f"trial {trial:>2}  misfit {misfit:<10.4g}  {shown}")


def _options(arguments: Mapping[str, Any]) -> FitOptions:
    keys = {key: arguments[key] for key in FIT_KEYS if key in arguments}
    keys["file"] = str(own_or_shipped(arguments["file"]))
    if "case" in arguments:
        keys["case"] = str(case_path(arguments["case"]))
    keys["bounds"] = {name: (lower, upper) for name, lower, upper in arguments["bounds"]}
    return FitOptions.from_keys(**keys)


def execute(arguments: Mapping[str, Any]) -> int:
    """Return 1 if the optimiser did not converge. The result is printed first, and then each output is tried."""
    with reading_once():
        with warning_early() as doubts:
            given = examined(_options(arguments), {f"--{key}": arguments.get(key) for key in ("history", "plot")})
        began = time.process_time()
        try:
            result = fit(FitRequest(given), _progress, remark)
        except FitInterrupted as interruption:
            result = interruption.fit
        except KeyboardInterrupt:
            remark("The fit was interrupted before its first trial ended, so there is nothing to keep.")
            raise
    cpu_seconds = time.process_time() - began
    later = [warning for warning in result.warnings if warning not in doubts]
    result = dataclasses.replace(result, warnings=[*later, *doubts])
    try:
        show(json.dumps(as_json(result), indent=2) if arguments["json"] else as_text(result))
        for warning in later:
            remark(f"Warning: {warning}")
    finally:
        save_each(
            arguments,
            {"history": lambda path: _save(result, path, cpu_seconds), "plot": lambda path: _plot(result, path)},
        )
    if not result.optimum.finished:
        raise KeyboardInterrupt
    return 0 if result.optimum.converged else 1


def _save(result: Fit, path: str, cpu_seconds: float) -> None:
    netcdf.write(
        path,
        as_variables(result),
        kind="fit",
        title=result.title,
        settings=result.settings,
        seed=result.settings["seed"],
        cpu_seconds=cpu_seconds,
    )


def _plot(result: Fit, path: str) -> None:
    from ..study.stages.fits.figure import draw_fits
    from ..study.style import save_figure

    save_figure(draw_fits({"": netcdf.as_dataset(as_variables(result), {})}), path)
