"""Each kind of gradient that rotation, mixtures and Cercignani–Lampis walls bring, against differences."""

import warnings

import numpy as np
import pytest
from flow_helpers import LIMIT, assert_close, estimates, slopes, values
from gas_helpers import HELIUM_IN_NITROGEN, NITROGEN, UNLIKE_WALLS, at_knudsen, without_collisions

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case

pytestmark = pytest.mark.filterwarnings("ignore::adjoint_dsmc.BasisWarning")

STEPS = {
    "N2.rotational_collision_number": 0.22,
    "He.diameter": 0.15,
    "N2.diameter": 0.12,
    "N2.omega": 0.25,
    "N2.alpha": 0.3,
    "He.number_density": 0.25,
    "N2.number_density": 0.25,
    "lower.normal_accommodation": 0.15,
    "lower.N2.tangential_accommodation": 0.15,
    "lower.rotational_accommodation": 0.15,
    "upper.He.accommodation": 0.15,
    "lower.temperature": 0.2,
    "lower.velocity": 0.3,
}
"""As shares of each parameter's scale."""
WEAK = ["N2.rotational_collision_number", "upper.He.accommodation"]
"""In a dense gas, these change little, so their differences need longer runs."""
CURVATURE = 0.03
"""What steps of this length add to a difference, as a share of it."""


PLACES = (np.arange(25) + 0.5) / 25
MEAN_ROTATION = ad.Objective(
    [ad.Profile("rotational_temperature", place) for place in PLACES],
    np.mean,
    lambda means: np.full(len(PLACES), 1 / len(PLACES)),
)
RESULTS = [
    *("lower.shear", "lower.heat", "upper.heat", "lower.He.heat", "lower.N2.heat", "upper.He.pressure", "N2.flow_rate"),
    *(ad.Profile("He.density", 0.2), MEAN_ROTATION, ad.Moment(2, 0, 0)),
]


def sheared(knudsen):
    """Choose a flow in which every parameter matters.

    At Mach 2.3, friction heats the motion, and a large collision number keeps the rotation behind it. The viscosity
    hardly depends on an α near √2.
    """
    changes = {
        "lower.velocity": -550,
        "upper.velocity": 550,
        "N2.rotational_collision_number": max(2, 3 / knudsen),
        "N2.alpha": 4,
        "He.alpha": 4,
    }
    case = Case(UNLIKE_WALLS, HELIUM_IN_NITROGEN).with_parameters(changes)
    return at_knudsen(knudsen, case.slab, case.gas)


def compare(case, adjoint_size, size, names, **options):
    """The step and the cells are the same on both sides, so that their bias cancels."""
    with warnings.catch_warnings(action="ignore"):
        flow = ad.simulate_flow(case.slab, gas=case.gas, seed=0, **adjoint_size, **options)
    found = flow.estimate(RESULTS, list(names))
    size = size | {"cells": flow.settings.cells, "dt": flow.settings.dt, "gradients": False}
    gaps = []
    resolution = {}
    for name in names:
        number = list(STEPS).index(name)
        parameter = case.described[name]
        step = STEPS[name] * parameter.scale
        moved = [case.with_parameters({name: parameter.value + sign * step}) for sign in (-1, 1)]
        (low, low_error), (high, high_error) = (
            values(estimates(side, RESULTS, seed=1 + 2 * number + k, **size, **options)) for k, side in enumerate(moved)
        )
        difference = (high - low) / (2 * step)
        slope, error = slopes(found, name)
        stated = np.hypot(error, [each.basis_error[name] for each in found])
        errors = np.hypot(stated, np.hypot(low_error, high_error) / (2 * step))
        gaps.append((slope - difference) / np.hypot(errors, CURVATURE * difference))
        resolution[name] = np.min(errors / np.abs(difference))
    assert np.abs(gaps).max() < LIMIT
    assert max(resolution.values()) < 0.15
    assert np.sqrt(np.mean(np.square(gaps))) < 1.4


