"""One job of the study, as the plan describes it and the workflow runs it."""

import math
from dataclasses import dataclass, field
from typing import Any

from .source_hash import source_hash

BASE_MEMORY_MB = 600
"""Python, numba while it compiles, and the plotting libraries."""
BASE_MINUTES = 5
SLOWER_MACHINE = 4
"""Time is asked for a machine this many times slower than the one on which the estimates were measured."""


@dataclass(frozen=True)
class Job:
    rule: str
    label: str
    function: str
    """What the worker calls, as `module:name` within this package."""
    settings: dict[str, Any]
    """All that decides the result, besides the code and the inputs."""
    output: str
    inputs: tuple[str, ...] = ()
    memory_bytes: float = 0
    seconds: float = 0
    tape_bytes: float = 0
    threads: int = 1
    exhibits: tuple[str, ...] = field(default=())
    """The tables and figures that it also writes."""

    def recipe(self) -> dict[str, Any]:
        """Return the job's `params`. A change in any of them reruns it."""
        code = source_hash(f"{__package__}.{self.function.partition(':')[0]}")
        return {"function": self.function, "kind": self.rule, "settings": self.settings, "code": code}

    def request(self, resource: str, attempt: int = 1) -> int:
        """Return how much to ask of the scheduler. Each retry asks for half as much again."""
        tape_mb = math.ceil(self.tape_bytes / 1e6)
        if resource == "tape_mb":
            return tape_mb
        first = {
            "mem_mb": BASE_MEMORY_MB + self.memory_bytes / 1e6,
            "runtime": BASE_MINUTES + SLOWER_MACHINE * self.seconds / 60,
            "disk_mb": 50 + tape_mb,
        }
        return math.ceil(first[resource] * 1.5 ** (attempt - 1))
