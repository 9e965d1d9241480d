"""Compiles the kernels that the stages import, once, before the jobs that would otherwise each do it."""

import gc
import importlib
from pathlib import Path

from ..kernels.jit import load_kernels
from ..support.files import write_text
from ..support.provenance import code_version
from .job import Settings
from .task import Task


def compile_all(task: Task[Settings]) -> None:
    gc.set_threshold(50_000)  # numba makes millions of small objects
    for path in sorted(Path(__file__).parent.glob("stages/*/run.py")):
        importlib.import_module(f".stages.{path.parent.name}.run", __package__)
    load_kernels()
    write_text(task.output, f"first compiled for adjoint-dsmc {code_version()}\n")


def compile_for_domains(task: Task[Settings]) -> None:
    gc.set_threshold(50_000)
    importlib.import_module(".stages.cases.run", __package__)
    load_domain_kernels()
    write_text(task.output, f"first compiled for adjoint-dsmc {code_version()}\n")


def load_domain_kernels() -> None:
    """The solver imports them only when it runs a domain, so that nothing else waits for their compilation."""
    importlib.import_module("..flows.domain.run", __package__)
    load_kernels()