@pytest.mark.long
@pytest.mark.parametrize(
    ("knudsen", "duration", "names"),
    [(3, 3e-4, list(STEPS)), (0.1, 4e-5, [name for name in STEPS if name not in WEAK]), (0.1, 1.4e-4, WEAK)],
    ids=["Kn_3", "Kn_0.1", "Kn_0.1, weak"],
)
def test_steady_gradients_agree_with_differences(knudsen, duration, names):
    size = {"particles": 2**16, "duration": duration}
    compare(sheared(knudsen), size | {"duration": duration / 2}, size, names)


@pytest.mark.long
def test_gradients_in_time_agree_with_differences():
    case = sheared(0.4)
    names = ["N2.rotational_collision_number", "N2.diameter", "He.number_density", "lower.N2.tangential_accommodation"]
    compare(case, {"particles": 300_000}, {"particles": 2_000_000}, names, start=ad.Gaussian(150), t_final=2e-6)


@pytest.mark.long
def test_a_start_gives_its_temperature_to_the_rotation_too():
    """Between mirrors the energy stays, so the final temperature is the mean of the first three, for any gas."""
    slab = ad.Slab(1e-3, ad.Wall(300, 0, 0), ad.Wall(300, 0, 0))
    case = at_knudsen(0.3, slab, NITROGEN)
    results = [ad.Profile("temperature", 0.5), ad.Profile("rotational_temperature", 0.5)]
    found = estimates(case, results, seed=0, start=ad.Gaussian((400, 250, 250)), t_final=1.5e-5, particles=80_000)
    for axis in range(3):
        assert_close(*slopes(found, "temperature", axis), 1 / 3, catches=0.1, allowed=0.003)


@pytest.mark.long
def test_a_small_signal_in_a_mixture_has_quiet_gradients():
    lampis = ad.CercignaniLampisWall
    slab = ad.Slab(1e-3, lampis(300, 0, {"He": 0.4, "N2": 0.8}, 0.7), lampis(301, 0.1, 0.9, 0.8))
    case = at_knudsen(1e5, slab, HELIUM_IN_NITROGEN)
    found = estimates(case, ["lower.shear", "lower.heat"], seed=0, tolerance=0.03, degree=4)
    exact = without_collisions(case).sum(axis=0)[[0, 2]]
    assert_close(*values(found), exact, catches=0.06 * exact)
    for name in ("lower.He.normal_accommodation", "upper.tangential_accommodation", "He.number_density"):
        parameter = case.described[name]
        step = 1e-6 * parameter.scale
        below = without_collisions(case.with_parameters({name: parameter.value - step})).sum(axis=0)[[0, 2]]
        size = exact / parameter.scale
        assert_close(*slopes(found, name), (exact - below) / step, catches=0.1 * size, allowed=0.005 * size)


@pytest.mark.long
def test_a_small_signals_gradients_in_the_gas_are_those_of_a_strong_one():
    """Between plates at 300 ± ΔT/2, the heat is odd in ΔT but for the walls' unlike accommodations, here alike."""
    names = ["He.diameter", "N2.omega", "N2.rotational_collision_number", "He.number_density", "N2.number_density"]
    found = []
    for difference, duration in ((1, 2e-5), (150, 2e-4)):
        slab = ad.Slab(1e-3, ad.Wall(300 - difference / 2, 0, 0.8), ad.Wall(300 + difference / 2, 0, 0.8))
        case = at_knudsen(0.3, slab, HELIUM_IN_NITROGEN)
        (heat,) = estimates(case, ["lower.heat"], seed=0, particles=2**16, duration=duration, degree=4)
        scales = np.array([case.described[name].scale for name in names])
        found.append(np.array([slopes([heat], name)[:, 0] for name in names]).T * scales / heat.value)
    (weak, weak_error), (strong, strong_error) = found
    assert_close(weak, np.hypot(weak_error, strong_error), strong, catches=0.06, allowed=0.03 * np.abs(strong))
