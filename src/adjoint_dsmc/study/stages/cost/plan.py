"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ....support.checks import InputError
from ....support.sizes import DELAUNAY_BYTES, GRID_BYTES
from ...config import Count, Crowd, Points, Several, Sorted, Stage, Study, chosen_for, one_or_by_name
from ...job import Job, Runs, seeded

TITLE = "Error and cost"
PARTICLE_METHODS = ("finite_difference", "finite_difference_common", "adjoint_dsmc", "dsmc_type", "sixth_moment")
TIMED_METHODS = ("adjoint_dsmc", "dsmc_type")
REPLICAS = "replicas"
RATE_METHODS = ("rate_adjoint_dsmc", "rate_moment_adjoint")
"""These differentiate in the collision rate, which only a score can."""
MESH = "dsmc_type_delaunay"
GRID_METHODS = ("grid", "grid_improved")
DELAUNAY_BATCH, RATE_BATCH = 4, 8
_FORWARD_RUNS = {"dsmc_type": 5, REPLICAS: 0.1, "rate_adjoint_dsmc": 5, "rate_moment_adjoint": 6}
"""A run with its gradient takes as long as about this many forward runs; for the other methods, 1.2."""


Counts = Annotated[list[Crowd], Sorted, Field(min_length=2)]
Grids = Annotated[list[Points], Sorted, Field(min_length=2)]


class CostSection(Stage):
    particles: Annotated[
        list[int] | dict[str, list[int]], one_or_by_name(Counts, (*PARTICLE_METHODS, REPLICAS, *RATE_METHODS))
    ]
    runs: Several
    batch: Count
    timed_particles: Annotated[list[Crowd], Sorted]
    delaunay_particles: Counts
    delaunay_runs: Several
    rate_runs: Several
    grid_points: Annotated[list[int] | dict[str, list[int]], one_or_by_name(Grids, GRID_METHODS)]

    def swept_particles(self, method: str) -> list[int]:
        return self.delaunay_particles if method == MESH else chosen_for(method, self.particles)


class CostConfig(Study):
    cost: CostSection


class TimedSweep(Runs):
    method: str
    sizes: list[int] | None = None
    """The particle counts of a particle method."""
    points: list[int] | None = None
    """The grids of a grid method."""


def measure(config: CostConfig, method: str, purpose: str, first: int, last: int) -> Job:
    """A job has one method, so that its peak memory is that method's. "timed" has too few runs for an error."""
    size = config.cost
    swept = size.swept_particles(method)
    if method in GRID_METHODS:
        fields = seeded(config, f"cost/{purpose}", swept[-1], first, last)
        points = chosen_for(method, size.grid_points)
        runs = TimedSweep(**fields, method=method, points=points)
        extra, seconds = GRID_BYTES * points[-1] ** 3, sum(map(runs.grid_seconds, points))
    else:
        sizes = size.timed_particles if purpose == "timed" else swept
        if method == REPLICAS:  # they are quick enough for an error at every size
            sizes = sorted({*swept, *size.timed_particles})
        if not sizes:
            raise InputError("cost.timed_particles: there are none")
        runs = TimedSweep(**seeded(config, f"cost/{purpose}", sizes[-1], first, last), method=method, sizes=sizes)
        extra, seconds = 0, _FORWARD_RUNS.get(method, 1.2) * runs.forward_seconds * sum(sizes) / sizes[-1]
        if method == MESH:
            extra, seconds = DELAUNAY_BYTES * sizes[-1], runs.delaunay_seconds(sum(sizes))
    memory = 5e7 if method == REPLICAS else runs.run_bytes + (64 if method in RATE_METHODS else 40) * runs.particles
    return Job(runs, memory + extra, seconds, one_thread=True)


def largest_jobs(config: CostConfig) -> list[Job]:
    timed = [measure(config, method, "timed", 0, 0) for method in TIMED_METHODS if config.cost.timed_particles]
    return timed + [
        measure(config, method, "sweep", 0, 0)
        for method in (*PARTICLE_METHODS, MESH, *GRID_METHODS, REPLICAS, *RATE_METHODS)
    ]
