"""The units in which outlines are drawn."""

from ....support import units
from ....support.checks import InputError


def metres_in(unit: object, what: str) -> float:
    """Return 0.001 for "mm"."""
    if not isinstance(unit, str) or not units.measures(unit, "m"):
        raise InputError(f"{what} must be a unit of length, such as mm, not {unit!r}")
    return units.converted(1.0, unit, "m", what)
