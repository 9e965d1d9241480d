"""`adjoint-dsmc flow`: a case's fluxes, and what they are sensitive to."""

import dataclasses
import json
from typing import Any

from ..flows.case import KNUDSEN, Case
from ..flows.case_file import changed, naming, read_case, request_from
from ..flows.figure import SIZE, draw_profiles
from ..flows.flow import Flow
from ..flows.plan import plan_for
from ..flows.simulate import solve
from ..flows.summary import driven_results, sensitivity_table, units_of
from ..gradients.estimated import Estimated
from ..support.checks import InputError, suggestion
from ..support.console import show
from ..support.files import write_text
from ..support.machine import usable_cores
from ..support.names import FLOW_RESULTS
from ..support.shipped import own_or_shipped
from .outputs import check_outputs, check_writable

JSON_VERSION = 1


def execute(options: dict[str, Any]) -> int:
    """The flow is saved before its gradients are solved for, and printed even if saving fails."""
    path, outputs = own_or_shipped(options["case"]), {key: options.get(key) for key in ("netcdf", "save_json", "plot")}
    check_outputs([str(path)], {f"--{key.replace('_', '-')}": name for key, name in outputs.items()})
    check_writable(list(outputs.values()))
    if unknown := [name for name in options.get("of", ()) if name not in FLOW_RESULTS]:
        raise InputError(f"--of: a flow has no result '{unknown[0]}'; {suggestion(unknown[0], FLOW_RESULTS)}")
    settings = changed(read_case(path), {key: options[key] for key in ("seed", "tolerance") if key in options})
    with naming(path):
        request = request_from(settings, options.get("threads", usable_cores()))
        plan_for(request)
    flow = solve(request)
    try:
        if "netcdf" in options:
            flow.to_netcdf(options["netcdf"])
        if "plot" in options:
            _plot(flow, options["plot"])
    finally:
        if not options["json"]:
            show(repr(flow))
    shown = options.get("of") or driven_results(request.case)
    wanted = FLOW_RESULTS if options["json"] or "save_json" in options else shown
    found = dict(zip(wanted, flow.estimate(wanted), strict=True))
    document = _as_json(flow, request.case, request.seed, found)
    if options["json"]:
        show(document)
    elif request.gradients:
        show("".join(f"\n{sensitivity_table(name, found[name], request.case).as_text()}\n" for name in shown).rstrip())
    if "save_json" in options:
        write_text(options["save_json"], f"{document}\n")
    return 0


def _as_json(flow: Flow, case: Case, seed: int, found: dict[str, Estimated]) -> str:
    def entry(name: str, own: Estimated) -> dict[str, Any]:
        fields = {key: value for key, value in dataclasses.asdict(own).items() if key != "particles"}
        return fields | {"units": units_of(name, case.in_si) or "1"}

    document = {
        "format_version": JSON_VERSION,
        "results": {name: entry(name, own) for name, own in found.items()},
        "parameters": case.parameters,
        "knudsen_number": case.knudsen if case.gas.law.rate else None,
        "knudsen_definition": KNUDSEN,
        "settings": dataclasses.asdict(flow.settings) | {"seed": seed},
        "warnings": flow.warnings,
    }
    return json.dumps(document, indent=2, default=lambda array: array.tolist())


def _plot(flow: Flow, path: str) -> None:
    from matplotlib.figure import Figure

    from ..study.style import save_figure

    figure = Figure(SIZE, layout="constrained")
    draw_profiles(figure, flow.to_xarray())
    save_figure(figure, path)
