"""The mass that flows along the gap."""

from typing import Any

from .result import Powers, Result, Seen, Where


def _flow_rate(seen: Seen) -> Any:
    frame = seen.frame
    momentum = frame.units.drift * seen.whole_mass + frame.units.speed * seen.moment(Powers(along=1))
    return frame.mass_density * frame.parameters["width"] * momentum


FLOW_RATE = Result("flow_rate", "mass that flows along y, for unit depth in z", "kg m-1 s-1", Where.GAP, _flow_rate)
