"""The derivatives of all tallies in all parameters: by one solve if the flow is steady, and else by steps in time.

A slab has a dozen parameters and thousands of tallies, so the adjoint system is solved as its transpose. That gives
the same numbers for a dozen right sides.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..support.checks import Array, InputError
from ..support.statistics import without
from ..support.threads import as_threads_free_up, until_cancelled
from .basis import Basis
from .closure import SCALED_PARAMETERS, Space
from .interval import Interval, quiet_slopes
from .scaled import Scaled
from .small_signal import Signal
from .transport import UPPER, Fluxes, Supply, Transport

TOO_FEW = "the run has too few samples in some part of the gap for gradients; take more particles, or a lower degree"
GAMMA = 1 - math.sqrt(0.5)
"""Of Alexander's implicit Runge–Kutta method, which has order two and damps the stiff parts fully."""
STEPS_IN_ALL = 40
FEWEST_STEPS = 2
"""In an interval."""


class Slopes(NamedTuple):
    """Each array begins with (sample, interval), and ends with the parameters: SCALED_PARAMETERS, then the start's.

    The samples are all groups, and then all but each one.
    """

    walls: Array
    """(wall, what)."""
    gas: Array
    """(zone, monomial)."""


@dataclass(frozen=True)
class Solved:
    """The slopes as a file keeps them."""

    fine: Slopes
    coarse: Slopes
    """In the basis of the degree below."""


@dataclass(frozen=True)
class Sampled:
    """What the probes have seen. The slopes are solved for when they are first needed. Arrays begin with the groups."""

    basis: Basis
    coarse_basis: Basis
    zones: Array
    scaled: Scaled
    blocks: dict[str, slice]
    products: Array
    """(epoch, zone, half, function, column)."""
    sources: Array
    """(interval, zone, source, function of either half), for one molecule."""
    arrivals: Array
    """(interval, wall, function), for one molecule in unit time."""
    start: Array
    """(entry of the start's parameters, function of either half): the derivatives of the means at time 0."""
    lengths: Array
    """Of the intervals. A steady flow has none."""
    epochs: Array
    """The epoch of each interval."""
    signal: Signal | None = None
    threads: int = 1

    @functools.cached_property
    def fine(self) -> Slopes:
        return self._solve(self.basis)

    @functools.cached_property
    def coarse(self) -> Slopes:
        return self._solve(self.coarse_basis)

    @functools.cached_property
    def _emitted(self) -> Array:
        def of_wall(temperature: float, velocity: float) -> list[Array]:
            means = self.basis.gaussian_means(np.full(3, temperature), velocity, flux=True)
            return [means[0], means[1:4].sum(axis=0), means[4]]

        return np.array([of_wall(*wall) for wall in zip(self.scaled.temperature, self.scaled.velocity, strict=True)])

    def _solve(self, basis: Basis) -> Slopes:
        gram = self.products[..., self.blocks["flux"]].sum(axis=(0, 1, 2, 3))
        sampled = (self.products, self.sources, self.arrivals, self.start)
        means = [own.mean(axis=0) for own in sampled]

        def solve(left_out: int | None) -> Slopes:
            with np.errstate(all="ignore"):
                return self._one(space, *(without(*pair, left_out) for pair in zip(means, sampled, strict=True)))

        try:
            with threadpool_limits(1), np.errstate(all="ignore"):
                space = Space(self.basis, basis.rows_in(self.basis), gram, self.zones, self.scaled, self._emitted)
                found = as_threads_free_up(solve, [None, *range(len(self.products))], self.threads)
                slopes = Slopes(*(joined(*split(np.array(own))) for own in zip(*found, strict=True)))
        except np.linalg.LinAlgError:
            raise InputError(TOO_FEW) from None
        if not all(np.isfinite(own).all() for own in slopes):
            raise InputError(TOO_FEW)
        return slopes

    def _one(self, space: Space, products: Array, sources: Array, arrivals: Array, start: Array) -> Slopes:
        parameters = len(SCALED_PARAMETERS) + len(start)
        signal = self.signal if self.signal and self.signal.near_rest else None
        closures = [space.closure(own, self.blocks) for own in products]
        intervals = [
            Interval(space, closures[epoch], own_sources, own_arrivals, parameters, signal)
            for epoch, own_sources, own_arrivals in zip(self.epochs, sources, arrivals, strict=True)
        ]
        if len(self.lengths):
            slopes = _in_time(intervals, self.lengths, space.on_both_halves(start))
        else:
            slopes = _steady(intervals[0])
        return Slopes(*quiet_slopes(*slopes, signal)) if signal else slopes


def _steady(interval: Interval) -> Slopes:
    """The response to the pin alone is that to more gas. So much of it is taken away that the mass stays."""
    space = interval.space
    closure = interval.closure
    transport = Transport(-closure.change, space.reflections, pin=space.emitted[UPPER, 0])
    more_gas = Supply(*(np.zeros_like(own[..., :1]) for own in interval.supply))
    more_gas.emission[UPPER, :, 0] = space.emitted[UPPER, 0]
    denser = transport.solve(more_gas)

    def mass(fluxes: Fluxes) -> Array:
        return np.tensordot(closure.tallied[:, 0], fluxes.mean, 2)

    def solve(supply: Supply) -> Fluxes:
        fluxes = transport.solve(supply)
        excess = mass(fluxes) / mass(denser)
        return Fluxes(*(own - excess * more for own, more in zip(fluxes, denser, strict=True)))

    fluxes = interval.response(solve, interval.supply)
    return Slopes(space.gains(fluxes)[None], (closure.tallied @ fluxes.mean)[None])


def _in_time(intervals: list[Interval], lengths: Array, start: Array) -> Slopes:
    space = intervals[0].space
    held = np.zeros((2, *intervals[0].supply.mean.shape))  # the means and the tilts of what each zone holds
    held[0, ..., len(SCALED_PARAMETERS) : len(SCALED_PARAMETERS) + len(start)] = space.widths * start.T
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


def split(samples: Array) -> tuple[Array, Array]:
    """Return the sample of all groups, and in single precision how far the others are from it. A file holds these."""
    return samples[0], (samples[1:] - samples[0]).astype(np.float32)


def joined(whole: Array, offsets: Array) -> Array:
    return np.concatenate([whole[None], whole + offsets])
