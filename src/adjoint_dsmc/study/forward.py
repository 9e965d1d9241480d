"""The plan of the forward job that writes a solver's tapes."""

import dataclasses
import re

from ..support.checks import InputError
from .config import Study
from .job import Job, Runs
from .loading import plans


def writer_of_tapes(config: Study, reader: str, particles: int, batch: str) -> Job:
    """Ask for what the reader does, so that it can always take this job's place at once.

    `reader` is a stage, perhaps with a variant, as in `dsmc_type-delaunay`. `batch` is like `runs0-7` or `points30`.
    """
    stage, _, variant = reader.partition("-")
    try:
        job = plans()[stage].reader_of_tapes(config, variant, particles, *map(int, re.findall(r"\d+", batch)))
    except (KeyError, AttributeError, TypeError):
        raise InputError(f"no rule reads the tapes {reader}-N{particles}-{batch}") from None
    runs = Runs(**job.settings.model_dump())
    return dataclasses.replace(job, settings=runs, seconds=2 * runs.forward_seconds)
