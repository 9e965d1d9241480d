"""Runs one job of the plan, and logs what it used."""

import importlib
import json
import sys
import time
import traceback
from typing import Any

from threadpoolctl import threadpool_limits

from ..support.checks import InputError
from ..support.files import write_text
from ..support.machine import peak_memory
from .job import BASE_MEMORY_MB
from .task import Task


def perform(job: Any) -> None:
    """Run the job that Snakemake hands a script. A failure that the user can mend is reported without a traceback."""
    recipe, began = job.params.recipe, time.perf_counter()
    memory = max(1, int(job.resources.mem_mb) - BASE_MEMORY_MB) * 10**6
    task = Task(recipe["kind"], recipe["settings"], list(job.input), job.output[0], job.threads, memory)
    module, name = recipe["function"].split(":")
    try:
        function = getattr(importlib.import_module(f".{module}", __package__), name)
        with threadpool_limits(1):
            function(task)
    except (InputError, OSError, MemoryError) as error:
        print(f"Error: {error or 'out of memory'}", file=sys.stderr)
        _log(job, traceback.format_exc())
        sys.exit(1)
    used = {
        "cpu_seconds": time.process_time(),
        "work_seconds": task.cpu_seconds,
        "wall_seconds": time.perf_counter() - began,
        "peak_mb": peak_memory() / 1e6,
    }
    asked = {resource: int(job.resources[resource]) for resource in ("mem_mb", "runtime", "disk_mb")}
    _log(job, json.dumps(used | asked) + "\n")


def _log(job: Any, text: str) -> None:
    try:
        write_text(job.log[0], text)
    except OSError as error:
        print(f"Warning: {error}", file=sys.stderr)
