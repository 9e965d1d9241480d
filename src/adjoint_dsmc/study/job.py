"""What decides a job's result, and what it needs of a machine. The logs of a study show how well the estimates hold."""

import math
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict

from ..support.checks import InputError
from ..support.sizes import GRID_BYTES, VECTOR_BYTES
from ..support.statistics import derived_seed
from .config import Particles, Study

BASE_MEMORY_MB = 870
"""Python, numba while it compiles and the plotting libraries; on a cluster, also two processes of Snakemake's own."""
BASE_MINUTES = 5
SLOWER_MACHINE = 4
"""Time is asked for a machine this many times slower than the one on which the estimates were measured."""
LONG_SECONDS = 120
"""Shorter jobs take one thread each: two jobs side by side do more than one job on two threads."""


class Settings(BaseModel):
    """All that decides a job's result, besides the code and its inputs. Its file stores them."""

    model_config = ConfigDict(frozen=True)
    seed: int


class Runs(Settings):
    """Forward runs that differ only in their seeds. The gas is Maxwell molecules, or else hard spheres."""

    temperature: list[float]
    collision_rate: float | None = None
    hard_sphere_rate: float | None = None
    dt: float
    t_final: float
    particles: Particles
    seeds: list[int]

    @property
    def collisions(self) -> float:
        return (self.collision_rate or 1.1) * self.t_final

    @property
    def forward_seconds(self) -> float:
        """Return the time of all the runs."""
        per_collision = 3e-8 if self.collision_rate else 8e-8
        return len(self.seeds) * (1e-3 + self.particles * (2e-8 + per_collision * self.collisions))

    @property
    def velocity_bytes(self) -> int:
        return VECTOR_BYTES * self.particles

    @property
    def run_bytes(self) -> float:
        """Return the bytes of one run with its tape. A real gas's tape has slots too, and is briefly held twice."""
        per_collision = 12 if self.collision_rate else 30
        return self.velocity_bytes + self.particles * 1.01 * per_collision * self.collisions + 1e5

    def delaunay_seconds(self, particles: int) -> float:
        return len(self.seeds) * 1e-4 * particles * self.t_final / self.dt

    def grid_seconds(self, points: int) -> float:
        """Return the time for one objective on all the runs."""
        return len(self.seeds) * 0.3 * (points / 20) ** 5.5 * self.t_final / self.dt

    def grid_bytes(self, points: int) -> float:
        return self.run_bytes + self.velocity_bytes + GRID_BYTES * points**3


def seeded(config: Study, purpose: str, particles: int, first: int = 0, last: int = 0) -> dict[str, Any]:
    """Return the fields of `Runs` at the study's physics. A run's seed depends only on its purpose and its index."""
    if last < first:
        raise InputError(f"runs{first}-{last}: the last run must not come before the first")
    seeds = [derived_seed(config.seed, purpose, index) for index in range(first, last + 1)]
    return {"seed": config.seed, **config.physics, "particles": particles, "seeds": seeds}


@dataclass(frozen=True)
class Job:
    settings: Settings
    memory_bytes: float = 0
    seconds: float = 0
    reads_tapes: bool = False
    one_thread: bool = False

    def threads(self, config: Study) -> int:
        return 1 if self.one_thread or self.seconds <= LONG_SECONDS else config.resources.threads

    def tape_mb(self, config: Study) -> int:
        if not (self.reads_tapes and config.resources.store_tapes and isinstance(self.settings, Runs)):
            return 0
        return math.ceil(len(self.settings.seeds) * self.settings.run_bytes / 1e6)

    def requests(self, config: Study, attempt: int = 1) -> dict[str, int]:
        """Return what to ask of the scheduler. Each retry asks for half as much again."""
        growth = 1.5 ** (attempt - 1)
        memory = math.ceil(growth * (BASE_MEMORY_MB + self.memory_bytes / 1e6))
        return {
            "mem_mb": memory,
            "runtime": math.ceil(growth * (BASE_MINUTES + SLOWER_MACHINE * self.seconds / 60)),
            "disk_mb": math.ceil(growth * (50 + self.tape_mb(config))),
            "machine_mb": memory,
            "tape_mb": 0 if config.resources.keep_tapes else self.tape_mb(config),
            "expected_seconds": math.ceil(0.5 + self.seconds),
        }

    def check(self, config: Study, stage: str, memory: float = math.inf) -> None:
        requests, bound = self.requests(config), config.resources.tape_disk_mb
        if requests["tape_mb"] > bound:
            raise InputError(
                f"resources.tape_disk_mb: one batch of {stage} needs {requests['tape_mb']} MB of tapes, and the bound "
                f"is {bound}. Raise it, lower {stage}.batch or the particles, or set resources.store_tapes to false"
            )
        if (needed := requests["mem_mb"] * 10**6) > memory:
            key = f"{stage}.particles" if isinstance(self.settings, Runs) else stage
            raise InputError(
                f"{key}: a job needs {needed} bytes ({needed / 1e9:.3g} GB) of memory, "
                f"but this machine has {memory / 1e9:.3g} GB"
            )
        if isinstance(runs := self.settings, Runs):
            for count in getattr(runs, "sizes", None) or [runs.particles]:
                if count % 2 and (runs.collision_rate or 0) * runs.dt > (count - 1) / count:
                    raise InputError(
                        f"{stage}.particles: at this dt every particle collides in each step, so make {count} even"
                    )
