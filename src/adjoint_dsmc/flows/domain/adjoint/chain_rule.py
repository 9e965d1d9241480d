"""From slopes in the ledger's rows to those in the user's parameters. Arrays begin with the jackknife's samples."""

import functools
from collections.abc import Sequence

import numpy as np

from ....physics.mixture import Mixture
from ....support.checks import Array
from ...case_keys import DENSITIES
from ...gas_effects import OF_PROBE, direction_names, directions, slope_in
from .. import parameters
from ..boundaries import Opening
from ..points import freedom_of
from .ledger import Ledger
from .stations import Stations


class ChainRule:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.case = ledger.case
        self.described = parameters.described(self.case)
        self.shared = parameters.shared(self.case)
        self.freedom = functools.cache(functools.partial(freedom_of, self.case))

    @functools.cached_property
    def stations(self) -> Stations:
        return Stations(self.ledger.elements, self.case.outline.faces)

    def in_densities(self, rows: Array, in_time: Array) -> Array:
        """Return (sample, source, species): slopes in the logarithms of the openings' or the mean densities."""
        case = self.case
        if not case.reservoirs:
            return -in_time[:, None] * case.scaled_gas.fraction * case.outline.volume
        kinds = range(self.ledger.kinds)
        return rows[:, [[self.ledger.parameters[number, kind] for kind in kinds] for number in case.reservoirs]]

    def by_name(self, rows: Array, in_time: Array, corners: Array, names: Sequence[str]) -> Array:
        """Return (sample, entry of the parameters). `corners` is added to what the stations' rows give."""
        if any(map(parameters.is_shape, names)):
            corners = corners + self.stations.by_corner(self.ledger.in_stations(rows))
        in_densities = self.in_densities(rows, in_time)
        slopes = [
            sum(self._slope(part, rows, in_densities, corners) for part in self.shared.get(name, [name]))
            for name in names
        ]
        return np.hstack([np.reshape(slope, (len(rows), -1)) for slope in slopes])

    def _slope(self, name: str, rows: Array, in_densities: Array, corners: Array) -> Array:
        case = self.case
        owner, _, key = name.partition(".")
        if name == "number_density":
            return in_densities.sum(axis=(1, 2)) / case.number_density
        if owner not in case.names or not key:
            return self._in_gas(name, rows, in_densities)
        number = case.names.index(owner)
        if key == parameters.POINTS:
            return self.freedom(number).gradient(corners) / case.units.length
        if number in case.reservoirs:
            return self._in_opening(number, key, rows, in_densities)
        unit = {"temperature": case.temperature_unit, "velocity": case.units.speed}.get(key, 1.0)
        return rows[:, self.ledger.parameters[number, key]] / unit

    def _in_opening(self, number: int, key: str, rows: Array, in_densities: Array) -> Array:
        case = self.case
        name = case.names[number]
        opening = case.domain.boundaries[name].kind
        assert isinstance(opening, Opening)
        in_density = in_densities[:, list(case.reservoirs).index(number)].sum(axis=1)
        if key in DENSITIES:
            return in_density / self.described[f"{name}.{key}"].value
        if key == "temperature":
            at_its_density = rows[:, self.ledger.parameters[number, key]] / case.temperature_unit
            return at_its_density - bool(opening.pressure) * in_density / opening.temperature
        parts = ("velocity_x", "velocity_y")[: np.size(opening.velocity)]
        slopes = rows[:, [self.ledger.parameters[number, part] for part in parts]] / case.units.speed
        return slopes * [1, not case.domain.axisymmetric][: len(parts)]

    def _in_gas(self, name: str, rows: Array, in_densities: Array) -> Array:
        """A species that grows denser changes only the composition behind an opening with a density of its own."""
        case = self.case
        gas = case.scaled_gas
        owner, _, key = name.rpartition(".")
        if isinstance(case.gas, Mixture) and key == "number_density":
            kind = gas.names.index(owner)
            given = [case.domain.boundaries[case.names[number]].numbers.keys() for number in case.reservoirs]
            is_fixed = np.array([bool(keys & set(DENSITIES)) for keys in given] or [False])
            moves = np.eye(len(gas))[kind] - is_fixed[:, None] * gas.fraction[kind]
            return np.sum(in_densities * moves, axis=(1, 2)) / self.described[name].value
        weights = directions(gas)[..., OF_PROBE]
        effects = rows[:, self.ledger.effect_row(*np.indices(weights.shape[1:]))]
        slopes = np.einsum("deab,neab->dn", weights, effects)
        return slope_in(name, dict(zip(direction_names(gas), slopes, strict=True)), gas)
