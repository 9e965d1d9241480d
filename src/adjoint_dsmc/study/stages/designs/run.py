"""A design that the study's configuration lists."""

import shutil
from pathlib import Path

from ....design.run import run_design
from ....support.provenance import code_version
from ....support.statistics import derived_seed
from ...kernels import load_domain_kernels
from ...task import Task
from .plan import DesignSettings, digest_of, request_for


def design(task: Task[DesignSettings]) -> None:
    """Snakemake removes a killed job's outputs. So the trials are kept apart, where a rerun of the same finds them."""
    settings = task.settings
    request = request_for(settings.entry, settings.seed, task.threads)
    folder = Path(task.output).parent
    label = derived_seed(settings.seed, digest_of(request), code_version())
    unfinished = folder.parents[1] / "runs" / "design" / f"{folder.name}-{label:x}"
    load_domain_kernels()
    with task.working():
        finished = run_design(request, unfinished)
    finished.save(folder)
    shutil.rmtree(unfinished)
