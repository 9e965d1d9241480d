"""Solving for the slopes: by one solve if the flow is steady, and else by steps in time.

A slab has a dozen parameters and thousands of tallies, so the adjoint system is solved as its transpose. That gives
the same numbers for a dozen right sides.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ....estimation.jackknife import without
from ....support.checks import Array, InputError
from ....support.threads import as_threads_free_up, until_cancelled
from ..columns import tallied
from ..dimensionless import Scaled
from ..slopes import Slopes, as_stored
from ..small_signal import Signal
from .basis import Basis
from .closure import Space
from .interval import Interval, quiet_slopes
from .transport import UPPER, Fluxes, Supply, Transport
from .wall_response import WallQuadratures

TOO_FEW = "the run has too few samples in some part of the gap for gradients; take more particles, or a lower degree"
GAMMA = 1 - math.sqrt(0.5)
"""Of Alexander's implicit Runge–Kutta method, which has order two and damps the stiff parts fully."""
STEPS_IN_ALL = 40
FEWEST_STEPS = 2
"""In an interval."""


@dataclass(frozen=True)
class SampledSlopes:
    """What the probes have seen. The slopes are solved for when they are first needed. Arrays begin with the groups."""

    basis: Basis
    coarse_basis: Basis
    zones: Array
    scaled: Scaled
    blocks: dict[str, slice]
    products: Array
    """(epoch, zone, half, species, function, column)."""
    sources: Array
    """(interval, zone, parameter in the gas, species, function of either half), for one molecule."""
    arrivals: Array
    """(interval, wall, species, function), for one molecule in unit time."""
    start: Array
    """(entry of the start's parameters, species, function of either half): the derivatives of the means at time 0."""
    lengths: Array
    """Of the intervals. A steady flow has none."""
    epochs: Array
    """The epoch of each interval."""
    signal: Signal | None = None
    threads: int = 1
    arriving: tuple[tuple[float, float], ...] = ()
    """The velocity and the temperature of Maxwellians that cover what meets the walls."""

    @functools.cached_property
    def fine(self) -> Slopes:
        return self._solve(self.basis)

    @functools.cached_property
    def coarse(self) -> Slopes:
        return self._solve(self.coarse_basis)

    @functools.cached_property
    def _quadratures(self) -> WallQuadratures:
        return WallQuadratures(self.basis, self.arriving)

    def _solve(self, basis: Basis) -> Slopes:
        grams = self.products[..., self.blocks["flux"]].sum(axis=(0, 1, 2, 3))
        sampled = (self.products, self.sources, self.arrivals, self.start)
        means = [sums.mean(axis=0) for sums in sampled]

        def solve(left_out: int | None) -> Slopes:
            with np.errstate(all="ignore"):
                return self._one(space, *(without(*pair, left_out) for pair in zip(means, sampled, strict=True)))

        try:
            with threadpool_limits(1), np.errstate(all="ignore"):
                space = Space(self.basis, basis.rows_in(self.basis), grams, self.zones, self.scaled, self._quadratures)
                found = as_threads_free_up(solve, [None, *range(len(self.products))], self.threads)
                slopes = as_stored(Slopes(*map(np.array, zip(*found, strict=True))))
        except np.linalg.LinAlgError:
            raise InputError(TOO_FEW) from None
        if not all(np.isfinite(samples).all() for samples in slopes):
            raise InputError(TOO_FEW)
        return slopes

    def _one(self, space: Space, products: Array, sources: Array, arrivals: Array, start: Array) -> Slopes:
        parameters = len(self.scaled.names) + len(start)
        signal = self.signal if self.signal and self.signal.near_rest else None
        closures = [space.closure(of_epoch, self.blocks) for of_epoch in products]
        intervals = [
            Interval(space, closures[epoch], its_sources, its_arrivals, parameters, signal)
            for epoch, its_sources, its_arrivals in zip(self.epochs, sources, arrivals, strict=True)
        ]
        if len(self.lengths):
            slopes = _in_time(intervals, self.lengths, space.on_both_halves(start))
        else:
            slopes = _steady(intervals[0])
        return Slopes(*quiet_slopes(*slopes, signal, self.scaled)) if signal else slopes


def _steady(interval: Interval) -> Slopes:
    """The response to a pin alone is that to more of its species. So much is taken away that each one's mass stays."""
    space = interval.space
    closure = interval.closure
    pinned = np.zeros((space.half, space.half))
    pinned[:, space.constants] = space.pins
    transport = Transport(-closure.change, space.reflections, pinned)
    more_gas = Supply(*(np.zeros((*part.shape[:-1], len(space.constants))) for part in interval.supply))
    more_gas.emission[UPPER] = space.pins
    denser = transport.solve(more_gas)
    counting = closure.tallied[:, :: len(tallied(space.scaled.gas))]

    def masses(fluxes: Fluxes) -> Array:
        return (counting @ fluxes.mean).sum(axis=0)

    def solve(supply: Supply) -> Fluxes:
        fluxes = transport.solve(supply)
        excess = np.linalg.solve(masses(denser), masses(fluxes))
        return Fluxes(*(part - more @ excess for part, more in zip(fluxes, denser, strict=True)))

    fluxes = interval.response(solve, interval.supply)
    return Slopes(space.gains(fluxes)[None], (closure.tallied @ fluxes.mean)[None])


def _in_time(intervals: list[Interval], lengths: Array, start: Array) -> Slopes:
    space = intervals[0].space
    held = np.zeros((2, *intervals[0].supply.mean.shape))  # the means and the tilts of what each zone holds
    first_of_start = len(space.scaled.names)
    held[0, ..., first_of_start : first_of_start + len(start)] = space.widths * start.T
    factorised = None
    gains = []
    gas = []
    for interval, length in until_cancelled(zip(intervals, lengths, strict=True)):
        closure = interval.closure
        assert closure.mass is not None
        steps = max(FEWEST_STEPS, round(STEPS_IN_ALL * length / lengths.sum()))
        inertia = steps / (GAMMA * length)
        if factorised is None or factorised[0] is not closure or not math.isclose(factorised[1], inertia):
            transport = Transport(inertia * closure.mass - closure.change, space.reflections)
            factorised = (closure, inertia)
        gained = []
        for _ in range(steps):
            before = held
            for weight in (1 - GAMMA, GAMMA):
                supply = interval.supply._replace(mean=interval.supply.mean + inertia * held[0], tilt=inertia * held[1])
                fluxes = interval.response(transport.solve, supply)
                gained.append(weight / steps * space.gains(fluxes))
                reached = closure.mass @ np.array([fluxes.mean, fluxes.tilt])
                held = before + (1 - GAMMA) / GAMMA * (reached - before)
            held = reached
        gains.append(sum(gained))
        gas.append(closure.tallied @ fluxes.mean)
    return Slopes(np.array(gains), np.array(gas))
