"""This stage's settings, and what its jobs need. The flows' modules are loaded only by a study that has designs."""

import functools
import hashlib
import json
import warnings
from typing import TYPE_CHECKING, Annotated, Any

from ....support.problems import Problems, naming
from ....support.shipped import case_path
from ...config import Count, Name, Section, Study, named_once, place_of
from ...job import Job, Settings

if TYPE_CHECKING:
    from ....design.request import DesignRequest

TITLE = "Designs"
FLOWS_WORTH = 8
"""A design takes about as long as so many of its flows at its tolerance."""


class DesignEntry(Section):
    name: Name
    file: str
    tolerance: float | str | None = None
    modes: Count | None = None
    iterations: Count | None = None

    @functools.cached_property
    def planned(self) -> tuple[str, float, float]:
        """Its digest, and the bytes and the seconds that it needs. None depends on the seed."""
        from ....flows.domain.cost import cost_of
        from ....flows.domain.plan import plan_for

        request = request_for(self)
        costs = [cost_of(plan_for(flow, here=False)) for flow in request.flows]
        seconds = FLOWS_WORTH * sum(cost.seconds for cost in costs)
        return digest_of(request), max(cost.memory_bytes for cost in costs), seconds


class DesignsConfig(Study):
    designs: Annotated[list[DesignEntry], named_once("designs")]


class DesignSettings(Settings):
    entry: DesignEntry
    digest: str
    """Of all that it asks for. So an edit to a number in its files reruns it, and one to a comment does not."""


def request_for(entry: DesignEntry, seed: int = 0, threads: int = 1) -> "DesignRequest":
    from ....design.case_file import read_design
    from ....flows.case_file import setting_from

    path = case_path(entry.file)
    changes: dict[str, Any] = entry.model_dump(exclude_none=True, exclude={"name", "file"}) | {"seed": seed}
    if "tolerance" in changes:
        changes["tolerance"] = setting_from("tolerance", changes["tolerance"], path.parent)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the finished design has those about its case
        return read_design(path, changes, threads)[1]


def digest_of(request: "DesignRequest") -> str:
    asked = request.identity | {"design_seed": 0, "tolerance": request.tolerance, "iterations": request.iterations}
    return hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()[:12]


def design(config: DesignsConfig, name: str) -> Job:
    place = place_of(config.designs, name, "design")
    entry = config.designs[place]
    with naming(f"designs.{place} ({name})"):
        digest, memory_bytes, seconds = entry.planned
    return Job(DesignSettings(seed=config.seed, entry=entry, digest=digest), memory_bytes, seconds)


def largest_jobs(config: DesignsConfig) -> list[Job]:
    """Refuse with the problems of all."""
    problems = Problems()
    jobs = []
    for entry in config.designs:
        with problems.noting():
            jobs.append(design(config, entry.name))
    problems.refuse()
    return jobs
