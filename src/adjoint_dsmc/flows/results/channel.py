"""The coefficients of a long channel: the flows that a gradient of pressure, or of temperature, drives along it.

With c = √(2kT/m), a channel of gap H carries the mass (p H²/c)(G_T ∂ ln T/∂y − G_P ∂ ln p/∂y) for unit depth. A force
stands for the gradient of pressure. By Onsager's reciprocity, the heat that it drives gives G_T.
"""

from typing import Any

from ...support.checks import InputError
from ..case import Case
from .result import Frame, Powers, Result, Seen, Where


def _is_channel(case: Case, steady: bool) -> bool:
    lower, upper = case.slab.walls
    alike = lower.temperature == upper.temperature and lower.velocity == upper.velocity
    return steady and alike and case.gas.law.rate > 0 and not case.is_mixture


def has_coefficients(case: Case, *, steady: bool, gradients: bool) -> bool:
    return _is_channel(case, steady) and bool(case.slab.force or gradients)


def require_force(name: str, case: Case, *, steady: bool) -> None:
    """Refuse a flow in which the coefficient is not a result like any other."""
    if case.is_mixture:
        raise InputError(
            f"{name} belongs to a pure gas: a force acts on each species by its mass, and a pressure by its number"
        )
    if not _is_channel(case, steady):
        raise InputError(
            f"{name} belongs to a steady flow with collisions, between walls of one temperature and velocity"
        )
    if not case.slab.force:
        raise InputError(
            f"without a force, {name} is itself a gradient. For a gradient of it, in an Objective, or with "
            "gradients=False, give the slab a weak force"
        )


def _wall_velocity(frame: Frame) -> Any:
    mean = (frame.parameters["lower.velocity"] + frame.parameters["upper.velocity"]) / 2
    return (mean - frame.units.drift) / frame.units.speed


def _wall_temperature(frame: Frame) -> Any:
    mean = (frame.parameters["lower.temperature"] + frame.parameters["upper.temperature"]) / 2
    return mean / frame.temperature


def _scale(frame: Frame) -> Any:
    return (2 * _wall_temperature(frame)) ** 0.5 * frame.units.speed**2 / frame.parameters["width"]


def _poiseuille(seen: Seen) -> Any:
    return _scale(seen.frame) * (seen.moment(Powers(along=1)) - _wall_velocity(seen.frame))


def _thermal_creep(seen: Seen) -> Any:
    """Its moments are taken in the walls' frame."""
    wall = _wall_velocity(seen.frame)
    along = seen.moment(Powers(along=1))
    square = seen.moment(Powers(across=2)) + seen.moment(Powers(tangential=1))
    carried = seen.moment(Powers(across=2, along=1)) + seen.moment(Powers(along=1, tangential=1))
    shift = wall * (2 * seen.moment(Powers(along=2)) + square) - 3 * wall**2 * along + wall**3
    enthalpy = 5 / 6 * (square - 2 * wall * along + wall**2)
    heat_flow = (carried - shift) / 2 - enthalpy * (along - wall)
    heat_flow += seen.rotation(Powers(along=1)) - along * seen.rotation(Powers())
    return -_scale(seen.frame) * heat_flow / _wall_temperature(seen.frame)


POISEUILLE = Result(
    "poiseuille_coefficient", "Poiseuille coefficient G_P of the channel", "1", Where.CHANNEL, _poiseuille
)
THERMAL_CREEP = Result(
    "thermal_creep_coefficient", "thermal-creep coefficient G_T of the channel", "1", Where.CHANNEL, _thermal_creep
)
