"""The state of the gas at a point."""

from typing import Any

from .result import Powers, Result, Seen, Where

ONE = Powers()
X = Powers(across=1)
Y = Powers(along=1)
XX = Powers(across=2)
XY = Powers(across=1, along=1)
YY = Powers(along=2)
TANGENTIAL = Powers(tangential=1)


def _mean_velocity(seen: Seen) -> tuple[Any, Any]:
    """Return it across the gap and along it."""
    return seen.moment(X) / seen.moment(ONE), seen.moment(Y) / seen.moment(ONE)


def _bulk_square(seen: Seen) -> Any:
    across, along = _mean_velocity(seen)
    return seen.moment(ONE) * (across * across + along * along)


def _square(seen: Seen) -> Any:
    return seen.moment(XX) + seen.moment(TANGENTIAL)


def _density(seen: Seen) -> Any:
    return seen.frame.number_density * seen.count(ONE)


def _velocity(seen: Seen) -> Any:
    units = seen.frame.units
    return units.drift + units.speed * seen.moment(Y) / seen.moment(ONE)


def _temperature(seen: Seen) -> Any:
    return seen.frame.temperature * (_square(seen) - _bulk_square(seen)) / (3 * seen.count(ONE))


def _rotational_temperature(seen: Seen) -> Any:
    return seen.frame.temperature * 2 * seen.rotation(ONE) / seen.modes


def _stress(seen: Seen) -> Any:
    across, along = _mean_velocity(seen)
    return -seen.frame.pressure * (seen.moment(XY) - seen.moment(ONE) * across * along)


def _normal_stress(seen: Seen) -> Any:
    return seen.frame.pressure * (seen.moment(XX) - seen.moment(X) ** 2 / seen.moment(ONE))


def _heat_flux(seen: Seen) -> Any:
    across, along = _mean_velocity(seen)
    carried = seen.moment(Powers(across=3)) + seen.moment(Powers(across=1, tangential=1))
    work = across * seen.moment(XX) + along * seen.moment(XY)
    return _conducted(seen, carried, work, X)


def _heat_flux_along(seen: Seen) -> Any:
    across, along = _mean_velocity(seen)
    carried = seen.moment(Powers(across=2, along=1)) + seen.moment(Powers(along=1, tangential=1))
    work = across * seen.moment(XY) + along * seen.moment(YY)
    return _conducted(seen, carried, work, Y)


def _conducted(seen: Seen, carried: Any, work: Any, axis: Powers) -> Any:
    """Take the stresses' work and the convected energy from the flux of |v|² along an axis, and add rotation's."""
    velocity = seen.moment(axis) / seen.moment(ONE)
    of_rotation = seen.rotation(axis) - velocity * seen.rotation(ONE)
    convected = velocity * (_square(seen) / 2 - _bulk_square(seen))
    return seen.frame.unit("W m-2") * (carried / 2 - work - convected + of_rotation)


DENSITY = Result("density", "number density", "m-3", Where.POINT, _density)
VELOCITY = Result("velocity", "mean velocity along y", "m s-1", Where.POINT, _velocity)
TEMPERATURE = Result("temperature", "temperature", "K", Where.POINT, _temperature)
ROTATIONAL_TEMPERATURE = Result(
    "rotational_temperature", "rotational temperature", "K", Where.POINT, _rotational_temperature, needs_rotation=True
)
STRESS = Result("stress", "shear stress, -P_xy", "Pa", Where.POINT, _stress)
NORMAL_STRESS = Result("normal_stress", "normal stress, P_xx", "Pa", Where.POINT, _normal_stress)
HEAT_FLUX = Result("heat_flux", "heat flux along x", "W m-2", Where.POINT, _heat_flux)
HEAT_FLUX_ALONG = Result("heat_flux_along", "heat flux along y", "W m-2", Where.POINT, _heat_flux_along)
