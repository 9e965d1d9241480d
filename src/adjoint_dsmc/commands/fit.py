"""`adjoint-dsmc fit`: progress and warnings go to standard error, and the result to standard output."""

import json
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..optimise.fit import fit
from ..optimise.fit_output import TITLE, as_json, as_text, as_variables
from ..optimise.fit_result import Fit
from ..support import netcdf
from ..support.checks import InputError

PLOT_ENDINGS = (".png", ".pdf", ".svg")


def _progress(trial: int, misfit: float, values: Mapping[str, float]) -> None:
    shown = "  ".join(f"{name} {value:.6g}" for name, value in values.items())
    print(f"trial {trial:>2}  misfit {misfit:<10.4g}  {shown}", file=sys.stderr)


def _check_outputs(options: Mapping[str, Any]) -> None:
    paths = [Path(options[key]).resolve() for key in ("file", "history", "plot") if key in options]
    if len(set(paths)) < len(paths):
        raise InputError("the observations, --history and --plot must be different files")
    if "plot" in options and Path(options["plot"]).suffix.lower() not in PLOT_ENDINGS:
        raise InputError(f"--plot must end in one of {', '.join(PLOT_ENDINGS)}")


def execute(options: dict[str, Any]) -> int:
    """Return 1 if the optimiser did not converge. The result is printed all the same."""
    _check_outputs(options)
    try:
        bounds = {name: (float(lower), float(upper)) for name, lower, upper in options["bounds"]}
    except ValueError:
        raise InputError("--bounds takes a name and two numbers, of which the second may be inf") from None
    began = time.process_time()
    result = fit(options["file"], options | {"bounds": bounds}, _progress)
    print(json.dumps(as_json(result), indent=2) if options["json"] else as_text(result))
    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if "history" in options:
        stamp = {
            "settings": result.settings,
            "seed": result.settings["seed"],
            "cpu_seconds": time.process_time() - began,
        }
        netcdf.write(options["history"], as_variables(result), kind="fit", title=TITLE, **stamp)
    if "plot" in options:
        _plot(result, options["plot"])
    return 0 if result.converged else 1


def _plot(result: Fit, path: str) -> None:
    from ..study.exhibits.fits import draw_fits
    from ..study.exhibits.style import save_figure

    save_figure(draw_fits({"": {name: variable.values for name, variable in as_variables(result).items()}}), path)
