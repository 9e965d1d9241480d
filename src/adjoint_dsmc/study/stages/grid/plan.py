"""This stage's settings, and what its jobs need."""

from typing import Any

from ....gradients.remedies import Remedies
from ...config import Particles, Points, Stage, Study
from ...job import Job, Runs, seeded
from ...names import OBJECTIVES

TITLE = "Grid scheme"
NOISE_POINTS = 10
_PUBLISHED: dict[str, list[str]] = {"published": []}
_IMPROVED = {"improved": list(Remedies._fields)}
_ABLATION = _PUBLISHED | _IMPROVED | {"published, constant outside": ["constant_outside"]}
_ABLATION |= {f"published with remedy {name}": [name] for name in Remedies._fields}
SCHEMES = {"published": _PUBLISHED, "improved": _IMPROVED, "ablation": _ABLATION, "noise": _PUBLISHED}
"""The variants that a job solves, each with its remedies. "noise" has six small runs, for the sampling error."""


class GridSection(Stage):
    particles: Particles
    published_points: Points
    improved_points: Points
    improved_particles: Particles
    ablation_points: Points

    def of(self, scheme: str) -> dict[str, Any]:
        """Return the wildcards of the run that the summary reads."""
        particles, points = {
            "published": (self.particles, self.published_points),
            "improved": (self.improved_particles, self.improved_points),
            "ablation": (self.improved_particles, self.ablation_points),
            "noise": (min(self.improved_particles, 10**6), NOISE_POINTS),
        }[scheme]
        return {"scheme": scheme, "particles": particles, "points": points}


class GridConfig(Study):
    grid: GridSection


class Variants(Runs):
    points: Points
    variants: dict[str, list[str]]
    objectives: list[str]


def differentiate(config: GridConfig, scheme: str, particles: int, points: int) -> Job:
    fields = seeded(config, "grid_noise", particles, 0, 5) if scheme == "noise" else seeded(config, "grid", particles)
    objectives = ["T_z", "m4_y"] if scheme == "ablation" else OBJECTIVES
    runs = Variants(**fields, points=points, variants=SCHEMES[scheme], objectives=objectives)
    seconds = len(runs.variants) * (len(objectives) * runs.grid_seconds(points) + 5 * runs.forward_seconds)
    return Job(runs, runs.grid_bytes(points), seconds, reads_tapes=True)


reader_of_tapes = differentiate


def largest_jobs(config: GridConfig) -> list[Job]:
    return [differentiate(config, **config.grid.of(scheme)) for scheme in SCHEMES]
