"""From a case file and the values of some keys to the points of a sweep, each of which is checked and planned."""

import hashlib
import itertools
import json
import math
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ....flows.case_file import CaseSettings, boundaries_in, read_case, request_from
from ....flows.case_keys import DOMAIN_RUN_KEYS, RUN_KEYS, si_units_of
from ....flows.domain import cost as domain_cost
from ....flows.domain import plan as domain_plan
from ....flows.domain.files.settings import settings_of
from ....flows.domain.parameters import direction_of
from ....flows.domain.request import DomainRequest
from ....flows.mixture_settings import MIXTURE
from ....flows.request import Request
from ....flows.slab.cost import cost_of
from ....flows.slab.plan import doubts_about, left_out_physics, plan_for
from ....flows.work import FlowCost, refuse_beyond_reach
from ....physics.gas_choice import gas_name
from ....physics.gaussian import Gaussian
from ....physics.mixture import Mixture
from ....support.checks import InputError
from ....support.problems import Problems, Refusals, naming, problems_of
from ....support.units import PURE
from .domain import names_of, united
from .records import START_TEMPERATURES, Coordinate, Point, Sweep, SweptKey
from .values import Values, checked_setting, read_values

MOST_POINTS = 10_000


def read_sweep(path: Path, given: Mapping[Any, Any], changes: Mapping[str, Any]) -> Sweep:
    """Return the sweep, or refuse with all its problems and the file's. `changes` hold for every point."""
    problems = Problems()
    swept = read_values(given, path.parent, boundaries_in(path) or [], problems)
    fixed = {}
    for key, value in changes.items():
        if any(values.key == key for values in swept):
            problems.add(f"{key} is swept, so it cannot also be given one value")
        with problems.noting():
            fixed[key] = checked_setting(key, value, path.parent)
    if (count := math.prod(len(values.settings) for values in swept)) > MOST_POINTS:
        raise Refusals([*problems.found, f"the sweep has {count} points, and the limit is {MOST_POINTS}"])

    points = []
    names = []
    refused: dict[str, list[str]] = {}
    for coordinates in itertools.product(*(values.settings for values in swept)):
        chosen = {values.key: values.settings[at] for values, at in zip(swept, coordinates, strict=True)}
        try:
            settings = read_case(path, fixed | chosen)
            with naming(path):
                request, doubts = _request_with_doubts(settings)
                points.append(_point(settings, request, doubts, swept, coordinates))
            if isinstance(request, DomainRequest):
                names.append(names_of(request.case))
        except InputError as error:
            label = _label(swept, coordinates, in_si=False)
            for problem in problems_of(error):
                refused.setdefault(problem, []).append(label)
    problems.found += [at_points(problem, labels, count) for problem, labels in refused.items()]
    problems.refuse()
    in_si = points[0].settings["gas"] != "maxwell"
    keys = [SweptKey(values.name, values.key, _units(values, in_si), list(values.settings)) for values in swept]
    return Sweep(keys, points, united(names) if names else None)


def at_points(message: str, labels: Sequence[str], count: int) -> str:
    """Name the points that a message concerns, unless they are all."""
    if len(labels) == count:
        return message
    more = f" and {len(labels) - 3} more" if len(labels) > 3 else ""
    return f"at {'; '.join(labels[:3])}{more}: {message}"


def gathered(messages: Sequence[Sequence[str]], points: Sequence[Point]) -> list[str]:
    """Return each of the points' messages once."""
    labels: dict[str, list[str]] = {}
    for point, of_point in zip(points, messages, strict=True):
        for message in of_point:
            labels.setdefault(message, []).append(point.label)
    return [at_points(message, concerned, len(points)) for message, concerned in labels.items()]


