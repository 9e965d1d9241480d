"""What a finished design must say of itself."""

import math
import re
from collections.abc import Iterator

import numpy as np

from ..estimation.estimated import CLEAR_OF_ZERO
from ..flows.flow import Flow
from ..support.checks import Array
from ..support.tables import plus_minus
from .constraints import THE_AXIS
from .history import History
from .request import DesignRequest
from .wall import ALMOST, size_of

SHRUNK = 0.25


def doubts_about(
    request: DesignRequest, history: History, first_flows: list[Flow], last_flows: list[Flow]
) -> list[str]:
    found = list(dict.fromkeys(doubt for flow in request.flows for doubt in flow.case.doubts()))
    found += [*_of_gain(request, history), *_of_bounds(request, history), *_of_room(request, history)]
    if of_gradient := history.settings["gradient_warnings"]:
        found.append(
            f"A better shape may exist, since the last gradient was in doubt: {' '.join(_one_of_each(of_gradient))} "
            f"A tolerance of {request.tolerance / 2:g} would lengthen the design's flows."
        )
    of_last = _one_of_each([doubt for flow in last_flows for doubt in flow.warnings])
    of_first = _one_of_each([doubt for flow in first_flows for doubt in flow.warnings])
    found += [f"With the last shape: {doubt}" for doubt in of_last]
    return found + [f"With the first shape: {doubt}" for doubt in _one_of_each(of_last + of_first)[len(of_last) :]]


def _one_of_each(doubts: list[str]) -> list[str]:
    """Of those that differ only in their numbers, the first stands for all."""
    kinds: dict[str, str] = {}
    for doubt in doubts:
        kinds.setdefault(re.sub(r"[\d.]+", "", doubt), doubt)
    return list(kinds.values())


def _of_gain(request: DesignRequest, history: History) -> Iterator[str]:
    gain, error = history.gain
    if history.settings["stuck"]:
        yield "The search found no valid step from its last shape, so a better one may exist. Simplify the drawing."
    elif not history.settings["converged"]:
        yield f"The search stopped at its limit of {request.iterations} iterations, so a better shape may exist."
    if abs(gain) <= CLEAR_OF_ZERO * error:
        yield (
            f"No gain is shown: {plus_minus(gain, error)} lies within three standard errors of zero. A tighter "
            "tolerance would show a smaller one."
        )
    elif gain < 0:
        assert history.ending is not None
        wall = request.space.wall
        is_mended = np.abs(request.space.start - wall.line.points).max() > ALMOST * wall.size
        is_broken = np.sum(_excess(request, history.ending.first.values) > 0, axis=0) > 0
        broken = [f"the bound on {request.aims[1 + bound].name}" for bound in np.flatnonzero(is_broken)]
        broken += ["its box or its payload"] * bool(is_mended)
        advice = f"But the drawing does not respect {' or '.join(broken)}" if broken else "Keep the drawing"
        yield f"The last shape is worse than the first. {advice}."


def _excess(request: DesignRequest, values: Array) -> Array:
    """Return (condition, bound)."""
    bounds = request.aims[1:]
    return (values[:, 1:] - [aim.limit for aim in bounds]) * [aim.sign for aim in bounds]


def _of_bounds(request: DesignRequest, history: History) -> Iterator[str]:
    """The search aims at a bound with flows of its own, which are as noisy as the fresh ones."""
    assert history.ending is not None
    values, errors = history.ending.last
    advice = "Perhaps no shape near this one can meet it" if history.settings["converged"] else "Give more iterations"
    for condition, bound in np.argwhere(_excess(request, values) > CLEAR_OF_ZERO * math.sqrt(2) * errors[:, 1:]):
        aim = request.aims[bound + 1]
        where = f" in condition {condition + 1}" if len(values) > 1 else ""
        found = plus_minus(values[condition, bound + 1], errors[condition, bound + 1])
        yield (
            f"A bound is not met: {aim.name} is {found}{where}, and was to be at {'most' if aim.sign > 0 else 'least'} "
            f"{aim.limit:g}. {advice}."
        )


def _of_room(request: DesignRequest, history: History) -> Iterator[str]:
    assert history.ending is not None
    wall = request.space.wall
    if size_of(wall.line_at(history.ending.points)) < SHRUNK * wall.size:
        yield f"{wall.name} has shrunk to almost nothing. Keep its area or its length, or give it a payload."
    boundaries = wall.domain.boundaries
    for name in request.space.constraints.pressed_against(history.ending.points):
        is_open = name != THE_AXIS and boundaries[name].is_open
        advice = (
            "Enlarge the domain, or keep the shape within a box" if is_open else "Keep more of it, if that is wrong"
        )
        yield f"The shape has come as near to {name} as it may. {advice}."
