"""A faster twin for a flow that moves faintly between walls of unlike temperatures.

Its shear is proportional to the drive, and so is the shear's gradient in the accommodation or in the gas. The noise of
that gradient is not, unless the gas is near equilibrium. So it is taken from the twin, and scaled back.
"""

from typing import NamedTuple

from ...flows.profile import Profile
from ...flows.results import flow_rate, profiles, result_named, wall_fluxes
from ...flows.slab.plan import Plan
from ...flows.slab.small_signal import signal_of
from .prediction import Results

MECHANICAL = (wall_fluxes.SHEAR, profiles.STRESS, profiles.VELOCITY, flow_rate.FLOW_RATE)
STRONG_SPEED = 0.6
"""In thermal speeds. The response is still linear to a few percent."""


class Twin(NamedTuple):
    results: list[int]
    """Those that are faint."""
    drives: dict[str, float]
    """The parameters that make them stronger."""
    gain: float


def twin_of(plan: Plan, results: Results) -> Twin | None:
    names = [what.name if isinstance(what, Profile) else what for what in results]
    faint = [k for k, name in enumerate(names) if result_named(name) in MECHANICAL]
    signal = signal_of(plan)
    if not faint or not signal or signal.near_rest:
        return None
    gain = STRONG_SPEED / signal.speed
    described = plan.request.case.described.values()
    moving = [parameter for parameter in described if parameter.drives and parameter.range.is_signed]
    return Twin(faint, {parameter.name: gain * parameter.value for parameter in moving}, gain)