def request_for(settings: Mapping[str, Any], threads: int = 1) -> Request | DomainRequest:
    """Take a point's settings. Their doubts are already the point's, so they are not raised again."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return request_from(settings, threads)


def _request_with_doubts(settings: CaseSettings) -> tuple[Request | DomainRequest, list[str]]:
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        request = request_from(settings, threads=1)
    return request, [str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)]


def _point(
    settings: CaseSettings,
    request: Request | DomainRequest,
    doubts: Sequence[str],
    swept: Sequence[Values],
    coordinates: Sequence[Coordinate],
) -> Point:
    cost, of_plan = _planned(request)
    of_values = [doubt for values in swept for doubt in values.doubts]
    written_out = _written_out(settings, request)
    digest = hashlib.sha256(json.dumps(written_out, sort_keys=True).encode()).hexdigest()
    directions = {values.name: _direction(values.key, settings, request) for values in swept}
    return Point(
        name=f"Kn{request.case.knudsen:.3g}-{digest[:12]}",
        label=_label(swept, coordinates, request.case.in_si),
        settings=written_out,
        directions={name: direction for name, direction in directions.items() if direction},
        doubts=list(dict.fromkeys([*of_values, *doubts, *of_plan])),
        **cost._asdict(),
    )


def _planned(request: Request | DomainRequest) -> tuple[FlowCost, list[str]]:
    """Return the cost, and what is doubtful about the plan."""
    if isinstance(request, DomainRequest):
        return domain_cost.cost_of(domain_plan.plan_for(request, here=False)), []
    plan = plan_for(request, here=False)
    if request.tolerance:
        refuse_beyond_reach(request.tolerance, plan.least_work(request.tolerance))
    return cost_of(plan), [*left_out_physics(plan), *doubts_about(plan)]


def _written_out(settings: CaseSettings, request: Request | DomainRequest) -> CaseSettings:
    """A gas's name or files become its numbers, a pressure a density, a shape its points; each default is filled in."""
    gas = request.case.gas
    written: CaseSettings = {"gas": "maxwell" if gas_name(settings).lower() == "maxwell" else "vss"}
    if isinstance(gas, Mixture):
        written = {"gas": MIXTURE} | {f"{name}.gas": "vss" for name in gas.species}
    if isinstance(request, DomainRequest):
        written |= _floats(gas.numbers | gas.parameters) | settings_of(request.case.domain)
        return written | _given(request, DOMAIN_RUN_KEYS)
    written |= _floats(gas.numbers | request.case.parameters) | _given(request, (*RUN_KEYS, "t_final"))
    if isinstance(request.start, Gaussian):
        written["start.temperature"] = [float(temperature) for temperature in request.start.temperature]
        written["times"] = sorted(set(request.times))
    return written


def _floats(numbers: Mapping[str, Any]) -> CaseSettings:
    return {key: float(number) + 0.0 for key, number in numbers.items()}


def _given(request: Request | DomainRequest, keys: Sequence[str]) -> CaseSettings:
    return {key: getattr(request, key) for key in keys if getattr(request, key) is not None}


def _direction(key: str, settings: CaseSettings, request: Request | DomainRequest) -> dict[str, float]:
    """A sweep holds the file's other keys fixed. If one is the pressure, a warmer wall also thins the gas."""
    if isinstance(request, DomainRequest):
        return direction_of(request.case, key, settings)
    case = request.case
    if key == "pressure":
        return {"number_density": case.number_density / settings["pressure"]}
    if key == "start.temperature":
        return {} if isinstance(settings[key], list) else dict.fromkeys(START_TEMPERATURES, 1.0)
    if key not in case.names:
        return {}
    if key.endswith(".temperature") and "pressure" in settings:
        both_temperatures = sum(wall.temperature for wall in case.slab.walls)
        return {key: 1.0, "number_density": -case.number_density / both_temperatures}
    return {key: 1.0}


def _units(values: Values, in_si: bool) -> str:
    return si_units_of(values.key) if in_si else PURE


def _label(swept: Sequence[Values], coordinates: Sequence[Coordinate], in_si: bool) -> str:
    parts = []
    for values, coordinate in zip(swept, coordinates, strict=True):
        number = f"{coordinate:g}" if isinstance(coordinate, float) else str(coordinate)
        in_units = number if _units(values, in_si) == PURE else f"{number} {_units(values, in_si)}"
        parts.append(f"{values.name} = {getattr(values.settings[coordinate], 'text', in_units)}")
    return ", ".join(parts)
