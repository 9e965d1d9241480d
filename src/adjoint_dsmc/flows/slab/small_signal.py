"""Drives so weak that thermal noise would drown their fluxes. Those then come from the slopes, which stay quiet.

A mirror in y turns the walls' velocities and the force round, so what is odd in v_y is linear in them up to third
order. What is even is taken from its exact value at equilibrium and the slopes there and here, by the trapezoid rule.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ...physics.gaussian import Gaussian
from ...support.checks import Array
from ...support.statistics import derived_seed
from .geometry import SIDES
from .plan import Plan

FASTEST = 2.0
WARMEST = 1.5
"""The largest differences in velocity and in ln T, over √accuracy. They leave a fifth of the accuracy, or less."""
GRAZING = 3.0
"""A steady force's terms of third order are those of a sliding wall that is so many times faster, at Kn = 1."""


@dataclass(frozen=True)
class Signal:
    """Each drive says how far the parameters are from rest: `Scaled.names`, and then the start's temperatures."""

    motion: Array
    heating: Array
    speed: float
    """The spread of the velocities, in thermal speeds."""
    warmth: float
    """The spread of ln T."""
    near_rest: bool
    """Whether the temperatures differ little, too. The gradients in the gas and the accommodations are then quiet."""
    whole: bool
    """Whether the even tallies come from the slopes, as the odd ones do. Friction must heat the gas little for that."""

    @property
    def drives(self) -> Array:
        """Return (parameter, 2): what the odd tallies answer to, and what the even ones do."""
        return np.column_stack([self.motion, self.motion + self.heating])

    @property
    def nonlinearity(self) -> float:
        """Return about the share of the fluxes that the terms of higher order would add."""
        return 0.04 * self.speed**2 + (0.06 * self.warmth**2 if self.whole else 0)

    @property
    def passive_error(self) -> float:
        """Return the same for the gradients in what does not drive. Only very unlike walls reach it."""
        return 0.45 * self.warmth + 0.2 * self.speed**2 if self.near_rest else 0.0

    def decides(self, odd: Array) -> Array:
        """Tell which tallies come from the slopes."""
        return np.where(odd, self.speed > 0 or self.whole, self.whole)


def signal_of(plan: Plan) -> Signal | None:
    """Return None if the flow is driven strongly, or not at all."""
    start = plan.request.start
    scaled = plan.scaled
    if not (plan.steady or isinstance(start, Gaussian)):
        return None
    unit = plan.request.case.temperature_unit(plan.units)
    at_first = np.array(start.temperature) if isinstance(start, Gaussian) else np.empty(0)
    temperatures = np.r_[scaled.temperature, at_first / unit]
    if not temperatures.min() > 0:
        return None
    warmth = float(np.ptp(np.log(temperatures)))
    speed = _speed(plan) / math.sqrt(temperatures.min() / scaled.gas.mass.max())
    if speed > FASTEST * math.sqrt(plan.accuracy):
        return None
    near_rest = warmth <= WARMEST * math.sqrt(plan.accuracy)
    whole = near_rest and (speed <= 3 * plan.accuracy or speed**2 <= 0.3 * warmth)
    if not speed and not (whole and warmth):
        return None
    motion = dict(zip((f"{side}.velocity" for side in SIDES), scaled.velocity, strict=True), force=scaled.force)
    heating = dict(zip((f"{side}.temperature" for side in SIDES), scaled.temperature - 1, strict=True))
    return Signal(
        motion=np.r_[scaled.direction(motion) * bool(speed), 0 * at_first],
        heating=np.r_[scaled.direction(heating), at_first - unit],
        speed=speed,
        warmth=warmth,
        near_rest=near_rest,
        whole=whole,
    )


def _speed(plan: Plan) -> float:
    """A force also counts by what it adds to a molecule that grazes the walls."""
    slab = plan.request.case.slab
    moves = slab.lower.velocity != slab.upper.velocity if plan.steady else slab.lower.velocity or slab.upper.velocity
    if not moves and not slab.force:
        return 0.0
    grazing = abs(plan.scaled.force) * plan.longest_flight * (GRAZING if plan.steady else 1)
    return max(float(np.ptp(plan.scales.velocities)), grazing)


def at_rest(plan: Plan) -> Plan:
    """Return the same plan for the equilibrium from which the drives are measured."""
    request = plan.request
    unit = request.case.temperature_unit(plan.units)
    walls = {f"{side}.temperature": unit for side in SIDES} | {f"{side}.velocity": plan.units.drift for side in SIDES}
    resting = dataclasses.replace(
        request,
        case=request.case.with_parameters(walls | {"force": 0.0}),
        start=None if plan.steady else Gaussian(unit),
        seed=derived_seed(request.seed, "at rest"),
    )
    return dataclasses.replace(plan, request=resting)
