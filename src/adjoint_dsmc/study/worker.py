"""Runs the function that a rule names, and logs what it used."""

import contextlib
import importlib
import json
import os
import time
import traceback
from collections.abc import Callable
from typing import Any, get_args, get_type_hints

import psutil
from pydantic import TypeAdapter
from threadpoolctl import threadpool_limits

from ..support.checks import InputError
from ..support.console import remark, tolerate_any_locale
from ..support.files import write_text
from ..support.machine import peak_memory
from ..support.memory import out_of_memory, process_memory
from .job import BASE_MEMORY_MB
from .tapes import release_room
from .task import Task


def perform(job: Any) -> int:
    """Run the job that Snakemake hands a script, and return its exit status.

    A failure shows its cause in one line; the log has the rest.
    """
    began = time.perf_counter()
    try:
        module, name = job.params.call.split(":")
        function = getattr(importlib.import_module(module), name)
        task = _task_for(function, job)
        with threadpool_limits(1):
            function(task)
        for folder in task.inputs.get("tapes", ()):
            release_room(folder)
    except Exception as error:
        tolerate_any_locale()
        remark(f"Error: {_cause(error)}")
        _log(job, f"{traceback.format_exc()}\nError: {_cause(error)}\n")
        return 1
    used = {
        "cpu_seconds": time.process_time(),
        "work_seconds": task.cpu_seconds,
        "wall_seconds": time.perf_counter() - began,
        "peak_mb": (peak_memory() + _launchers_memory()) / 1e6,
    }
    asked = {name: int(job.resources[name]) for name in ("mem_mb", "runtime", "disk_mb", "expected_seconds")}
    _log(job, json.dumps(used | asked) + "\n")
    return 0


def _task_for(function: Callable[..., None], job: Any) -> Task[Any]:
    """A function that takes a `Task[Runs]` gets its settings as `Runs`."""
    (settings_type,) = get_args(get_type_hints(function)["task"])
    settings = TypeAdapter(settings_type).validate_python(job.params.settings)
    inputs = {name: [paths] if isinstance(paths, str) else list(paths) for name, paths in job.input.items()}
    memory = max(1, int(job.resources.mem_mb) - BASE_MEMORY_MB) * 10**6
    tape_room = job.resources.tape_mb, job.resources.get("tape_bound_mb", 0)
    return Task(job.rule, settings, inputs, list(job.output), job.threads, min(memory, process_memory()), tape_room)


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return out_of_memory(error)
    return str(error) if isinstance(error, InputError | OSError) else f"{type(error).__name__}: {error}"


def _launchers_memory() -> int:
    """Return the bytes of Snakemake's own processes in this Slurm job, which count against its request too."""
    if not (own := os.environ.get("SLURM_JOB_ID")):
        return 0
    total = 0
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            if "--target-jobs" in process.cmdline() and process.environ().get("SLURM_JOB_ID") == own:
                total += process.memory_info().rss
    return total


def _log(job: Any, text: str) -> None:
    try:
        write_text(job.log[0], text.encode(errors="backslashreplace").decode())
    except OSError as error:
        remark(f"Warning: {error}")
