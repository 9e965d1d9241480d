"""`adjoint-dsmc flow`: a case's results, and what they are sensitive to."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..flows.case import Case
from ..flows.case_file import boundaries_in, read_case, request_from
from ..flows.domain import plan as domain_plan
from ..flows.domain.case import DomainCase
from ..flows.domain.output import figure as domain_figure
from ..flows.domain.request import DomainRequest
from ..flows.domain.results import result_of
from ..flows.flow import Flow, FlowInterrupted, open_flow
from ..flows.output.figure import SIZE, draw_profiles
from ..flows.output.tables import slab_sensitivities
from ..flows.quantities import quantity
from ..flows.request import Request
from ..flows.results import CHANNEL_COEFFICIENTS, FLOW_RESULTS, channel, named
from ..flows.results.result import Where
from ..flows.simulate import solve
from ..flows.slab.plan import plan_for
from ..flows.stopping import UNFINISHED
from ..support.checks import InputError, suggestion
from ..support.console import remark, show
from ..support.files import reading_once, write_text
from ..support.machine import usable_cores
from ..support.problems import Problems, naming
from ..support.shipped import case_path
from .flow_domain import chosen_table, draw, main_results, plot_sensitivities, sensitivity_tables
from .flow_json import as_text, flow_document
from .outputs import check_outputs, save_each
from .understood import case_table, warning_early

RESULTS = (*FLOW_RESULTS, *CHANNEL_COEFFICIENTS)
OF_A_DOMAIN = ("vtk", "draw", "sensitivity")
OUTPUTS = ("netcdf", "save_json", "plot", *OF_A_DOMAIN)


def execute(options: dict[str, Any]) -> int:
    options = {"threads": usable_cores()} | options
    if options["resume"]:
        return _resume(options)
    path = case_path(options["case"])
    if path.suffix == ".nc":
        raise InputError(f"{path} is no case file. If it is a stored flow, --resume continues it")
    changes: dict[str, Any] = {key: options[key] for key in ("seed", "tolerance") if key in options}
    problems = _checked_options(options, [path])
    with reading_once():
        if boundaries_in(path) == []:
            _check_for_slab(options, problems)
        if "sweep" in options:
            from .flow_sweep import run_sweep

            return run_sweep(path, changes, options, problems)
        with warning_early() as doubts:
            with problems.noting():
                settings = read_case(path, changes)
            problems.refuse()
            request = _request(path, settings, options)
    if "draw" in options and isinstance(request, DomainRequest):
        draw(request, options["draw"])
        return 0
    return _finish(lambda: solve(request), options, doubts)


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _checked_options(options: dict[str, Any], inputs: Sequence[Path]) -> Problems:
    problems = Problems()
    with problems.noting():
        outputs = [key for key in OUTPUTS if key in options or key not in OF_A_DOMAIN]
        check_outputs(inputs, {_flag(key): options.get(key) for key in outputs})
    of_a_run = ("sweep", "of", "json", "save_json", "netcdf", "plot", "vtk", "sensitivity")
    if "draw" in options and (beside := [_flag(key) for key in of_a_run if options.get(key)]):
        problems.add(f"--draw runs nothing, so it takes no {' and no '.join(beside)}")
    if "vtk" in options and "sweep" in options:
        problems.add("--vtk saves one flow, so it takes no --sweep; a study's cases save such a file for each point")
    if "sensitivity" in options and "sweep" in options:
        problems.add("--sensitivity draws one flow, so it takes no --sweep; --netcdf saves that of each point")
    return problems


def _check_for_slab(options: dict[str, Any], problems: Problems) -> None:
    """A domain's results depend on its boundaries, so their names are checked once it has been built."""
    for name in options.get("of", ()):
        found = named(name)
        if found is None or found.result.where is Where.POINT:
            problems.add(f"--of: a flow has no result '{name}'; {suggestion(name, RESULTS)}")
    for key in OF_A_DOMAIN:
        if key in options:
            problems.add(f"{_flag(key)} needs a domain: a case with 'boundaries'")


def _request(path: Path, settings: dict[str, Any], options: dict[str, Any]) -> Request | DomainRequest:
    """Refuse a flow that cannot run, or show the case as it was understood."""
    with naming(path):
        request = request_from(settings, options["threads"])
        if isinstance(request, Request):
            plan_for(request)
        elif "draw" not in options:
            domain_plan.plan_for(request)
            if "sensitivity" in options and not (request.gradients and request.case.walls):
                raise InputError("--sensitivity needs a wall, and a case without gradients: false")
        _require_results(options, request.case, steady=getattr(request, "start", None) is None)
    (remark if options["json"] else show)(f"{case_table(settings, request.case).as_text()}\n")
    return request


def _require_results(options: dict[str, Any], case: Case | DomainCase, steady: bool) -> None:
    if isinstance(case, DomainCase):
        for name in options.get("of", ()):
            result_of(name, case)
        return
    for name in options.get("of", ()):
        quantity(name, 0, case.gas)
    for name in set(options.get("of", ())) & set(CHANNEL_COEFFICIENTS):
        channel.require_force(name, case, steady=steady)


def _resume(options: dict[str, Any]) -> int:
    """The continued flow replaces the stored one, unless --netcdf names another file."""
    path = Path(options["case"]).expanduser()
    if "draw" in options:
        raise InputError("--draw takes a case file, so it does not go with --resume")
    options = {"netcdf": str(path)} | options
    problems = _checked_options(options, [] if Path(options["netcdf"]).resolve() == path.resolve() else [path])
    for key in sorted({"seed", "sweep"} & set(options)):
        problems.add(f"--resume continues a stored flow as it is, so it takes no --{key}")
    with problems.noting():
        stored = open_flow(path)
        case = stored._tape.case
        if isinstance(case, Case):
            _check_for_slab(options, problems)
        if not problems.found:
            _require_results(options, case, steady="time" not in stored.to_xarray().coords)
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
            "vtk": flow.to_vtk,
            "sensitivity": functools.partial(plot_sensitivities, flow, options.get("of")),
        }
        save_each(options, savers)
    if not flow.finished:
        raise KeyboardInterrupt
    return 0


def _show(flow: Flow, results: Sequence[str] | None) -> None:
    show(repr(flow))
    case = flow._tape.case
    if isinstance(case, DomainCase):
        if results:
            show(f"\n{chosen_table(flow, case, results).as_text()}")
        for table in sensitivity_tables(flow, results or main_results(flow, case)):
            show(f"\n{table.as_text()}")
        return
    names = list(results or case.driven_results)
    for name, found in zip(names, flow.estimate(names), strict=True):
        if found.gradient:
            show(f"\n{slab_sensitivities(name, found, case).as_text()}")


def _plot(flow: Flow, path: str) -> None:
    from matplotlib.figure import Figure

    from ..study.style import save_figure

    if isinstance(flow._tape.case, DomainCase):
        figure = Figure(domain_figure.SIZE, layout="constrained")
        domain_figure.draw_fields(figure, flow.to_xarray())
    else:
        figure = Figure(SIZE, layout="constrained")
        draw_profiles(figure, flow.to_xarray())
    save_figure(figure, path)
