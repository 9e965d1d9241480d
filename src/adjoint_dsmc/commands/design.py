"""`adjoint-dsmc design`: progress and warnings go to standard error, and the result to standard output."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..design.aims import shown_units
from ..design.case_file import read_design
from ..design.history import FILE, History
from ..design.request import DesignRequest
from ..design.result import OUTLINES, PICTURE, Design
from ..design.run import run_design, stored_history
from ..support.console import remark, show
from ..support.files import reading_once, require_writable
from ..support.machine import usable_cores
from ..support.shipped import case_path
from ..support.tables import Table, plus_minus
from .understood import case_table, extents, warning_early

JSON_VERSION = 1


def execute(options: Mapping[str, Any]) -> int:
    """Return 1 if the search has not converged."""
    path = case_path(options["case"])
    folder = Path(options.get("folder", f"{path.stem}-design")).expanduser()
    changes = {key: options[key] for key in ("seed", "tolerance", "modes", "iterations") if key in options}
    with reading_once(), warning_early():
        settings, request = read_design(path, changes, options.get("threads", usable_cores()))
    require_writable(str(folder / FILE))
    earlier = stored_history(request, folder)
    request.refuse_oversized()
    remark(f"{case_table(settings, request.flows[0].case).as_text()}\n\n{_request_table(request).as_text()}\n")
    if earlier:
        remark(f"Continuing after trial {len(earlier.trials)}, from {folder}.")
    remark("Each trial is one shape. The first are run roughly, and later ones as finely as the search needs.")
    try:
        design = run_design(request, folder, _progress)
    except KeyboardInterrupt:
        remark(
            f"adjoint-dsmc: interrupted. Every finished trial is in {folder}, and the same command goes on from there."
        )
        raise
    try:
        show(json.dumps(_document(design), indent=2) if options["json"] else f"\n{design!r}")
        for warning in design.warnings:
            remark(f"Warning: {warning}")
    finally:
        design._export(folder)
    remark(f"\n{folder} has the picture {PICTURE}, the history {FILE}, and {', '.join(OUTLINES)}.")
    if len(design._history.trials) >= request.iterations and not design.converged:
        remark("With more --iterations, the same command goes on from there.")
    return 0 if design.converged else 1


def _request_table(request: DesignRequest) -> Table:
    rules = request.rules
    wall = request.space.wall
    objective, *bounds = request.aims
    rows = [
        ["minimise" if objective.sign > 0 else "maximise", objective.name],
        ["boundary", f"{wall.name}, in {len(wall.line.points)} points with {rules.modes} modes"],
        ["keep", ", ".join(rules.keep) or "nothing"],
    ]
    if rules.hold:
        rows.append(["hold", ", ".join(map(str, rules.hold))])
    for key, points in (("within", rules.within), ("around", rules.around)):
        if points is not None:
            rows.append([key, extents(points, request.flows[0].case.in_si)])
    for aim in bounds:
        limit = f"{aim.limit:g} {shown_units(aim.units)}"
        rows.append(["at_most" if aim.sign > 0 else "at_least", f"{aim.name}: {limit}"])
    for number, (flow, weight) in enumerate(zip(request.flows, request.weights, strict=True), 1):
        state = f"Kn = {flow.case.knudsen:.3g}" + (f", Mach {flow.case.mach:.3g}" if flow.case.stream else "")
        rows.append([f"condition {number}", f"{state}, weight {weight:.3g}"] if weight < 1 else ["flow", state])
    rows.append(["tolerance", f"{request.tolerance:g}"])
    return Table("The design, as it was understood", ["setting", "value"], rows)


def _progress(history: History) -> None:
    trial = history.trials[-1]
    value = plus_minus(*trial.readings.mean(history.weights))
    note = "" if trial.accepted else "  worse, so the step is taken back"
    effort = f"tolerance {trial.tolerance:<6g}  {trial.cpu_seconds:3.0f} CPU s"
    bounded = ""
    for aim, values in list(zip(history.settings["aims"], trial.readings.values.T, strict=True))[1:]:
        bounded += f"  {aim['name']} {aim['sign'] * (aim['sign'] * values).max():.4g}"
    remark(f"trial {len(history.trials):>2}  {value:<24}  {effort}{bounded}{note}")


def _document(design: Design) -> dict[str, Any]:
    history = design._history
    first = design._ending.first
    last = design._ending.last
    results = [
        {
            "name": aim["name"],
            "units": aim["units"],
            **({} if aim["limit"] is None else {"at_most" if aim["sign"] > 0 else "at_least": aim["limit"]}),
            "first": first.values[:, number].tolist(),
            "first_standard_error": first.errors[:, number].tolist(),
            "last": last.values[:, number].tolist(),
            "last_standard_error": last.errors[:, number].tolist(),
        }
        for number, aim in enumerate(history.settings["aims"])
    ]
    return {
        "format_version": JSON_VERSION,
        "kind": "design",
        "maximise": history.settings["aims"][0]["sign"] < 0,
        **{key: getattr(design, key)._asdict() for key in ("first", "last", "gain")},
        "relative_gain": None if math.isnan(design.relative_gain.value) else design.relative_gain._asdict(),
        "results": results,
        "weights": history.settings["weights"],
        "boundary": history.settings["boundary"],
        "points": design.domain.boundaries[history.settings["boundary"]].points.tolist(),
        "converged": design.converged,
        "flow_count": design.flow_count,
        "cpu_seconds": design.cpu_seconds,
        "warnings": design.warnings,
    }
