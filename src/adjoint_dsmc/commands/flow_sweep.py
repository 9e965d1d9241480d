"""`adjoint-dsmc flow --sweep`: a row for each value of some keys. It gives the numbers of the study's first run."""

import functools
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml

from ..flows.case_file import read_case, slab_case_from
from ..flows.domain import plan as domain_plan
from ..flows.domain.case import DomainCase
from ..flows.domain.request import DomainRequest
from ..flows.domain.results import result_of
from ..flows.flow import Flow, FlowInterrupted
from ..flows.request import Request
from ..flows.results import CHANNEL_COEFFICIENTS, channel, named_among
from ..flows.simulate import solve
from ..flows.slab.plan import plan_for
from ..study.stages.cases.adjoint import point_variables
from ..study.stages.cases.domain_adjoint import domain_gradients
from ..study.stages.cases.plan import CaseSummary
from ..study.stages.cases.records import Point, Sweep
from ..study.stages.cases.summary import summary_variables, warnings_of, with_gradients
from ..study.stages.cases.sweep import gathered, read_sweep, request_for
from ..study.stages.cases.tables import each_point, results_table
from ..study.task import Task
from ..support import netcdf
from ..support.checks import InputError
from ..support.console import remark, show
from ..support.files import write_text
from ..support.problems import Problems
from .flow_json import JSON_VERSION, as_text, flow_document
from .outputs import save_each
from .understood import case_table

STUDY_SEED = 0


def run_sweep(path: Path, changes: Mapping[str, Any], options: Mapping[str, Any], problems: Problems) -> int:
    """After Ctrl-C or a point's failure, the points so far are still printed and saved."""
    given = _given(options["sweep"], problems)
    with problems.noting():
        sweep = read_sweep(path, given, changes)
    problems.refuse()
    requests = [request_for(point.settings, options["threads"]) for point in sweep.points]
    _require_runs(sweep, requests, options.get("of", ()))
    understood = case_table(read_case(path), requests[0].case, [key.setting for key in sweep.keys])
    (remark if options["json"] else show)(f"{understood._replace(notes=[]).as_text()}\n")
    early = gathered([point.doubts for point in sweep.points], sweep.points)
    for doubt in early:
        remark(f"Warning: {doubt}")
    flows: list[Flow] = []
    try:
        for number, point in enumerate(sweep.points, 1):
            remark(f"Running {number} of {len(sweep.points)}: {point.label}")
            flows.append(_solved(point, options["threads"]))
    except FlowInterrupted as interrupted:
        flows.append(interrupted.flow)
        raise
    finally:
        if flows:
            _hand_over(sweep, flows, options, early)
    return 0


def _given(flags: Sequence[str], problems: Problems) -> dict[str, list[Any]]:
    given: dict[str, list[Any]] = {}
    for flag in flags:
        key, _, values = (part.strip() for part in flag.partition("="))
        if not (key and values):
            problems.add(f"--sweep takes a key and its values, as in pressure=1,10,100, not '{flag}'")
        elif key in given:
            problems.add(f"{key} is swept twice")
        else:
            with problems.noting():
                given[key] = _listed(values)
    return given


def _listed(values: str) -> list[Any]:
    """Brackets make it YAML, in which a value may be a list or have a comma between quotes."""
    if not values.startswith("["):
        return [value.strip() or None for value in values.removesuffix(",").split(",")]
    try:
        return yaml.load(values, yaml.BaseLoader)
    except yaml.YAMLError:
        raise InputError(f"--sweep: {values} is not a list such as [1, 10, 100]") from None


def _require_runs(sweep: Sweep, requests: Sequence[Request | DomainRequest], results: Sequence[str]) -> None:
    """Refuse a point that exceeds this machine's memory, and a result that no point has."""
    slabs = [request for request in requests if isinstance(request, Request)]
    for request in requests:
        if isinstance(request, Request):
            plan_for(request)
        else:
            domain_plan.plan_for(request)
    first = requests[0].case
    if sweep.domain and isinstance(first, DomainCase):
        for name in results:
            if name not in sweep.domain.results:
                result_of(name, first)
    elif wanted := sorted(set(results) & set(CHANNEL_COEFFICIENTS)):
        _require_channel(wanted[0], slabs)


