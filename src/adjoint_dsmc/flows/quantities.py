"""A flow's results as formulas in its tallies. They take complex numbers too, which gives their derivatives."""

import collections
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ..physics.observables import Polynomial
from ..physics.profile import Profile
from ..support.checks import InputError, suggestion
from ..support.names import CHANNEL_COEFFICIENTS, FLOW_RESULTS
from .case import Case
from .scaled import Units
from .slab import SIDES
from .tallies import ACROSS_MOMENTUM, ALONG_MOMENTUM, ENERGY, GasTally, Tally, WallTally

HIGHEST_DEGREE = 4
Powers = tuple[int, int, int]
ONE, X, Y, XX, XY, R = (0, 0, 0), (1, 0, 0), (0, 1, 0), (2, 0, 0), (1, 1, 0), (0, 0, 1)
YY, XXX, XR, XXY, YR = (0, 2, 0), (3, 0, 0), (1, 0, 1), (2, 1, 0), (0, 1, 1)


class Description(NamedTuple):
    long_name: str
    si_units: str


DESCRIPTIONS = {
    "shear": Description("force along y on unit area of the wall", "Pa"),
    "pressure": Description("pressure on the wall", "Pa"),
    "heat": Description("heat flux into the wall, in its own frame", "W m-2"),
    "flow_rate": Description("mass that flows along y, for unit depth in z", "kg m-1 s-1"),
    "poiseuille_coefficient": Description("Poiseuille coefficient G_P of the channel", "1"),
    "thermal_creep_coefficient": Description("thermal-creep coefficient G_T of the channel", "1"),
    "density": Description("number density", "m-3"),
    "velocity": Description("mean velocity along y", "m s-1"),
    "temperature": Description("temperature", "K"),
    "stress": Description("shear stress, -P_xy", "Pa"),
    "normal_stress": Description("normal stress, P_xx", "Pa"),
    "heat_flux": Description("heat flux along x", "W m-2"),
    "heat_flux_along": Description("heat flux along y", "W m-2"),
}
NEEDED = {
    "density": [ONE],
    "velocity": [ONE, Y],
    "temperature": [ONE, X, Y, XX, R],
    "stress": [ONE, X, Y, XY],
    "normal_stress": [ONE, X, XX],
    "heat_flux": [ONE, X, Y, XX, XY, R, XXX, XR],
    "heat_flux_along": [ONE, X, Y, XX, XY, R, YY, XXY, YR],
}


class Frame(NamedTuple):
    """What turns tallies into results. The units stay fixed when a parameter moves."""

    case: Case
    units: Units
    parameters: Mapping[str, Any]

    @property
    def number_density(self) -> Any:
        return self.parameters.get("number_density", 1.0)

    @property
    def mass_density(self) -> Any:
        return self.case.molecular_mass * self.number_density

    @property
    def mass_on_unit_area(self) -> Any:
        return self.mass_density * self.parameters["width"]


class Quantity(NamedTuple):
    tallies: Sequence[Tally]
    formula: Callable[[Sequence[Any], Frame], Any]


def quantity(what: Any, interval: int, units: Units) -> Quantity:
    if isinstance(what, Profile):
        needed = NEEDED[what.name]
        return Quantity(
            [GasTally(powers, what.place, interval) for powers in needed],
            lambda sums, frame: profile(what.name, dict(zip(needed, sums, strict=True)), frame),
        )
    if isinstance(what, Polynomial):
        return _mean_of(what, interval, units)
    if not isinstance(what, str):
        raise InputError(
            f"a flow can estimate {', '.join(FLOW_RESULTS)}, a Profile, a Moment or a Polynomial, or an Objective of "
            f"those; not {what!r}"
        )
    if what == "flow_rate":
        return Quantity(
            [GasTally(Y, None, interval)],
            lambda sums, frame: frame.mass_on_unit_area * (units.drift + units.speed * sums[0]),
        )
    if what in NEEDED:
        raise InputError(f"{what} is a profile, so it needs a place: Profile('{what}', 0.5) is its value at mid-gap")
    if what not in FLOW_RESULTS:
        raise InputError(f"a flow has no result '{what}'; {suggestion(what, FLOW_RESULTS + CHANNEL_COEFFICIENTS)}")
    return _on_wall(*what.split("."), interval=interval)


def _on_wall(side: str, flux: str, *, interval: int) -> Quantity:
    wall = SIDES.index(side)
    needed = {"pressure": [ACROSS_MOMENTUM], "shear": [ALONG_MOMENTUM], "heat": [ENERGY, ALONG_MOMENTUM]}[flux]

    def formula(gains: Sequence[Any], frame: Frame) -> Any:
        speed, stress = frame.units.speed, frame.mass_on_unit_area * frame.units.speed / frame.units.time
        if flux == "heat":
            return stress * (speed * gains[0] - (frame.parameters[f"{side}.velocity"] - frame.units.drift) * gains[1])
        return stress * gains[0] * (-1 if flux == "pressure" and side == "lower" else 1)

    return Quantity([WallTally(wall, what, interval) for what in needed], formula)


def profile(name: str, sums: Mapping[Powers, Any], frame: Frame) -> Any:
    """`sums` are the integrals of monomials over the distribution at a point, where the mean density is 1."""
    density, speed = sums[ONE], frame.units.speed
    if name == "density":
        return frame.number_density * density
    u, v = sums.get(X, 0) / density, sums.get(Y, 0) / density
    if name == "velocity":
        return frame.units.drift + speed * v
    pressure = frame.mass_density * speed**2
    if name == "stress":
        return -pressure * (sums[XY] - density * u * v)
    if name == "normal_stress":
        return pressure * (sums[XX] - density * u * u)
    square, bulk = sums[XX] + sums[R], density * (u * u + v * v)
    if name == "temperature":
        return frame.case.temperature_unit(frame.units) * (square - bulk) / (3 * density)
    if name == "heat_flux":
        carried, work, mean = sums[XXX] + sums[XR], u * sums[XX] + v * sums[XY], u
    else:
        carried, work, mean = sums[XXY] + sums[YR], u * sums[XY] + v * sums[YY], v
    return pressure * speed * (carried / 2 - work - mean * (square / 2 - bulk))


def _mean_of(polynomial: Polynomial, interval: int, units: Units) -> Quantity:
    """Expand v_y about the drift, and write v_z² as ρ − v_y². Odd powers of v_z have no mean, by symmetry."""
    if polynomial.degree > HIGHEST_DEGREE:
        raise InputError(f"a flow keeps the moments up to degree {HIGHEST_DEGREE}, but this has {polynomial.degree}")
    weights: dict[Powers, float] = collections.defaultdict(float, {ONE: 0.0})
    for (a, b, c), coefficient in polynomial.coefficients.items():
        for j, k in itertools.product(range(b + 1), range(c // 2 + 1) if c % 2 == 0 else ()):
            along = math.comb(b, j) * units.drift ** (b - j)
            weights[a, j + 2 * k, c // 2 - k] += (
                coefficient * along * math.comb(c // 2, k) * (-1) ** k * units.speed ** (a + j + c)
            )
    return Quantity(
        [GasTally(powers, None, interval) for powers in weights],
        lambda sums, _: sum(weight * own for weight, own in zip(weights.values(), sums, strict=True)),
    )
