"""This stage's settings, and what its jobs need."""

from ...config import Count, Sampled, Study, Triple
from ...job import Job, Runs, seeded

TITLE = "Optimisation"
EXAMPLES = ("matching", "inverse")
NOISE_RUNS = 200
NOISE_PARTICLES = 10**5
"""A few optimisations cannot tell their own error. So many runs of at most this size tell it to 5%."""


class Optimisation(Sampled):
    iterations: Count
    inverse_guess: Triple
    inverse_observed: Triple


class OptimisationConfig(Study):
    optimisation: Optimisation


class Example(Runs):
    example: str
    observed: list[float] | None = None
    iterations: int


def _runs(config: OptimisationConfig, example: str, purpose: str, particles: int, first: int, last: int) -> Example:
    size = config.optimisation
    fields = seeded(config, f"{purpose}/{particles}", particles, first, last)
    if example == "inverse":
        fields |= {"temperature": size.inverse_guess, "observed": size.inverse_observed}
    return Example(**fields, example=example, iterations=size.iterations)


def optimise(config: OptimisationConfig, example: str, particles: int, first: int, last: int) -> Job:
    runs = _runs(config, example, example, particles, first, last)
    solves = runs.iterations * (2.5 if example == "inverse" else 1)
    return Job(runs, runs.run_bytes + runs.velocity_bytes, 2 * solves * runs.forward_seconds)


def noise(config: OptimisationConfig, example: str) -> Job:
    particles = min(config.optimisation.particles, NOISE_PARTICLES)
    runs = _runs(config, example, f"optimum_noise/{example}", particles, 0, NOISE_RUNS - 1)
    return Job(runs, runs.run_bytes + runs.velocity_bytes, 2 * runs.forward_seconds)


def largest_jobs(config: OptimisationConfig) -> list[Job]:
    return [optimise(config, "inverse", config.optimisation.particles, 0, 0)]
