"""This stage's settings, and what its jobs need."""

from ...config import Sampled, Study
from ...job import Job, Runs, seeded

TITLE = "Time step"


class TimeStepConfig(Study):
    time_step: Sampled


def vary_step(config: TimeStepConfig, particles: int, first: int, last: int) -> Job:
    runs = Runs(**seeded(config, f"time_step/{particles}", particles, first, last))
    return Job(runs, runs.run_bytes + runs.velocity_bytes, 10 * runs.forward_seconds)


def largest_jobs(config: TimeStepConfig) -> list[Job]:
    return [vary_step(config, config.time_step.particles, 0, 0)]
