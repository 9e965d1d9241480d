"""What a job's function is given, and how it stores its result."""

import contextlib
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from ..support import netcdf
from ..support.netcdf import Variable

SettingsType = TypeVar("SettingsType")


@dataclass
class Task(Generic[SettingsType]):
    kind: str
    settings: SettingsType
    inputs: dict[str, list[str]]
    """By their names in the rule."""
    outputs: list[str]
    threads: int = 1
    memory: int | None = None
    tape_room: tuple[int, int] = (0, 0)
    """The megabytes of its tapes, and the bound on all."""
    cpu_seconds: float = 0.0
    """The time spent computing: without start-up, compilation and file traffic."""
    attributes: dict[str, str] = field(default_factory=dict)
    """What its file has beside the usual ones."""

    @property
    def output(self) -> str:
        return self.outputs[0]

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        began = time.process_time()
        yield
        self.cpu_seconds += time.process_time() - began

    def write(self, title: str, variables: Mapping[str, Variable], **more_settings: Any) -> None:
        settings = TypeAdapter(type(self.settings)).dump_python(self.settings, exclude_none=True) | more_settings
        seed = settings.pop("seed")
        netcdf.write(
            self.output,
            variables,
            kind=self.kind,
            title=title,
            settings=settings,
            seed=seed,
            cpu_seconds=self.cpu_seconds,
            more_attributes=self.attributes,
        )
