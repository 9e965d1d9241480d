"""Turns ensembles of runs into jobs: batches of seeds, their tapes, and what they need of a machine."""

from collections.abc import Iterator
from typing import Any

from ..support.checks import InputError
from ..support.sizes import VECTOR_BYTES, WIDEST_SWEEP
from ..support.statistics import derived_seed
from .config import Config
from .estimates import forward_seconds, run_bytes
from .job import BASE_MEMORY_MB, Job

LONG_SECONDS = 120
"""Shorter jobs take one thread each: two jobs side by side do more than one job on two threads."""


class Scheduler:
    def __init__(self, config: Config, folder: str) -> None:
        self.config, self.folder = config, folder
        self.jobs: dict[str, Job] = {}
        self.kernels = self._add(Job("kernels", "all", "jobs.kernels:compile_all", {}, f"{folder}/runs/kernels.txt"))

    def batches(self, purpose: str, runs: int, batch: int) -> Iterator[tuple[str, list[int]]]:
        """Yield each batch's label and seeds. Batches are always whole, so more runs never change one that exists."""
        for first in range(0, runs, batch):
            seeds = [derived_seed(self.config.seed, purpose, index) for index in range(first, first + batch)]
            yield f"runs{first}-{first + batch - 1}", seeds

    def sweep_bytes(self, settings: dict[str, Any]) -> float:
        """Return the bytes of a run and of as many adjoints at once as a job's memory allows."""
        column, held = VECTOR_BYTES * settings["particles"], run_bytes(settings)
        spare = (self.config.resources.job_memory_mb - BASE_MEMORY_MB) * 1e6 - held
        return held + column * min(max(spare // column, 1), WIDEST_SWEEP)

    def add(
        self,
        rule: str,
        label: str,
        function: str,
        settings: dict[str, Any],
        *,
        memory: float,
        seconds: float,
        reads_tapes: bool = False,
        files: tuple[str, ...] = (),
    ) -> str:
        """Add a job, with a forward job before it if it reads tapes. Returns its output."""
        limits, settings = self.config.resources, {"seed": self.config.seed, **settings}
        self._require_step(rule, settings)
        threads = limits.threads if seconds > LONG_SECONDS and rule != "cost" else 1
        inputs, tape_bytes = (self.kernels, *files), 0.0
        if reads_tapes and limits.store_tapes:
            tape_bytes = len(settings["seeds"]) * run_bytes(settings)
            if tape_bytes > limits.tape_disk_mb * 1e6:
                raise InputError(
                    f"resources.tape_disk_mb: one batch of {rule} needs {tape_bytes / 1e6:.0f} MB of tapes, "
                    f"and the bound is {limits.tape_disk_mb}. Raise it, lower {rule}.batch or the particles, "
                    "or set resources.store_tapes to false"
                )
            # The producer asks for what its reader does, so that the reader can always take its place at once.
            tapes = f"{self.folder}/tapes/{rule}-{label}"
            writing = len(settings["seeds"]) * 4 * forward_seconds(settings)
            needs = memory, writing, tape_bytes, threads
            self._add(Job("forward", f"{rule}-{label}", "jobs.forward:write_tapes", settings, tapes, inputs, *needs))
            inputs = (*inputs, tapes)
        output = f"{self.folder}/runs/{rule}/{label}.nc"
        return self._add(
            Job(rule, label, f"jobs.{function}", settings, output, inputs, memory, seconds, tape_bytes, threads)
        )

    def _add(self, job: Job) -> str:
        self.jobs[job.output] = job
        return job.output

    @staticmethod
    def _require_step(rule: str, settings: dict[str, Any]) -> None:
        share = settings.get("collision_rate", 0) * settings.get("dt", 0)
        for count in settings.get("sizes", [settings.get("particles", 2)]):
            if count % 2 and share > (count - 1) / count:
                raise InputError(
                    f"{rule}.particles: at this dt every particle collides in each step, so make {count} even"
                )
