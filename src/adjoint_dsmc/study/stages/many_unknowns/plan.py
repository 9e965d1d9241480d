"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ...config import Count, Crowd, Number, Stage, Study
from ...job import Job, Settings

TITLE = "Many unknowns"


class ManyUnknowns(Stage):
    particles: Crowd
    data_particles: Crowd
    centres: Count
    iterations: Count
    regularisation: Annotated[float, Field(ge=0), Number]


class ManyUnknownsConfig(Study):
    many_unknowns: ManyUnknowns


class Recovery(Settings):
    particles: int
    data_particles: int
    centres: int
    iterations: int
    regularisation: float


def recover(config: ManyUnknownsConfig) -> Job:
    own = Recovery(seed=config.seed, **config.many_unknowns.model_dump(exclude={"enabled"}))
    return Job(
        own, 200 * max(own.particles, own.data_particles), 4e-6 * (own.particles * own.iterations + own.data_particles)
    )


def largest_jobs(config: ManyUnknownsConfig) -> list[Job]:
    return [recover(config)]