def _require_channel(coefficient: str, requests: Sequence[Request]) -> None:
    for request in requests:
        if channel.has_coefficients(request.case, steady=request.start is None, gradients=request.gradients):
            return
    channel.require_force(coefficient, requests[0].case, steady=requests[0].start is None)


def _solved(point: Point, threads: int) -> Flow:
    request = request_for(point.settings | {"seed": point.seed(STUDY_SEED, 0)}, threads)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the flow keeps them
        return solve(request)


def _hand_over(sweep: Sweep, flows: Sequence[Flow], options: Mapping[str, Any], said: Sequence[str]) -> None:
    variables = summary_variables(sweep, [_point(sweep, flow) for flow in flows])
    summary = netcdf.as_dataset(variables, {})
    for warning in warnings_of(summary, sweep):
        if warning not in said:
            remark(f"Warning: {warning}")

    @functools.cache
    def document() -> str:
        return as_text(_document(sweep, flows, summary))

    def save_summary(path: str) -> None:
        name = Path(options["case"]).stem
        settings = CaseSummary(seed=STUDY_SEED, name=name, file=options["case"], runs=1, sweep=sweep.without_outlines())
        task = Task("cases_summary", settings, {}, [path], cpu_seconds=sum(flow.cpu_seconds for flow in flows))
        task.write(f"The case {name}", variables)

    try:
        if options["json"]:
            show(document())
        else:
            results = [name for name in options.get("of") or _driven(sweep, summary) if name in summary]
            show(results_table(summary, sweep, results, tangents=True).as_text())
    finally:
        savers: dict[str, Callable[[str], None]] = {
            "save_json": lambda path: write_text(path, f"{document()}\n"),
            "netcdf": save_summary,
            "plot": functools.partial(_plot, summary, sweep),
        }
        save_each(options, savers)


def _point(sweep: Sweep, flow: Flow) -> xr.Dataset:
    if not sweep.domain:
        return netcdf.as_dataset(point_variables([flow]), {})
    from ..study.stages.cases.fields import domain_variables

    return with_gradients(*(netcdf.as_dataset(part(flow), {}) for part in (domain_variables, domain_gradients)))


def _driven(sweep: Sweep, summary: xr.Dataset) -> list[str]:
    """Return the results that any point drives."""
    if sweep.domain:
        return sweep.domain.driven
    driven = {name for point in sweep.points for name in slab_case_from(point.settings).driven_results}
    return [name for name in named_among(summary) if name in driven]


def _document(sweep: Sweep, flows: Sequence[Flow], summary: xr.Dataset) -> dict[str, Any]:
    points = []
    for flow, row in zip(flows, each_point(summary, sweep), strict=False):
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # the summary has them
            of_flow = flow_document(flow)
        for name, entry in of_flow["results"].items():
            for field in ("tangent", "tangent_standard_error", "tangent_basis_error"):
                slopes = row[f"{name}_{field}"].values if f"{name}_{field}" in row else np.empty(0)
                by_key = zip(sweep.keys, slopes.tolist(), strict=False)
                entry[field] = {key.name: slope for key, slope in by_key if math.isfinite(slope)}
        at = {key.name: row[key.name].item() for key in sweep.keys}
        points.append({"at": at, **of_flow, "warnings": row["warnings"].item().splitlines()})
    swept = {key.name: {"values": key.values, "units": key.units} for key in sweep.keys}
    return {"format_version": JSON_VERSION, "sweep": swept, "points": points}


def _plot(summary: xr.Dataset, sweep: Sweep, path: str) -> None:
    from ..study.stages.cases.figure import draw_sweep
    from ..study.style import save_figure

    save_figure(draw_sweep(summary, sweep), path)
