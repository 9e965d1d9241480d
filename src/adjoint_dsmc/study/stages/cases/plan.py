"""This stage's settings, and what its jobs need. The flows' modules are loaded only by a study that has cases."""

import functools
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ....support.checks import InputError
from ....support.console import remark
from ....support.problems import Problems, naming
from ....support.shipped import case_path
from ...config import Count, Name, Section, Study, named_once, place_of
from ...job import Job, Settings
from .records import Point, Sweep

TITLE = "Cases"
MOST_OF_VALUES = 5e7
"""In bytes, on the tape of a domain."""
_warn_once = functools.cache(remark)


def _keys_with_values(given: Any) -> Any:
    if not isinstance(given, dict | None):
        raise ValueError(f"must be keys with their values, as in {{pressure: [1, 10, 100]}}, not {given!r}")
    return given or {}


class CaseEntry(Section):
    name: Name
    file: str
    runs: Count = 1
    tolerance: float | str | None = None
    sweep: Annotated[dict[Any, Any], BeforeValidator(_keys_with_values)] = Field(default_factory=dict)

    @functools.cached_property
    def planned(self) -> Sweep:
        from .sweep import read_sweep

        changes = {} if self.tolerance is None else {"tolerance": self.tolerance}
        return read_sweep(case_path(self.file), self.sweep, changes)


class CasesConfig(Study):
    cases: Annotated[list[CaseEntry], named_once("cases")]


class CaseRun(Settings):
    case: dict[str, Any]


class CaseSummary(Settings):
    name: str
    file: str
    runs: int
    sweep: Sweep


def _sweeps(config: CasesConfig) -> dict[str, Sweep]:
    """Return them by name, or refuse with the problems of all."""
    problems = Problems()
    sweeps = {}
    for index, entry in enumerate(config.cases):
        with problems.noting(), naming(f"cases.{index} ({entry.name})"):
            sweeps[entry.name] = entry.planned
    problems.refuse()
    return sweeps


def _entry(config: CasesConfig, name: str) -> CaseEntry:
    return config.cases[place_of(config.cases, name, "case")]


def _point(config: CasesConfig, name: str) -> Point:
    for sweep in _sweeps(config).values():
        for point in sweep.points:
            if point.name == name:
                return point
    raise InputError(f"cases: none has the point {name}. Has a case file or a sweep changed since it was planned?")


def wildcards_of(config: CasesConfig, name: str) -> dict[str, Any]:
    """Return those of a case's points and flows. What is doubtful about the case is said now, before they run."""
    from .sweep import gathered

    runs = _entry(config, name).runs
    points = _sweeps(config)[name].points
    for doubt in gathered([point.doubts for point in points], points):
        _warn_once(f"Warning: case {name}: {doubt}")
    return {"point": [point.name for point in points], "runs": runs, "run": range(runs)}


def domain_points(config: CasesConfig, name: str) -> dict[str, Any]:
    """Return the wildcards of the jobs that draw a case's fields. A slab has none."""
    wildcards = wildcards_of(config, name)
    return wildcards if _sweeps(config)[name].domain else wildcards | {"point": []}


def in_domain(config: CasesConfig, point: str, run: str) -> bool:
    return _point(config, point).in_domain


def forward(config: CasesConfig, point: str, run: str) -> Job:
    found = _point(config, point)
    settings = CaseRun(seed=found.seed(config.seed, int(run)), case=found.settings)
    return Job(settings, found.memory_bytes, found.seconds)


def adjoint(config: CasesConfig, point: str, runs: str) -> Job:
    found = _point(config, point)
    tape_bytes = int(runs) * found.tape_bytes
    if found.in_domain:
        return Job(Settings(seed=config.seed), 4 * found.tape_bytes, 5 + 2e-8 * tape_bytes, one_thread=True)
    return Job(Settings(seed=config.seed), 6 * tape_bytes, 2 + 3e-7 * tape_bytes, one_thread=True)


def fields(config: CasesConfig, point: str, runs: str) -> Job:
    """It keeps only the values of each flow, which are a small part of a tape with gradients."""
    tape_bytes = _point(config, point).tape_bytes
    of_values = (int(runs) + 1) * min(tape_bytes, MOST_OF_VALUES)
    return Job(Settings(seed=config.seed), 2 * tape_bytes + 6 * of_values, 4 + 1e-7 * of_values, one_thread=True)


def summary(config: CasesConfig, name: str) -> Job:
    entry = _entry(config, name)
    sweep = _sweeps(config)[name].without_outlines()
    settings = CaseSummary(seed=config.seed, name=name, file=entry.file, runs=entry.runs, sweep=sweep)
    return Job(settings, 2e5 * len(sweep.points), 3 + 0.2 * len(sweep.points), one_thread=True)


def largest_jobs(config: CasesConfig) -> list[Job]:
    jobs = []
    for name, sweep in _sweeps(config).items():
        point = max(sweep.points, key=lambda point: point.memory_bytes).name
        runs = str(_entry(config, name).runs)
        jobs += [forward(config, point, "0"), adjoint(config, point, runs)]
        jobs += [fields(config, point, runs)] if sweep.domain else []
    return jobs
