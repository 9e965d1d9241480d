"""What a user asks of a flow, checked. A setting of None is left to the solver."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..physics.gaussian import Gaussian
from ..physics.samples import Samples
from ..physics.start import Start
from ..support.checks import InputError, finite_array, real, suggestion, whole
from ..support.steps import step_count, time_step
from .case import Case

GROUPS = 16
"""The independent parts of a run, whose spread gives every error bar."""
DEFAULT_TOLERANCE = 0.01
FEWEST_PARTICLES = 16 * GROUPS
MOST_CELLS = 10**5
MOST_TIMES = 100
MOST_THREADS = 4096
LOWEST_DEGREE = 4
HIGHEST_DEGREE = 7


@dataclass(frozen=True)
class Request:
    case: Case
    seed: int
    tolerance: float | None = None
    particles: int | None = None
    cells: int | None = None
    dt: float | None = None
    warm_up: float | None = None
    duration: float | None = None
    start: Start | None = None
    t_final: float | None = None
    times: Sequence[float] = ()
    gradients: bool = True
    degree: int | None = None
    threads: int = 1

    @classmethod
    def checked(cls, case: Case, *, seed: int, start: Start | None = None, **options: Any) -> Self:
        checks = {
            "tolerance": lambda value: real("tolerance", value, above=0),
            "particles": lambda value: whole("particles", value, FEWEST_PARTICLES, 10**15),
            "cells": lambda value: whole("cells", value, 1, MOST_CELLS),
            "dt": lambda value: real("dt", value, above=0),
            "warm_up": lambda value: real("warm_up", value, at_least=0),
            "duration": lambda value: real("duration", value, above=0),
            "t_final": lambda value: real("t_final", value, above=0),
            "times": lambda value: tuple(finite_array("times", value).ravel().tolist()),
            "gradients": _flag,
            "degree": lambda value: whole("degree", value, LOWEST_DEGREE, HIGHEST_DEGREE),
            "threads": lambda value: whole("threads", value, 1, MOST_THREADS),
        }
        if unknown := [name for name in options if name not in checks]:
            raise InputError(f"a flow has no setting '{unknown[0]}'; {suggestion(unknown[0], checks)}")
        given: dict[str, Any] = {name: checks[name](value) for name, value in options.items() if value is not None}
        if start is None and "t_final" not in given:
            _check_steady(case, given)
        else:
            given |= _checked_in_time(case, start, given)
        sized = "particles" in given and ("duration" in given or "t_final" in given)
        if not sized:
            given.setdefault("tolerance", DEFAULT_TOLERANCE)
        return cls(case, whole("seed", seed, 0, 2**63 - 1), start=start, **given)

    def as_kept(self) -> Self:
        """Return it as a flow keeps it. A start of the user's own has functions, which no file or pickle holds."""
        return dataclasses.replace(self, start=self.start if isinstance(self.start, Gaussian) else None, threads=1)


def _flag(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"gradients must be True or False, not {value!r}")
    return bool(value)


def _check_steady(case: Case, given: dict[str, Any]) -> None:
    if given.get("times"):
        raise InputError("times belong to a flow in time; also give a start and t_final")
    scaled = case.in_units(case.wall_units)
    if scaled.forgotten.any() and not scaled.accommodation.any():
        raise InputError(
            "neither wall takes momentum along itself, so the gas keeps its own and there is no single steady flow; "
            "raise a tangential_accommodation, or give a start and t_final for a flow in time"
        )
    if scaled.accommodation.any() and not scaled.gas.collides and not scaled.forgotten[..., 0].any():
        raise InputError("without collisions and any normal_accommodation, there is no single steady flow")
    if not scaled.accommodation.any():
        raise InputError(
            "lower.accommodation and upper.accommodation are both 0. Between two specular walls the gas keeps its "
            "energy, so there is no single steady flow; give a start and t_final for a flow in time"
        )
    if case.slab.force and not case.gas.law.rate:
        raise InputError(
            "a force needs collisions for a steady flow: molecules that graze the walls would speed up for ever"
        )


def _checked_in_time(case: Case, start: Any, given: dict[str, Any]) -> dict[str, Any]:
    if start is None or "t_final" not in given:
        raise InputError("a flow in time needs both a start and t_final; a steady flow takes neither")
    if not isinstance(start, Start) or isinstance(start, Samples):
        raise InputError(
            f"a flow draws its own particles, so its start must be a Gaussian or a CustomLaw, not {start!r}"
        )
    if not isinstance(start, Gaussian) and not case.in_units(case.wall_units).gas.is_one_atom:
        raise InputError("a CustomLaw gives the velocities of one kind of atom; this gas must start from a Gaussian")
    if shared := set(start.parameters) & set(case.names):
        raise InputError(f"the start has a parameter '{min(shared)}', and so has the flow; rename the start's")
    for name in ("warm_up", "duration"):
        if name in given:
            raise InputError(f"{name} belongs to a steady flow; a flow in time runs from 0 to t_final")
    times = given.get("times", ())
    t_final = given["t_final"]
    if len(times) > MOST_TIMES or not all(0 < time <= t_final for time in times):
        raise InputError(f"times must be at most {MOST_TIMES} numbers above 0 and up to t_final = {t_final:g}")
    if "dt" not in given:
        return {}
    dt = time_step(given["dt"], t_final)
    step_count("t_final", t_final, dt)
    for time in times:
        step_count("a time", time, dt)
    return {"dt": dt}
