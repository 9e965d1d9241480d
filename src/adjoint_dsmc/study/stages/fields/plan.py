"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ...config import Number, Points, Stage, Study
from ...job import Job, Runs, seeded

TITLE = "The two adjoints"


class Fields(Stage):
    particles: Annotated[int, Field(ge=10**4, lt=2**31), Number]
    points: Points


class FieldsConfig(Study):
    fields: Fields


class FieldsRun(Runs):
    points: Points


def solve(config: FieldsConfig, particles: int, points: int) -> Job:
    run = FieldsRun(**seeded(config, "fields", particles), points=points)
    memory, seconds = run.grid_bytes(points) + 32 * particles, run.grid_seconds(points) + 10 * run.forward_seconds
    return Job(run, memory, seconds, reads_tapes=True)


def reader_of_tapes(config: FieldsConfig, variant: str, particles: int, points: int) -> Job:
    return solve(config, particles, points)


def largest_jobs(config: FieldsConfig) -> list[Job]:
    return [solve(config, config.fields.particles, config.fields.points)]
