"""This stage's settings, and what its jobs need."""

import math
from typing import Annotated, Literal

from pydantic import Field

from ....support.checks import InputError, suggestion
from ....support.statistics import derived_seed
from ...config import Count, Number, Sorted, Stage, Study
from ...job import Job, Settings
from .references import OTHER_FLOWS, SPARTAS_KNUDSEN

TITLE = "Gases, walls and domains"
GRADIENTS_BYTES = 7e8


class Applications(Stage):
    domains: list[Literal["cylinder", "sphere", "tube", "channel"]] = Field(min_length=1)
    knudsen: Annotated[list[Annotated[float, Field(ge=0.05, le=100), Number]], Sorted]
    others: list[Literal["nitrogen", "mixture", "wall", "hypersonic"]]
    runs: Count
    tolerance: Annotated[float, Field(ge=1e-3, le=0.1), Number]
    durations: Annotated[list[Annotated[float, Field(ge=1, le=1e4), Number]], Sorted, Field(min_length=1)]

    @property
    def flows(self) -> dict[str, tuple[str, float | None]]:
        """Each setup and its Knudsen number, by name. A domain always has SPARTA's, and one without collisions."""
        swept = {
            f"{setup}-Kn{knudsen:g}": (setup, knudsen)
            for setup in self.domains
            for knudsen in sorted({*self.knudsen, SPARTAS_KNUDSEN[setup], math.inf})
        }
        return swept | {setup: (setup, None) for name in self.others for setup in OTHER_FLOWS[name]}


class ApplicationsConfig(Study):
    applications: Applications


class Application(Settings):
    setup: str
    inverse_knudsen: float | None = None
    """Of a swept domain. JSON has no infinity."""
    tolerance: float

    @property
    def knudsen(self) -> float | None:
        if self.inverse_knudsen is None:
            return None
        return float(f"{1 / self.inverse_knudsen:.12g}") if self.inverse_knudsen else math.inf


class ShapeTimings(Settings):
    durations: list[float]


def _application(config: ApplicationsConfig, flow: str, seed: int) -> Application:
    flows = config.applications.flows
    if flow not in flows:
        raise InputError(f"applications: there is no flow '{flow}'; {suggestion(flow, flows)}")
    setup, knudsen = flows[flow]
    inverse = None if knudsen is None else 1 / knudsen
    return Application(seed=seed, setup=setup, inverse_knudsen=inverse, tolerance=config.applications.tolerance)


def forward(config: ApplicationsConfig, flow: str, run: str) -> Job:
    application = _application(config, flow, derived_seed(config.seed, "applications", flow, int(run)))
    inverse = 3 if application.inverse_knudsen is None else application.inverse_knudsen
    return Job(application, GRADIENTS_BYTES, 3 + 1e-4 / application.tolerance**2 * (1 + inverse))


def adjoint(config: ApplicationsConfig, flow: str) -> Job:
    seconds = 3 + config.applications.runs
    return Job(_application(config, flow, config.seed), 1.5 * GRADIENTS_BYTES, seconds, one_thread=True)


def cost(config: ApplicationsConfig) -> Job:
    durations = config.applications.durations
    timings = ShapeTimings(seed=config.seed, durations=durations)
    return Job(timings, GRADIENTS_BYTES, 5 + 2 * sum(durations), one_thread=True)


def largest_jobs(config: ApplicationsConfig) -> list[Job]:
    return [cost(config), adjoint(config, next(iter(config.applications.flows)))]
