"""A domain's results, with their errors, from its slices."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...estimation.estimated import Estimated
from ...estimation.objective_samples import ObjectiveSamples
from ...kernels.flow.domain.state import ALONG_MOMENTUM, ENERGY, NORMAL_MOMENTUM
from ...physics.objective import Objective
from ...support.checks import Array, InputError
from .case import DomainCase
from .results import NamedResult, Taken, result_of
from .slices import samples_of
from .tape import DomainTape

Rates = Callable[[Array, Array], Array]
"""From the slices' sums and their exposures to some samples of the rate."""


def terms_of(objective: Any, case: DomainCase) -> list[NamedResult]:
    terms = objective.terms if isinstance(objective, Objective) else [(objective, None)]
    if times := [time for _, time in terms if time is not None]:
        raise InputError(f"a steady flow has no times, so a term's time must be None, not {times[0]!r}")
    return [result_of(name, case) for name, _ in terms]


class DomainEstimator:
    def __init__(self, tape: DomainTape, rates: Rates = samples_of) -> None:
        self.tape = tape
        self.rates = rates

    @functools.cached_property
    def gains(self) -> Array:
        """(sample, panel, species, gain)."""
        return self.rates(self.tape.slices.panels, self.tape.slices.exposure)

    def chosen(self, species: str) -> Array:
        """Return flags for one species, or for all."""
        return np.array([species in ("", name) for name in self.tape.case.scaled_gas.names])

    def counted(self, named: NamedResult) -> Array:
        """Return flags for the panels on which a result is taken."""
        panels = self.tape.panels
        if named.place is None:
            return np.isin(panels.faces.boundary, named.boundaries)
        return np.isin(np.arange(len(panels.area)), panels.at(named.boundaries[0], named.place))

    def taken(self, named: NamedResult) -> Taken:
        tape = self.tape
        case = tape.case
        _, boundaries, species, _ = named
        rows = self.counted(named)
        faces = tape.panels.faces.chosen(rows)
        area = tape.panels.area[rows].sum()
        chosen = self.chosen(species)
        gains = self.gains[:, rows][:, :, chosen].sum(axis=2)
        force = gains[..., ALONG_MOMENTUM] @ faces.tangent - gains[..., NORMAL_MOMENTUM] @ faces.normal
        outflow = self.rates(tape.slices.outflow[:, list(boundaries)].sum(axis=1), tape.slices.exposure)[:, chosen]
        return Taken(
            force=force * [1, not case.domain.axisymmetric] + 0.0,
            heat=gains[..., ENERGY].sum(axis=1),
            molecules=outflow.sum(axis=1),
            mass=outflow @ case.scaled_gas.mass[chosen],
            pressure=gains[..., NORMAL_MOMENTUM].sum(axis=1) / area,
            shear=gains[..., ALONG_MOMENTUM] @ faces.direction / area,
            heat_flux=gains[..., ENERGY].sum(axis=1) / area,
        )

    def samples(self, named: NamedResult) -> Array:
        """Return them in the user's units."""
        case = self.tape.case
        result = named.result
        return result.formula(self.taken(named), case, named.boundaries[0]) * case.unit(result.si_units(case))

    def estimates(self, objectives: Sequence[Any]) -> list[Estimated]:
        return [self._estimate(objective) for objective in objectives]

    def _estimate(self, objective: Any) -> Estimated:
        tape = self.tape
        means = np.transpose([self.samples(named) for named in terms_of(objective, tape.case)])
        values = ObjectiveSamples(objective, means).values
        return Estimated(float(values[0]), float(tape.standard_error(values)), {}, {}, {}, tape.settings.particles)
