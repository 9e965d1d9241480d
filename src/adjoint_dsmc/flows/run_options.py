"""The settings of any flow's run: as the user gives them, and as the run has used them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support.checks import InputError, finite_array, real, suggestion, whole

GROUPS = 16
"""The parts of a run, whose spread gives every error bar."""
DEFAULT_TOLERANCE = 0.01
FEWEST_PARTICLES = 16 * GROUPS
MOST_CELLS = 10**5
"""Across a slab."""
MOST_THREADS = 4096
LEAST_MEMORY = 20 * 10**6
"""For a domain's gradients."""
LOWEST_DEGREE = 4
HIGHEST_DEGREE = 7


@dataclass(frozen=True)
class FlowSettings:
    """What a run has used, in the case's own units."""

    particles: int
    cells: int
    dt: float
    warm_up: float
    duration: float
    """The time that was sampled: t_final for a flow in time."""
    discretisation_error: float
    """An estimate of the relative bias that the cells, the step and the particles leave in the fluxes."""


def checked_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "tolerance": lambda value: real("tolerance", value, above=0),
    "particles": lambda value: whole("particles", value, FEWEST_PARTICLES, 10**15),
    "cells": lambda value: whole("cells", value, 1, MOST_CELLS),
    "cell_size": lambda value: real("cell_size", value, above=0),
    "dt": lambda value: real("dt", value, above=0),
    "warm_up": lambda value: real("warm_up", value, at_least=0),
    "duration": lambda value: real("duration", value, above=0),
    "t_final": lambda value: real("t_final", value, above=0),
    "times": lambda value: tuple(finite_array("times", value).ravel().tolist()),
    "gradients": lambda value: checked_flag("gradients", value),
    "degree": lambda value: whole("degree", value, LOWEST_DEGREE, HIGHEST_DEGREE),
    "memory": lambda value: whole("memory", value, LEAST_MEMORY, 10**13),
    "threads": lambda value: whole("threads", value, 1, MOST_THREADS),
}


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return those that are not None."""
    if unknown := [name for name in options if name not in _CHECKS]:
        raise InputError(f"a flow has no setting '{unknown[0]}'; {suggestion(unknown[0], _CHECKS)}")
    return {name: _CHECKS[name](value) for name, value in options.items() if value is not None}


def checked_seed(seed: Any) -> int:
    return whole("seed", seed, 0, 2**63 - 1)
