"""This stage's settings, and what its jobs need."""

from ...config import Count, Sampled, Study, Triple
from ...job import Job, Runs, seeded

TITLE = "Optimisation"
EXAMPLES = ("matching", "inverse")


class Optimisation(Sampled):
    iterations: Count
    inverse_guess: Triple
    inverse_observed: Triple


class Config(Study):
    optimisation: Optimisation


class Example(Runs):
    example: str
    observed: list[float] | None = None
    iterations: int


def optimise(config: Config, example: str, particles: int, first: int, last: int) -> Job:
    size, fields = config.optimisation, seeded(config, f"{example}/{particles}", particles, first, last)
    if example == "inverse":
        fields |= {"temperature": size.inverse_guess, "observed": size.inverse_observed}
    runs = Example(**fields, example=example, iterations=size.iterations)
    solves = size.iterations * (2.5 if example == "inverse" else 1)
    return Job(runs, runs.run_bytes + runs.velocity_bytes, 2 * solves * runs.forward_seconds)


def largest_jobs(config: Config) -> list[Job]:
    return [optimise(config, "inverse", config.optimisation.particles, 0, 0)]
