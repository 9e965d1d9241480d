"""What a user asks of a slab's flow, checked. A setting of None is left to the solver."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from ..physics.gaussian import Gaussian
from ..physics.samples import Samples
from ..physics.start import Start
from ..support.checks import InputError
from ..support.steps import step_count, time_step
from .case import Case
from .run_options import DEFAULT_TOLERANCE, checked_options, checked_seed

MOST_TIMES = 100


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
        given = checked_options(options)
        if "cell_size" in given:
            raise InputError("cell_size belongs to a Domain; between two walls, give the number of cells")
        if "memory" in given:
            raise InputError("memory belongs to a Domain; between two walls, the gradients take little of it")
        if start is None and "t_final" not in given:
            _check_steady(case, given)
        else:
            given |= _checked_in_time(case, start, given)
        sized = "particles" in given and ("duration" in given or "t_final" in given)
        if not sized:
            given.setdefault("tolerance", DEFAULT_TOLERANCE)
        return cls(case, checked_seed(seed), start=start, **given)

    def as_kept(self) -> Self:
        """Return it as a flow keeps it. A start of the user's own has functions, which no file or pickle holds."""
        return dataclasses.replace(self, start=self.start if isinstance(self.start, Gaussian) else None, threads=1)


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
