"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ...config import Crowd, Number, Sampled, Sorted, Study
from ...job import Job, Runs, seeded

TITLE = "Real gases"


class RealGas(Sampled):
    particles: Crowd
    collisions: Annotated[list[Annotated[float, Field(ge=0.1, le=1000), Number]], Sorted, Field(min_length=1)]

    @property
    def times(self) -> list[str]:
        return [f"{time:g}" for time in sorted({round(collisions, 1) for collisions in self.collisions})]


class RealGasConfig(Study):
    real_gas: RealGas


def compare(config: RealGasConfig, time: str, particles: int, first: int, last: int) -> Job:
    """Hard spheres whose pairs collide at 0.5|u|. A particle then collides about once in unit time."""
    seeds = seeded(config, f"real_gas/{float(time)}", particles, first, last)["seeds"]
    runs = Runs(
        seed=config.seed,
        temperature=[1, 1, 0.5],
        hard_sphere_rate=0.5,
        dt=0.1,
        t_final=float(time),
        particles=particles,
        seeds=seeds,
    )
    return Job(runs, runs.run_bytes + 150 * particles, 55 * runs.forward_seconds, reads_tapes=True)


def reader_of_tapes(config: RealGasConfig, variant: str, particles: int, first: int, last: int) -> Job:
    return compare(config, variant.removeprefix("t"), particles, first, last)


def largest_jobs(config: RealGasConfig) -> list[Job]:
    size = config.real_gas
    return [compare(config, size.times[-1], size.particles, 0, size.batch - 1)]
