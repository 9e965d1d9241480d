"""This stage's settings, and what its jobs need."""

from ...config import Sampled, Study
from ...job import Job, Runs, seeded

TITLE = "Forward DSMC"


class MomentsConfig(Study):
    moments: Sampled


def final(config: MomentsConfig, particles: int, first: int, last: int) -> Job:
    runs = Runs(**seeded(config, f"moments/{particles}", particles, first, last))
    return Job(runs, runs.velocity_bytes, runs.forward_seconds)


def relaxation(config: MomentsConfig, particles: int) -> Job:
    runs = Runs(**seeded(config, "relaxation", particles, 0, 7))
    return Job(runs, runs.velocity_bytes, 10 * runs.forward_seconds)


def example(config: MomentsConfig) -> Job:
    return Job(Runs(**seeded(config, "example", 1000)))


def largest_jobs(config: MomentsConfig) -> list[Job]:
    return [relaxation(config, config.moments.particles)]
