"""What the gas does to a wall."""

from typing import Any

from .result import Gain, Result, Seen, Where


def _stress(seen: Seen, gain: Gain) -> Any:
    """A wider gap holds more molecules over unit area of the wall."""
    frame = seen.frame
    return frame.pressure * frame.parameters["width"] / frame.units.length * seen.gain(gain)


def _shear(seen: Seen) -> Any:
    return _stress(seen, Gain.ALONG_MOMENTUM)


def _pressure(seen: Seen) -> Any:
    outward = -1 if seen.side == "lower" else 1
    return outward * _stress(seen, Gain.ACROSS_MOMENTUM)


def _heat(seen: Seen) -> Any:
    units = seen.frame.units
    wall_velocity = seen.frame.parameters[f"{seen.side}.velocity"] - units.drift
    return units.speed * _stress(seen, Gain.ENERGY) - wall_velocity * _shear(seen)


SHEAR = Result("shear", "force along y on unit area of the wall", "Pa", Where.WALL, _shear)
PRESSURE = Result("pressure", "pressure on the wall", "Pa", Where.WALL, _pressure)
HEAT = Result("heat", "heat flux into the wall, in its own frame", "W m-2", Where.WALL, _heat)
