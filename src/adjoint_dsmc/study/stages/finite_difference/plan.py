"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ...config import Number, Particles, Sampled, Study
from ...job import Job, Runs, seeded

TITLE = "Finite differences"
_SHIFTS = {"centre": (0, 0.0)} | {
    f"T{name}{offset:+g}": (axis, offset) for axis, name in enumerate("xyz") for offset in (-1.0, -0.5, 0.5, 1.0)
}
STARTS = list(_SHIFTS)
"""`Tx+0.5` has T_x raised by half a step."""


class FiniteDifference(Sampled):
    common_particles: Particles
    relative_step: Annotated[float, Field(gt=0, lt=1), Number]


class Config(Study):
    finite_difference: FiniteDifference


class Perturbed(Runs):
    temperatures: list[list[float]] | None = None
    """The starts that share each seed, for common random numbers."""


def _temperature(config: Config, start: str) -> list[float]:
    (axis, offset), step = _SHIFTS[start], config.finite_difference.relative_step * min(config.temperature)
    return [float(f"{value + offset * step * (k == axis):.15g}") for k, value in enumerate(config.temperature)]


def perturbed(config: Config, temperature: str, particles: int, first: int, last: int) -> Job:
    """Each start has seeds of its own. With the temperature "common", one job takes all but the centre."""
    fields = seeded(config, f"finite_difference/{temperature}/{particles}", particles, first, last)
    if temperature == "common":
        runs = Perturbed(**fields, temperatures=[_temperature(config, start) for start in STARTS[1:]])
        return Job(runs, runs.velocity_bytes, len(STARTS[1:]) * runs.forward_seconds)
    fields["temperature"] = _temperature(config, temperature)
    runs = Perturbed(**fields)
    return Job(runs, runs.velocity_bytes, runs.forward_seconds)


def largest_jobs(config: Config) -> list[Job]:
    size = config.finite_difference
    return [perturbed(config, "centre", particles, 0, 0) for particles in (size.particles, size.common_particles)]
