"""This stage's settings, and what its jobs need."""

from ...config import Crowd, Points, Stage, Study
from ...job import Job, Runs, seeded
from ...names import OBJECTIVES

TITLE = "One tape, three solvers"
SOLVERS = ("adjoint_dsmc", "dsmc_type", "grid_improved")


class SharedTapeSection(Stage):
    particles: Crowd
    points: Points


class SharedTapeConfig(Study):
    shared_tape: SharedTapeSection


class GridRun(Runs):
    points: Points


def record(config: SharedTapeConfig, particles: int) -> Job:
    run = Runs(**seeded(config, "shared_tape", particles))
    return Job(run, run.run_bytes, 2 * run.forward_seconds)


def by_particles(config: SharedTapeConfig, particles: int) -> Job:
    run = Runs(**seeded(config, "shared_tape", particles))
    return Job(run, run.run_bytes + 3 * run.velocity_bytes, 10 * run.forward_seconds)


def by_grid(config: SharedTapeConfig, particles: int, points: int) -> Job:
    run = GridRun(**seeded(config, "shared_tape", particles), points=points)
    return Job(run, run.grid_bytes(points), len(OBJECTIVES) * run.grid_seconds(points))


def largest_jobs(config: SharedTapeConfig) -> list[Job]:
    size = config.shared_tape
    return [by_particles(config, size.particles), by_grid(config, size.particles, size.points)]
