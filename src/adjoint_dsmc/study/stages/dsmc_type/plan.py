"""This stage's settings, and what its jobs need."""

from ....support.sizes import DELAUNAY_BYTES
from ...config import Crowd, Ensemble, Sampled, Study
from ...job import Job, Runs, seeded

TITLE = "DSMC-type scheme"
ESTIMATORS = {"regression": ["regression"], "delaunay": ["regression", "delaunay"]}
"""The mesh's runs get the regression too, to compare the two."""


class Delaunay(Ensemble):
    particles: Crowd


class DsmcTypeSection(Sampled):
    delaunay: Delaunay


class DsmcTypeConfig(Study):
    dsmc_type: DsmcTypeSection


class EstimatorRuns(Runs):
    estimators: list[str]


def differentiate(config: DsmcTypeConfig, estimator: str, particles: int, first: int, last: int) -> Job:
    purpose, meshed = ("delaunay", particles) if estimator == "delaunay" else ("dsmc_type", 0)
    runs = EstimatorRuns(
        **seeded(config, f"{purpose}/{particles}", particles, first, last), estimators=ESTIMATORS[estimator]
    )
    memory = runs.run_bytes + 80 * particles + DELAUNAY_BYTES * meshed
    return Job(runs, memory, 12 * runs.forward_seconds + runs.delaunay_seconds(meshed), reads_tapes=True)


reader_of_tapes = differentiate


def largest_jobs(config: DsmcTypeConfig) -> list[Job]:
    sizes = {"regression": config.dsmc_type, "delaunay": config.dsmc_type.delaunay}
    return [differentiate(config, name, size.particles, 0, size.batch - 1) for name, size in sizes.items()]
