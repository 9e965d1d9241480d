"""What each parameter does to the flow of one interval, before the gas has answered."""

from collections.abc import Callable

import numpy as np

from ..kernels.flow import sampling
from ..support.checks import Array
from .closure import SCALED_PARAMETERS, Closure, Space
from .slab import SIDES
from .small_signal import ODD_GAINS, ODD_MONOMIALS, Signal
from .transport import Fluxes, Supply

COLUMN = {name: column for column, name in enumerate(SCALED_PARAMETERS)}
IN_THE_GAS = {
    "log_rate": sampling.LOG_RATE,
    "exponent": sampling.EXPONENT,
    "alpha": sampling.ALPHA,
    "force": sampling.FORCE,
}
PASSIVE = ("lower.accommodation", "upper.accommodation", "log_rate", "exponent", "alpha", "streaming")
"""The parameters that do nothing to a gas at rest."""


class Interval:
    """With a small `signal`, the noise of the sampled flow would drown what the PASSIVE parameters do to it.

    They then act on the solved signal as well, in further columns: for the odd tallies, and then for the even ones.
    """

    def __init__(
        self, space: Space, closure: Closure, sources: Array, arrivals: Array, parameters: int, signal: Signal | None
    ) -> None:
        self.space = space
        self.closure = closure
        self.parameters = parameters
        self.signal = signal
        self.arrivals = arrivals @ space.transform.T
        self.supply = self._supply(space.on_both_halves(sources), parameters + (2 * len(PASSIVE) if signal else 0))

    def _supply(self, sources: Array, columns: int) -> Supply:
        space = self.space
        mean, tilt, outflow = np.zeros((3, len(sources), 2 * space.half, columns))
        for name, source in IN_THE_GAS.items():
            mean[..., COLUMN[name]] = sources[:, source]
        outflow[..., COLUMN["streaming"]] = sources[:, sampling.STREAMING] / space.widths[:, 0]
        emission = np.zeros((2, space.half, columns))
        for wall, side in enumerate(SIDES):
            emitted, warmer, faster = self.arrivals[wall, 0] * space.emitted[wall]
            accommodation = space.scaled.accommodation[wall]
            emission[wall, :, COLUMN[f"{side}.temperature"]] = accommodation * warmer
            emission[wall, :, COLUMN[f"{side}.velocity"]] = accommodation * faster
            emission[wall, :, COLUMN[f"{side}.accommodation"]] = emitted - self.arrivals[wall]
        return Supply(mean, tilt, outflow, emission)

    def response(self, solve: Callable[[Supply], Fluxes], supply: Supply) -> Fluxes:
        if not self.signal:
            return solve(supply)
        first = solve(Supply(*(own[..., : self.parameters] for own in supply)))
        on_signal = self._on_signal(Fluxes(*(own @ self.signal.drives for own in first)), self.signal.drives)
        second = solve(
            Supply(*(own[..., self.parameters :] + more for own, more in zip(supply, on_signal, strict=True)))
        )
        return Fluxes(*(np.concatenate(pair, axis=-1) for pair in zip(first, second, strict=True)))

    def _on_signal(self, signal: Fluxes, drives: Array) -> Supply:
        space = self.space
        closure = self.closure
        mean, tilt, outflow = np.zeros((3, *signal.mean.shape, len(PASSIVE)))
        for name, change in (("log_rate", closure.change), ("exponent", closure.exponent), ("alpha", closure.alpha)):
            mean[..., PASSIVE.index(name)] = change @ signal.mean
            tilt[..., PASSIVE.index(name)] = change @ signal.tilt
        streaming = PASSIVE.index("streaming")
        outflow[..., streaming] = signal.mean
        emission = np.zeros((*signal.arriving.shape, len(PASSIVE)))
        for wall, side in enumerate(SIDES):
            moved = drives[[COLUMN[f"{side}.temperature"], COLUMN[f"{side}.velocity"]]]
            driving = self.arrivals[wall, 0] * space.emitted[wall, 1:].T @ moved
            emitted = np.outer(space.emitted[wall, 0], signal.arriving[wall, 0]) + driving
            emission[wall, ..., streaming] = space.scaled.accommodation[wall] * driving
            emission[wall, ..., PASSIVE.index(f"{side}.accommodation")] = emitted - signal.arriving[wall]
        return Supply(*(own.reshape(*own.shape[:-2], -1) for own in (mean, tilt, outflow, emission)))


def quiet_slopes(walls: Array, gas: Array, signal: Signal) -> tuple[Array, Array]:
    """Put the further columns in the place of those that they improve on."""
    passive = [COLUMN[name] for name in PASSIVE]

    def replaced(slopes: Array, odd: Array) -> Array:
        plain, of_odd, of_even = np.split(slopes, [-2 * len(PASSIVE), -len(PASSIVE)], axis=-1)
        quiet = np.where(odd[:, None], of_odd, of_even)
        plain[..., passive] = np.where(signal.decides(odd)[:, None], quiet, plain[..., passive])
        return plain

    walls = replaced(walls, ODD_GAINS)
    if signal.whole:  # faster streaming also brings the resting gas to the walls more often
        walls[..., 0, COLUMN["streaming"]] += [-1, 1]
    return walls, replaced(gas, ODD_MONOMIALS)
