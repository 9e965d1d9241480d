"""A faster twin for a flow that moves faintly between walls of unlike temperatures.

Its shear is proportional to the drive, and so is the shear's gradient in the accommodation or in the gas. The noise of
that gradient is not, unless the gas is near equilibrium. So it is taken from the twin, and scaled back.
"""

from typing import NamedTuple

from ..flows.plan import Plan
from ..flows.slab import SIDES
from ..flows.small_signal import signal_of
from ..physics.profile import Profile
from .flow_prediction import Results

MECHANICAL = ("shear", "stress", "velocity", "flow_rate")
STRONG_SPEED = 0.6
"""In thermal speeds. The response is still linear to a few percent."""


class Twin(NamedTuple):
    results: list[int]
    """Those that are faint."""
    drives: dict[str, float]
    """The parameters that make them stronger."""
    gain: float


def twin_of(plan: Plan, results: Results) -> Twin | None:
    kinds = [(what.name if isinstance(what, Profile) else what).split(".")[-1] for what in results]
    faint = [k for k, kind in enumerate(kinds) if kind in MECHANICAL]
    signal = signal_of(plan)
    if not faint or not signal or signal.near_rest:
        return None
    gain = STRONG_SPEED / signal.speed
    parameters = plan.request.case.parameters
    drives = {name: gain * parameters[name] for name in ("force", *(f"{side}.velocity" for side in SIDES))}
    return Twin(faint, drives, gain)
