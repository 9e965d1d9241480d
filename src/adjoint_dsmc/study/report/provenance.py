"""The commit, the machine and the CPU time of each stage."""

from typing import NamedTuple

from ..origins import origins_of, own_origin
from ..summaries import Summaries


class StageOrigin(NamedTuple):
    commits: list[str]
    """Of its runs and its summary."""
    machines: list[str]
    """Of its runs."""
    cpu_seconds: float


def by_stage(summaries: Summaries) -> dict[str, StageOrigin]:
    """A summary may read another stage's runs. Their time counts for that stage alone."""
    stages = {}
    for stage, summary in summaries.items():
        read = origins_of(summary.attrs)
        own = [origin for origin in read if origin.kind == stage or origin.kind not in summaries]
        stages[stage] = StageOrigin(
            commits=sorted({origin.commit for origin in (*read, own_origin(summary.attrs))}),
            machines=sorted({origin.machine for origin in own}),
            cpu_seconds=sum(origin.cpu_seconds for origin in own),
        )
    return stages
