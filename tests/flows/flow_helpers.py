import warnings

import numpy as np
from helpers import FALSE_ALARM, unit_gas
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.growth import sample
from adjoint_dsmc.flows.request import Request
from adjoint_dsmc.flows.slab.estimator import SlabEstimator

UNLIKE = ad.Slab(1, ad.Wall(0.8, -1.9, 0.75), ad.Wall(1.3, 2.0, 0.55), force=0.3)
"""The walls differ by Mach 3."""
RESULTS = [
    *("lower.shear", "upper.heat", "lower.pressure", "flow_rate"),
    *(ad.Profile("temperature", 0.3), ad.Profile("velocity", 0.9), ad.Profile("density", 0.6), ad.Moment(0, 2, 2)),
]
LIMIT = stats.t.isf(FALSE_ALARM / 2, 15) * np.sqrt(13 / 15)
"""In standard errors, which come from 16 groups and have the variance of Student's t taken out."""


def soft_spheres(knudsen):
    gas = unit_gas(0.75, 1.5)
    return gas.with_parameters(number_density=gas.number_density * Case(UNLIKE, gas).knudsen / knudsen)


def free_molecular(slab):
    """Return the lower wall's shear, pressure and heat at k/m = n = 1. Each way, molecules are a mix of both walls'."""
    (a, b), walls = (wall.accommodation for wall in slab.walls), slab.walls
    upward, downward = np.array([[a, (1 - a) * b], [(1 - b) * a, b]]) / (a + b - a * b)
    temperature, slip = np.array([[wall.temperature, wall.velocity - slab.lower.velocity] for wall in walls]).T
    flux = 1 / ((upward + downward) @ np.sqrt(np.pi / (2 * temperature)))
    gained, both = flux * (downward - upward), flux * (downward + upward)
    return gained @ slip, both @ np.sqrt(np.pi * temperature / 2), gained @ (2 * temperature + slip**2 / 2)


def free_molecular_slopes(slab, name):
    """From below, since an accommodation may be 1."""
    case = Case(slab, ad.MaxwellGas(0))
    below = case.with_parameters({name: case.parameters[name] - 1e-7})
    return np.subtract(free_molecular(slab), free_molecular(below.slab)) / 1e-7


def assert_close(value, error, expected, *, catches, allowed=0.0):
    """`allowed` is a known bias. A further one of `catches` must lie beyond the tolerance."""
    tolerance = LIMIT * np.asarray(error) + allowed
    assert np.all(tolerance < catches), f"too noisy to catch a bias of {catches}: the tolerance is {tolerance}"
    assert np.all(np.abs(value - np.asarray(expected)) <= tolerance), f"{value} is not {expected} ± {tolerance}"


def values(found):
    return np.array([[own.value, own.value_standard_error] for own in found]).T


def slopes(found, name, entry=()):
    return np.array([[own.gradient[name][entry], own.gradient_standard_error[name][entry]] for own in found]).T


def estimates(case, results, **options):
    """Leave out the basis's error, which takes a second solve."""
    with warnings.catch_warnings(action="ignore"):
        estimator = SlabEstimator(sample(Request.checked(case, **options))[0])
    return estimator.estimates(results, estimator.names(None), check=False)


def simpson(below, middle, above, name, step, entry=()):
    """Return the mean slope over a long step, by a central difference and by the adjoint; and the error of their gap.

    Simpson's rule leaves an error of fourth order, so the step can be long enough to resolve the difference well.
    """
    (low, low_error), (high, high_error) = values(below), values(above)
    parts = (
        np.array([slopes(own, name, entry) for own in (below, middle, above)]) * np.array([1, 4, 1])[:, None, None] / 6
    )
    variance = (low_error**2 + high_error**2) / (2 * step) ** 2 + np.sum(parts[:, 1] ** 2, axis=0)
    return (high - low) / (2 * step), parts[:, 0].sum(axis=0), np.sqrt(variance)


def long_steps(case):
    shares = {"omega": 0.25, "diameter": 0.15, "force": 1.0, "lower.velocity": 0.6, "upper.velocity": 0.6}
    return {
        name: shares.get(name, 0.2 if "accommodation" in name else 0.3) * case.described[name].scale
        for name in case.parameters
    }
