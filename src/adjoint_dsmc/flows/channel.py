"""The coefficients of a long channel: the flows that a gradient of pressure, or of temperature, drives along it.

With c = √(2kT/m), a channel of gap H carries the mass (p H²/c)(G_T ∂ ln T/∂y − G_P ∂ ln p/∂y) for unit depth. A force
stands for the gradient of pressure. By Onsager's reciprocity, the heat that it drives gives G_T.
"""

from collections.abc import Sequence
from typing import Any

from ..support.checks import InputError
from ..support.names import CHANNEL_COEFFICIENTS
from .case import Case
from .quantities import XX, XXY, YR, YY, Frame, Quantity, R, Y
from .tallies import GasTally


def _is_channel(case: Case, steady: bool) -> bool:
    lower, upper = case.slab.walls
    alike = lower.temperature == upper.temperature and lower.velocity == upper.velocity
    return steady and alike and case.gas.law.rate > 0


def coefficients_of(case: Case, *, steady: bool, gradients: bool) -> Sequence[str]:
    """Return those that a flow has."""
    return CHANNEL_COEFFICIENTS if _is_channel(case, steady) and (case.slab.force or gradients) else ()


def require_force(name: str, case: Case, *, steady: bool) -> None:
    """Refuse a flow in which the coefficient is not a result like any other."""
    if not _is_channel(case, steady):
        raise InputError(
            f"{name} belongs to a steady flow with collisions, between walls of one temperature and velocity"
        )
    if not case.slab.force:
        raise InputError(
            f"without a force, {name} is itself a gradient. For a gradient of it, in an Objective, or with "
            "gradients=False, give the slab a weak force"
        )


def coefficient(name: str) -> Quantity:
    driven = times_force(name)
    return Quantity(driven.tallies, lambda sums, frame: driven.formula(sums, frame) / frame.parameters["force"])


def times_force(name: str) -> Quantity:
    def formula(sums: Sequence[Any], frame: Frame) -> Any:
        units = frame.units
        wall_velocity = (_of_both_walls(frame, "velocity") - units.drift) / units.speed
        temperature = _of_both_walls(frame, "temperature") / frame.case.temperature_unit(units)
        scale = (2 * temperature) ** 0.5 * units.speed**2 / frame.parameters["width"]
        y, yy, xx, r, xxy, yr = sums
        velocity = y - wall_velocity
        if name == "poiseuille_coefficient":
            return scale * velocity
        shift = wall_velocity * (2 * yy + xx + r) - 3 * wall_velocity**2 * y + wall_velocity**3
        square = xx + r - 2 * wall_velocity * y + wall_velocity**2
        return scale * (5 / 6 * square * velocity - (xxy + yr - shift) / 2) / temperature

    return Quantity([GasTally(powers, None, 0) for powers in (Y, YY, XX, R, XXY, YR)], formula)


def _of_both_walls(frame: Frame, name: str) -> Any:
    return (frame.parameters[f"lower.{name}"] + frame.parameters[f"upper.{name}"]) / 2
