"""`adjoint-dsmc flow`: a case's fluxes, and what they are sensitive to."""

import dataclasses
import functools
import json
from collections.abc import Callable, Sequence
from typing import Any

from ..flows import channel
from ..flows.case import KNUDSEN, Case
from ..flows.case_file import read_case, request_from
from ..flows.figure import SIZE, draw_profiles
from ..flows.flow import UNFINISHED, Flow, FlowInterrupted
from ..flows.plan import plan_for
from ..flows.request import Request
from ..flows.simulate import solve
from ..flows.summary import driven_results, sensitivity_table, units_of
from ..gradients.estimated import Estimated
from ..support.checks import suggestion
from ..support.console import remark, show
from ..support.files import write_text
from ..support.machine import usable_cores
from ..support.names import CHANNEL_COEFFICIENTS, FLOW_RESULTS
from ..support.problems import Problems, naming
from ..support.shipped import own_or_shipped
from .outputs import check_outputs, save_each
from .understood import case_table, warning_early

JSON_VERSION = 1
RESULTS = (*FLOW_RESULTS, *CHANNEL_COEFFICIENTS)


def execute(options: dict[str, Any]) -> int:
    """The results are printed first. Each output is then tried, even if the printing or another output has failed."""
    with warning_early() as doubts:
        request = _request(options)
    try:
        flow = solve(request)
    except FlowInterrupted as interrupted:
        flow = interrupted.flow
        remark(f"adjoint-dsmc: {UNFINISHED}")
    flow.warnings[:0] = doubts

    @functools.cache
    def document() -> str:
        return _as_json(flow, request.case, request.seed, _estimates(flow, [*FLOW_RESULTS, *_coefficients(request)]))

    try:
        if options["json"]:
            show(document())
        else:
            _show(flow, request, options.get("of") or driven_results(request.case))
    finally:
        savers: dict[str, Callable[[str], None]] = {
            "save_json": lambda path: write_text(path, f"{document()}\n"),
            "netcdf": flow.to_netcdf,
            "plot": functools.partial(_plot, flow),
        }
        save_each(options, savers)
    if not flow.finished:
        raise KeyboardInterrupt
    return 0


def _request(options: dict[str, Any]) -> Request:
    """Refuse all that is wrong with the case and the options, or show the case as it was understood."""
    path = own_or_shipped(options["case"])
    problems = Problems()
    with problems.noting():
        check_outputs(
            [path], {f"--{key.replace('_', '-')}": options.get(key) for key in ("netcdf", "save_json", "plot")}
        )
    for name in options.get("of", ()):
        if name not in RESULTS:
            problems.add(f"--of: a flow has no result '{name}'; {suggestion(name, RESULTS)}")
    with problems.noting():
        settings = read_case(path, {key: options[key] for key in ("seed", "tolerance") if key in options})
    problems.refuse()
    with naming(path):
        request = request_from(settings, options.get("threads", usable_cores()))
        plan_for(request)
        for name in set(options.get("of", ())) & set(CHANNEL_COEFFICIENTS):
            channel.require_force(name, request.case, steady=request.start is None)
    (remark if options["json"] else show)(f"{case_table(settings, request.case).as_text()}\n")
    return request


def _coefficients(request: Request) -> Sequence[str]:
    return channel.coefficients_of(request.case, steady=request.start is None, gradients=request.gradients)


def _estimates(flow: Flow, names: Sequence[str]) -> dict[str, Estimated]:
    return dict(zip(names, flow.estimate(names), strict=True))


def _show(flow: Flow, request: Request, results: Sequence[str]) -> None:
    show(repr(flow))
    if request.gradients:
        for name, found in _estimates(flow, results).items():
            show(f"\n{sensitivity_table(name, found, request.case).as_text()}")


def _as_json(flow: Flow, case: Case, seed: int, found: dict[str, Estimated]) -> str:
    def entry(name: str, own: Estimated) -> dict[str, Any]:
        fields = {key: value for key, value in dataclasses.asdict(own).items() if key != "particles"}
        noise = [parameter for parameter in own.gradient if own.is_noise(parameter)]
        return fields | {"mostly_noise": noise, "units": units_of(name, case.in_si) or "1"}

    document = {
        "format_version": JSON_VERSION,
        "results": {name: entry(name, own) for name, own in found.items()},
        "parameters": case.parameters,
        "knudsen_number": case.knudsen if case.gas.law.rate else None,
        "knudsen_definition": KNUDSEN,
        "rarefaction": case.rarefaction,
        "finished": flow.finished,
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
