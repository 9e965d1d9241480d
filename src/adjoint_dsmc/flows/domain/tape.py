"""All that a domain's run leaves, and several runs as one."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ...support.checks import Array, InputError
from ..likeness import require_one_case, require_other_seeds
from ..run_options import FlowSettings
from .adjoint.sums import AdjointSums, joined_sums
from .case import DomainCase
from .panels import Panels
from .request import DomainRequest
from .slices import Slices, error_of


class FieldCells(NamedTuple):
    centre: Array
    volume: Array
    corners: Array
    corner_counts: Array


@dataclass(frozen=True)
class DomainTape:
    """Its arrays are in the solver's units."""

    request: DomainRequest
    settings: FlowSettings
    panels: Panels
    cells: FieldCells
    slices: Slices
    chains: int
    further_seeds: tuple[int, ...] = ()
    """Of the runs that were joined to that of the request."""
    adjoint: AdjointSums | None = None

    @property
    def has_gradients(self) -> bool:
        return self.adjoint is not None

    def without_gradients(self) -> Self:
        return dataclasses.replace(self, adjoint=None)

    @property
    def case(self) -> DomainCase:
        return self.request.case

    @property
    def seed(self) -> int:
        return self.request.seed

    @property
    def seeds(self) -> tuple[int, ...]:
        return self.seed, *self.further_seeds

    def standard_error(self, samples: Array) -> Array:
        return error_of(samples, self.chains)


def joined_tape(tapes: Sequence[DomainTape]) -> DomainTape:
    """Each run has surveyed the flow for itself, so their cells and steps differ a little. The mean is kept."""
    require_other_seeds([tape.seeds for tape in tapes])
    require_one_case([_physics(tape.case) for tape in tapes])
    first = tapes[0]
    if any(
        tape.slices.arrays[name].shape != sums.shape for tape in tapes for name, sums in first.slices.arrays.items()
    ):
        raise InputError("these flows give their fields on different cells; run them with one release")
    exposures = [tape.slices.exposure.sum() for tape in tapes]

    def mean(values: list[float]) -> float:
        return float(np.average(values, weights=exposures))

    adjoints = [tape.adjoint for tape in tapes if tape.adjoint]
    every = [tape.settings for tape in tapes]
    particles = sum(each.particles for each in every)
    settings = FlowSettings(
        particles=particles,
        cells=round(mean([each.cells for each in every])),
        dt=mean([each.dt for each in every]),
        warm_up=min(each.warm_up for each in every),
        duration=sum(each.particles * each.duration for each in every) / particles,
        discretisation_error=mean([each.discretisation_error for each in every]),
    )
    return dataclasses.replace(
        first,
        settings=settings,
        slices=Slices.added([tape.slices for tape in tapes]),
        chains=min(tape.chains for tape in tapes),
        further_seeds=tuple(seed for tape in tapes for seed in tape.seeds)[1:],
        adjoint=joined_sums(adjoints) if len(adjoints) == len(tapes) else None,
    )


def _physics(case: DomainCase) -> dict[str, Any]:
    physics = {
        "the names or the order of their boundaries": " / ".join(case.names),
        "axisymmetric": case.domain.axisymmetric,
        "the kind of gas": " ".join([type(case.gas).__name__, *case.scaled_gas.names]),
    }
    for name, boundary in case.domain.boundaries.items():
        physics |= {f"the kind of {name}": type(boundary.kind).__name__, f"{name}.points": boundary.points}
    return physics | case.gas.numbers | case.parameters
