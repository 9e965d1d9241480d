"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ...config import Number, Points, Stage, Study
from ...job import Job, Runs, seeded

TITLE = "The two adjoints"


class Fields(Stage):
    particles: Annotated[int, Field(ge=10**4, lt=2**31), Number]
    points: Points


class Config(Study):
    fields: Fields


class OnGrid(Runs):
    points: Points


def solve(config: Config, particles: int, points: int) -> Job:
    run = OnGrid(**seeded(config, "fields", particles), points=points)
    memory, seconds = run.grid_bytes(points) + 32 * particles, run.grid_seconds(points) + 10 * run.forward_seconds
    return Job(run, memory, seconds, reads_tapes=True)


def reader_of_tapes(config: Config, variant: str, particles: int, points: int) -> Job:
    return solve(config, particles, points)


def largest_jobs(config: Config) -> list[Job]:
    return [solve(config, config.fields.particles, config.fields.points)]
