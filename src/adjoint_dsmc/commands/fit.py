"""`adjoint-dsmc fit`: progress and warnings go to standard error, and the result to standard output."""

import dataclasses
import json
import time
import warnings
from collections.abc import Mapping
from typing import Any

from ..optimise.fit import fit
from ..optimise.fit_output import as_json, as_text, as_variables
from ..optimise.fit_result import Fit, Interrupted
from ..optimise.flow_fit import fit_flows
from ..physics.gas import ConventionWarning
from ..support import netcdf
from ..support.console import remark, show
from ..support.files import reading_once
from ..support.shipped import own_or_shipped
from .fit_input import examined
from .outputs import save_each
from .understood import warning_early


def _progress(trial: int, misfit: float, values: Mapping[str, float]) -> None:
    shown = "  ".join(f"{name} {value:.6g}" for name, value in values.items())
    remark(f"trial {trial:>2}  misfit {misfit:<10.4g}  {shown}")


def execute(options: dict[str, Any]) -> int:
    """Return 1 if the optimiser did not converge. The result is printed first, and then each output is tried."""
    options |= {key: str(own_or_shipped(options[key])) for key in ("file", "case") if key in options}
    with reading_once():
        with warning_early() as doubts:
            options = examined(options)
        began = time.process_time()
        # The doubts about the input have been shown, and a trial's values deserve none.
        with warnings.catch_warnings(action="ignore", category=ConventionWarning):
            try:
                result = (fit_flows if "case" in options else fit)(options["file"], options, _progress, remark)
            except Interrupted as interruption:
                result = interruption.fit
            except KeyboardInterrupt:
                remark("The fit was interrupted before its first trial ended, so there is nothing to keep.")
                raise
    cpu_seconds = time.process_time() - began
    later = [warning for warning in result.warnings if warning not in doubts]
    result = dataclasses.replace(result, warnings=[*later, *doubts])
    try:
        show(json.dumps(as_json(result), indent=2) if options["json"] else as_text(result))
        for warning in later:
            remark(f"Warning: {warning}")
    finally:
        save_each(
            options,
            {"history": lambda path: _save(result, path, cpu_seconds), "plot": lambda path: _plot(result, path)},
        )
    if not result.optimum.finished:
        raise KeyboardInterrupt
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
