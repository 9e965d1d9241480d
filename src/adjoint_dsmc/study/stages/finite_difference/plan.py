"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ...config import Number, Particles, Sampled, Study
from ...job import Job, Runs, seeded

TITLE = "Finite differences"
REPLICAS_NOTE = "Here each run is a set of small replicas with that many particles in all, not one large run."
_SHIFTS = {"centre": (0, 0.0)} | {
    f"T{name}{offset:+g}": (axis, offset) for axis, name in enumerate("xyz") for offset in (-1.0, -0.5, 0.5, 1.0)
}
STARTS = list(_SHIFTS)
"""`Tx+0.5` has T_x raised by half a step."""


class FiniteDifferenceSection(Sampled):
    common_particles: Particles
    replicas: bool
    relative_step: Annotated[float, Field(gt=0, lt=1), Number]


class FiniteDifferenceConfig(Study):
    finite_difference: FiniteDifferenceSection


class Perturbed(Runs):
    temperatures: list[list[float]] | None = None
    """The starts that share each seed, for common random numbers."""
    replicas: bool | None = None
    """Whether each run is a set of replicas with as many particles."""


def _temperature(config: FiniteDifferenceConfig, start: str) -> list[float]:
    axis, offset = _SHIFTS[start]
    step = config.finite_difference.relative_step * min(config.temperature)
    return [float(f"{value + offset * step * (k == axis):.15g}") for k, value in enumerate(config.temperature)]


def perturbed(config: FiniteDifferenceConfig, temperature: str, particles: int, first: int, last: int) -> Job:
    """Each start has seeds of its own. With the temperature "common", one job takes all but the centre."""
    fields = seeded(config, f"finite_difference/{temperature}/{particles}", particles, first, last)
    starts = [_temperature(config, start) for start in (STARTS[1:] if temperature == "common" else [temperature])]
    fields |= {"temperatures": starts} if temperature == "common" else {"temperature": starts[0]}
    runs = Perturbed(**fields, replicas=config.finite_difference.replicas or None)
    if runs.replicas:
        return Job(runs, 2e8, len(starts) * runs.forward_seconds / 6)
    return Job(runs, runs.velocity_bytes, len(starts) * runs.forward_seconds)


def caption_note(config: FiniteDifferenceConfig) -> str:
    return REPLICAS_NOTE if config.finite_difference.replicas else ""


def largest_jobs(config: FiniteDifferenceConfig) -> list[Job]:
    size = config.finite_difference
    return [perturbed(config, "centre", particles, 0, 0) for particles in (size.particles, size.common_particles)]
