"""`adjoint-dsmc flow`: a case's fluxes, and what they are sensitive to."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..flows.case import Case
from ..flows.case_file import read_case, request_from
from ..flows.flow import Flow, FlowInterrupted, open_flow
from ..flows.output.figure import SIZE, draw_profiles
from ..flows.output.tables import sensitivity_table
from ..flows.quantities import quantity
from ..flows.request import Request
from ..flows.results import CHANNEL_COEFFICIENTS, FLOW_RESULTS, channel, named
from ..flows.results.result import Where
from ..flows.simulate import solve
from ..flows.slab.plan import plan_for
from ..flows.stopping import UNFINISHED
from ..support.checks import InputError, suggestion
from ..support.console import remark, show
from ..support.files import write_text
from ..support.machine import usable_cores
from ..support.problems import Problems, naming
from ..support.shipped import case_path
from .flow_json import as_text, flow_document
from .outputs import check_outputs, save_each
from .understood import case_table, warning_early

RESULTS = (*FLOW_RESULTS, *CHANNEL_COEFFICIENTS)


def execute(options: dict[str, Any]) -> int:
    options = {"threads": usable_cores()} | options
    if options["resume"]:
        return _resume(options)
    path = case_path(options["case"])
    if path.suffix == ".nc":
        raise InputError(f"{path} is no case file. If it is a stored flow, --resume continues it")
    changes: dict[str, Any] = {key: options[key] for key in ("seed", "tolerance") if key in options}
    problems = _checked_options(options, [path])
    if "sweep" in options:
        from .flow_sweep import run_sweep

        return run_sweep(path, changes, options, problems)
    with warning_early() as doubts:
        with problems.noting():
            settings = read_case(path, changes)
        problems.refuse()
        request = _request(path, settings, options)
    return _finish(lambda: solve(request), options, doubts)


def _checked_options(options: dict[str, Any], inputs: Sequence[Path]) -> Problems:
    problems = Problems()
    with problems.noting():
        check_outputs(
            inputs, {f"--{key.replace('_', '-')}": options.get(key) for key in ("netcdf", "save_json", "plot")}
        )
    for name in options.get("of", ()):
        found = named(name)
        if found is None or found.result.where is Where.POINT:
            problems.add(f"--of: a flow has no result '{name}'; {suggestion(name, RESULTS)}")
    return problems


def _request(path: Path, settings: dict[str, Any], options: dict[str, Any]) -> Request:
    """Refuse a flow that cannot run, or show the case as it was understood."""
    with naming(path):
        request = request_from(settings, options["threads"])
        plan_for(request)
        _require_results(options, request.case, steady=request.start is None)
    (remark if options["json"] else show)(f"{case_table(settings, request.case).as_text()}\n")
    return request


def _require_results(options: dict[str, Any], case: Case, steady: bool) -> None:
    for name in options.get("of", ()):
        quantity(name, 0, case.gas)
    for name in set(options.get("of", ())) & set(CHANNEL_COEFFICIENTS):
        channel.require_force(name, case, steady=steady)


def _resume(options: dict[str, Any]) -> int:
    """The continued flow replaces the stored one, unless --netcdf names another file."""
    path = Path(options["case"]).expanduser()
    options = {"netcdf": str(path)} | options
    problems = _checked_options(options, [] if Path(options["netcdf"]).resolve() == path.resolve() else [path])
    for key in sorted({"seed", "sweep"} & set(options)):
        problems.add(f"--resume continues a stored flow as it is, so it takes no --{key}")
    with problems.noting():
        stored = open_flow(path)
        _require_results(options, Case(stored.slab, stored.gas), steady="time" not in stored.to_xarray().coords)
    problems.refuse()
    remark(f"Continuing {path}. The result will be saved as {options['netcdf']}.\n")
    return _finish(lambda: stored.resume(tolerance=options.get("tolerance"), threads=options["threads"]), options, [])


def _finish(sampled: Callable[[], Flow], options: dict[str, Any], doubts: list[str]) -> int:
    """The results are printed first. Each output is then tried, even if the printing or another output has failed."""
    try:
        flow = sampled()
    except FlowInterrupted as interrupted:
        flow = interrupted.flow
        advice = f" To go on: adjoint-dsmc flow {options['netcdf']} --resume" if "netcdf" in options else ""
        remark(f"adjoint-dsmc: {UNFINISHED}{advice}")
    flow.warnings[:0] = doubts

    @functools.cache
    def document() -> str:
        return as_text(flow_document(flow))

    try:
        if options["json"]:
            show(document())
        else:
            _show(flow, options.get("of"))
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


def _show(flow: Flow, results: Sequence[str] | None) -> None:
    show(repr(flow))
    case = Case(flow.slab, flow.gas)
    names = list(results or case.driven_results)
    for name, found in zip(names, flow.estimate(names), strict=True):
        if found.gradient:
            show(f"\n{sensitivity_table(name, found, case).as_text()}")


def _plot(flow: Flow, path: str) -> None:
    from matplotlib.figure import Figure

    from ..study.style import save_figure

    figure = Figure(SIZE, layout="constrained")
    draw_profiles(figure, flow.to_xarray())
    save_figure(figure, path)
