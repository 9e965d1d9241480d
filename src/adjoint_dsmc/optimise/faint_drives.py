"""Stronger twins of flows that are driven faintly, such as by a wall at 0.1 m/s or by plates 1 K apart.

A faint flux is proportional to its drive, and so is its gradient in the walls' accommodation or in the gas. That
gradient's noise is not. So it is taken from a flow with a stronger drive, and scaled back.
"""

import math
from typing import NamedTuple

from ..flows.case import Case
from ..flows.slab import SIDES
from ..physics.profile import Profile
from .flow_prediction import Results

MECHANICAL = ("shear", "stress", "velocity", "flow_rate")
THERMAL = ("heat", "heat_flux", "temperature")
STRONG_SPEED = 0.6
"""Over √(kT/m)."""
STRONG_WARMING = 0.3
"""The walls' difference in temperature, over their mean. At both, the response is still linear to a few percent."""
LEAST_GAIN = 3


class Twin(NamedTuple):
    results: list[int]
    """Those that are faint."""
    drives: dict[str, float]
    """The parameters that make them stronger."""
    gain: float


def twins_of(case: Case, results: Results) -> list[Twin]:
    lower, upper = case.slab.walls
    units = case.wall_units
    by_force = abs(case.slab.force) * units.time / (5 * min(case.knudsen, 0.2))
    speed = max(abs(upper.velocity - lower.velocity), by_force) / units.speed
    mean = (lower.temperature + upper.temperature) / 2
    warming = max(abs(upper.temperature - lower.temperature) / mean, speed**2 / 4)
    kinds = [(what.name if isinstance(what, Profile) else what).split(".")[-1] for what in results]

    def faster(gain: float) -> dict[str, float]:
        return {name: gain * case.parameters[name] for name in ("force", *(f"{side}.velocity" for side in SIDES))}

    twins = []
    if 0 < LEAST_GAIN * speed < STRONG_SPEED:
        gain = STRONG_SPEED / speed
        twins.append(Twin([k for k, kind in enumerate(kinds) if kind in MECHANICAL], faster(gain), gain))
    if 0 < LEAST_GAIN * warming < STRONG_WARMING:
        gain = STRONG_WARMING / warming
        warmer = {
            f"{side}.temperature": mean + gain * (wall.temperature - mean)
            for side, wall in zip(SIDES, case.slab.walls, strict=True)
        }
        # Friction heats as the square of the speed.
        drives = warmer | faster(math.sqrt(gain))
        twins.append(Twin([k for k, kind in enumerate(kinds) if kind in THERMAL], drives, gain))
    return [twin for twin in twins if twin.results]
