"""What each parameter does to the flow of one interval, before the gas has answered."""

from collections.abc import Callable

import numpy as np

from ....support.checks import Array
from ...gas_effects import direction_names
from ..columns import odd_gains, odd_monomials, resting_gains
from ..dimensionless import Scaled
from ..geometry import SIDES
from ..small_signal import Signal
from .closure import Closure, Space
from .transport import Fluxes, Supply


class Interval:
    """With a small `signal`, the noise of the sampled flow would drown what the passive parameters do to it.

    They then act on the solved signal as well, in further columns: for the odd tallies, and then for the even ones.
    """

    def __init__(
        self, space: Space, closure: Closure, sources: Array, arrivals: Array, parameters: int, signal: Signal | None
    ) -> None:
        self.space = space
        self.closure = closure
        self.parameters = parameters
        self.signal = signal
        self.column = space.scaled.names.index
        self.passive = space.scaled.passive
        self.arrivals = space.on_one_half(arrivals)
        columns = parameters + (2 * len(self.passive) if signal else 0)
        self.supply = self._supply(space.on_both_halves(sources), columns)

    def _supply(self, sources: Array, columns: int) -> Supply:
        """`sources` is (zone, parameter in the gas, function). The last of those is the streaming."""
        space = self.space
        mean, tilt, outflow = np.zeros((3, len(sources), 2 * space.half, columns))
        in_the_gas = [self.column(name) for name in space.scaled.in_the_gas]
        mean[..., in_the_gas[:-1]] = sources[:, :-1].swapaxes(1, 2)
        outflow[..., self.column("streaming")] = sources[:, -1] / space.widths[:, 0]
        emission = np.zeros((2, space.half, columns))
        for wall, side in enumerate(SIDES):
            for field, slope in space.walls[wall].slopes.items():
                emission[wall, :, self.column(f"{side}.{field}")] = slope @ self.arrivals[wall]
        return Supply(mean, tilt, outflow, emission)

    def response(self, solve: Callable[[Supply], Fluxes], supply: Supply) -> Fluxes:
        if not self.signal:
            return solve(supply)
        drives = self.signal.drives
        first = solve(Supply(*(part[..., : self.parameters] for part in supply)))
        on_signal = self._on_signal(Fluxes(*(part @ drives for part in first)), drives)
        further = [part[..., self.parameters :] + more for part, more in zip(supply, on_signal, strict=True)]
        second = solve(Supply(*further))
        return Fluxes(*(np.concatenate(pair, axis=-1) for pair in zip(first, second, strict=True)))

    def _on_signal(self, signal: Fluxes, drives: Array) -> Supply:
        closure = self.closure
        column = self.passive.index
        mean, tilt, outflow = np.zeros((3, *signal.mean.shape, len(self.passive)))
        of_collisions = [column(name) for name in direction_names(self.space.scaled.gas)]
        mean[..., of_collisions] = self.space.changes_of(closure, signal.mean)
        tilt[..., of_collisions] = self.space.changes_of(closure, signal.tilt)
        outflow[..., column("streaming")] = signal.mean
        emission = np.array([self._emission_on_signal(wall, signal, drives) for wall in range(len(SIDES))])
        return Supply(*(part.reshape(*part.shape[:-2], -1) for part in (mean, tilt, outflow, emission)))

    def _emission_on_signal(self, wall: int, signal: Fluxes, drives: Array) -> Array:
        """A wall's parameter acts on the signal that arrives, and on the wall's own share in driving it."""
        side = SIDES[wall]
        response = self.space.walls[wall]
        column = self.passive.index

        def driven(slope: Array, drive: str) -> Array:
            return np.outer(slope @ self.arrivals[wall], drives[self.column(f"{side}.{drive}")])

        emission = np.zeros((*signal.arriving[wall].shape, len(self.passive)))
        for field, slope in response.slopes.items():
            if f"{side}.{field}" in self.passive:
                emission[..., column(f"{side}.{field}")] = slope @ signal.arriving[wall]
            else:
                emission[..., column("streaming")] += driven(slope, field)
        for (field, drive), slope in response.cross_slopes.items():
            emission[..., column(f"{side}.{field}")] += driven(slope, drive)
        return emission


def quiet_slopes(walls: Array, gas: Array, signal: Signal, scaled: Scaled) -> tuple[Array, Array]:
    """Put the further columns in the place of those that they improve on."""
    passive = [scaled.names.index(name) for name in scaled.passive]

    def replaced(slopes: Array, odd: Array) -> Array:
        plain, of_odd, of_even = np.split(slopes, [-2 * len(passive), -len(passive)], axis=-1)
        quiet = np.where(odd[:, None], of_odd, of_even)
        plain[..., passive] = np.where(signal.decides(odd)[:, None], quiet, plain[..., passive])
        return plain

    walls = replaced(walls, odd_gains(scaled.gas))
    if signal.whole:  # faster streaming also brings the resting gas to the walls more often
        walls[..., scaled.names.index("streaming")] += resting_gains(scaled.gas)
    return walls, replaced(gas, odd_monomials(scaled.gas))
