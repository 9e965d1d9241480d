"""How far an optimiser may move a parameter, and in which unit it sees it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..physics.parameter import Parameter, Range
from ..support.checks import Array

SMALLEST_FRACTION = 1e-6
"""A parameter that must stay positive is bounded below by this fraction of its first value."""
LEAST_SHARE = 0.01
"""The time to a steady flow grows without bound as the accommodation falls."""


class Span(NamedTuple):
    """A parameter's first value, the unit in which the optimiser sees it, and the values that it may try."""

    value: Array
    scale: ArrayLike = 1.0
    lower: ArrayLike = -np.inf
    upper: float = np.inf


def is_share(parameter: Parameter) -> bool:
    return parameter.range == Range(0, 1)


def lowest_tried(parameter: Parameter) -> float:
    if parameter.range.is_signed:
        return parameter.range.low
    least = LEAST_SHARE if is_share(parameter) else max(SMALLEST_FRACTION * parameter.value, parameter.range.low)
    return min(least, parameter.value)


def span_of(parameter: Parameter, scaled: bool) -> Span:
    """SI units are far from 1, and optimisers assume that their variables are not. So those are `scaled`."""
    scale = parameter.scale if scaled else 1.0
    return Span(np.array(parameter.value, float), scale, lowest_tried(parameter), parameter.range.high)


def spans_of_start(parameters: Mapping[str, Array], scaled: bool) -> dict[str, Span]:
    """A start's parameters are arrays, and only its temperatures have a known range."""
    spans = {name: Span(value) for name, value in parameters.items()}
    if (temperature := parameters.get("temperature")) is not None:
        scale = np.where(temperature != 0, abs(temperature), 1) if scaled else 1.0
        lower = np.minimum(SMALLEST_FRACTION * temperature.max(), temperature)
        spans["temperature"] = Span(temperature, scale, lower)
    return spans
