"""This stage's settings, and what its jobs need."""

from ....support.sizes import WIDEST_SWEEP
from ...config import Sampled, Study
from ...job import BASE_MEMORY_MB, Job, Runs, seeded

TITLE = "Adjoint DSMC"


class AdjointConfig(Study):
    adjoint: Sampled


def differentiate(config: AdjointConfig, particles: int, first: int, last: int) -> Job:
    """Ask for the memory of a run, and of as many adjoints at once as `resources.job_memory_mb` allows."""
    runs = Runs(**seeded(config, f"adjoint/{particles}", particles, first, last))
    spare = (config.resources.job_memory_mb - BASE_MEMORY_MB) * 1e6 - runs.run_bytes
    width = min(max(spare // runs.velocity_bytes, 1), WIDEST_SWEEP)
    return Job(runs, runs.run_bytes + width * runs.velocity_bytes, 4 * runs.forward_seconds, reads_tapes=True)


def reader_of_tapes(config: AdjointConfig, variant: str, particles: int, first: int, last: int) -> Job:
    return differentiate(config, particles, first, last)


def largest_jobs(config: AdjointConfig) -> list[Job]:
    return [differentiate(config, config.adjoint.particles, 0, config.adjoint.batch - 1)]
