"""The time step of a uniform gas where the user gives none, and the signs of wrong units."""

import math
from collections.abc import Sequence

from ...physics.gas import Gas, MaxwellGas
from ...support.checks import InputError
from ...support.steps import MOST_STEPS, fitting_step

PAPER_STEP = 0.1
COLLISIONS_A_STEP = 0.005
"""For a real gas. The time step then biases a relaxation rate by about a tenth of a percent."""
FEW_COLLISIONS = 0.01


def default_step(gas: Gas, temperature: Sequence[float], times: Sequence[float]) -> float:
    """Return the paper's step for its gas, in collision times if those are short. For a real gas, a smaller one."""
    rate = typical_rate(gas, temperature)
    maxwell = isinstance(gas, MaxwellGas)
    if maxwell and rate <= 1:
        return PAPER_STEP
    if rate == 0:
        return max(*times, 1.0)
    step = (PAPER_STEP if maxwell else COLLISIONS_A_STEP) / rate
    if max(times) > MOST_STEPS * step:
        raise InputError(f"a particle would collide {rate * max(times):.2g} times, which is too many. {_units(gas)}")
    return fitting_step(times, float(f"{step:.1g}"))


def units_warning(gas: Gas, temperature: Sequence[float], time: float) -> str:
    """Say so if hardly anything collides, which is what numbers in the wrong units usually lead to."""
    collisions = typical_rate(gas, temperature) * time
    if not 0 < collisions < FEW_COLLISIONS:
        return ""
    return f"A particle collides only {collisions:.2g} times by the time {time:g}, so nothing relaxes. {_units(gas)}"


def typical_rate(gas: Gas, temperature: Sequence[float]) -> float:
    return gas.law.rate_at(math.sqrt(2 * gas.variance_per_temperature * sum(temperature)))


def _units(gas: Gas) -> str:
    if isinstance(gas, MaxwellGas):
        return "For Maxwell molecules, time is in units of 1/collision_rate. For times in seconds, choose a real gas."
    return "Check the units: mass in kg, diameter in m, number density in 1/m³, temperature in K and time in s."
