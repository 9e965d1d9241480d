"""What a job's function is given, and how it stores its result."""

import contextlib
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..support import netcdf
from ..support.netcdf import Variable


@dataclass
class Task:
    kind: str
    settings: dict[str, Any]
    inputs: list[str]
    output: str
    threads: int = 1
    memory: int | None = None
    cpu_seconds: float = 0.0
    """The time spent computing: without start-up, compilation and file traffic."""

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        began = time.process_time()
        yield
        self.cpu_seconds += time.process_time() - began

    def write(self, title: str, variables: Mapping[str, Variable], upstream_seconds: float = 0.0) -> None:
        settings = {key: value for key, value in self.settings.items() if key not in ("seed", "inputs")}
        seed, seconds = self.settings["seed"], self.cpu_seconds + upstream_seconds
        netcdf.write(
            self.output, variables, kind=self.kind, title=title, settings=settings, seed=seed, cpu_seconds=seconds
        )
