"""This stage's settings, and what its jobs need."""

from typing import Annotated

from pydantic import Field

from ....support.statistics import derived_seed
from ...config import Count, Number, Sorted, Stage, Study, chosen_for, one_or_by_name
from ...job import Job, Settings

TITLE = "Flows between walls"
CASES = ("rest", "couette", "poiseuille")
Tolerance = Annotated[float, Field(ge=1e-4, le=0.1), Number]
Rarefactions = Annotated[list[Annotated[float, Field(ge=0.01, le=100), Number]], Sorted, Field(min_length=1)]


class Flows(Stage):
    rest: Rarefactions
    couette: Rarefactions
    poiseuille: Rarefactions
    runs: Count
    tolerance: Annotated[float | dict[str, float], one_or_by_name(Tolerance, CASES)]
    durations: Annotated[list[Annotated[float, Field(ge=1, le=1e5), Number]], Sorted, Field(min_length=1)]

    def rarefactions(self, case: str) -> list[str]:
        return list(dict.fromkeys(f"{number:g}" for number in getattr(self, case)))


class FlowsConfig(Study):
    flows: Flows


class OneFlow(Settings):
    case: str
    knudsen: Annotated[float, Field(ge=0.01, le=100)]
    """For the gas at rest it is Sone's k = √π Kn/2, in which his tables are."""
    tolerance: float


class Adjoint(Settings):
    case: str
    knudsen: float


class Timings(Settings):
    durations: list[float]


def forward(config: FlowsConfig, case: str, knudsen: str, run: str) -> Job:
    seed = derived_seed(config.seed, "flows", case, float(knudsen), int(run))
    flow = OneFlow(seed=seed, case=case, knudsen=float(knudsen), tolerance=chosen_for(case, config.flows.tolerance))
    return Job(flow, 2e8, 2 + 5e-5 / flow.tolerance**2 * (1 + 0.1 / flow.knudsen**2))


def adjoint(config: FlowsConfig, case: str, knudsen: str) -> Job:
    return Job(Adjoint(seed=config.seed, case=case, knudsen=float(knudsen)), 2e8, config.flows.runs, one_thread=True)


def cost(config: FlowsConfig) -> Job:
    durations = config.flows.durations
    return Job(Timings(seed=config.seed, durations=durations), 2e8, 5 + 0.3 * sum(durations), one_thread=True)


def largest_jobs(config: FlowsConfig) -> list[Job]:
    return [cost(config), *(forward(config, case, config.flows.rarefactions(case)[0], "0") for case in CASES)]
