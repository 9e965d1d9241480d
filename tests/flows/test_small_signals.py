"""Weak drives, whose fluxes lie far below the thermal noise; and a channel's coefficients."""

import numpy as np
import pytest
from flow_helpers import assert_close, free_molecular, free_molecular_slopes, slopes, values
from helpers import assert_mean_is, hard_spheres

import adjoint_dsmc as ad
from adjoint_dsmc.physics.gas import BOLTZMANN

SONE = hard_spheres(2 / np.sqrt(np.pi))
"""Sone's shear is then 0.3687, his heat 0.4289, and Ohwada's flow rate 0.7574."""
SHEAR = 0.3687 / np.sqrt(2) * BOLTZMANN
HEAT = 0.4289 * np.sqrt(2) * BOLTZMANN


@pytest.mark.parametrize("gradients", [True, False])
def test_a_slow_wall_and_a_small_difference_in_temperature_give_sones_fluxes(gradients):
    slab = ad.Slab(1, ad.Wall(1), ad.Wall(1.003, 4e-4))
    flow = ad.simulate_flow(slab, gas=SONE, seed=0, gradients=gradients)
    value, error = values(flow.estimate(["lower.shear", "lower.heat"]))
    expected = np.array([4e-4 * SHEAR, 0.003 * HEAT])
    assert np.all(error < 0.01 * value)
    assert_close(value, error, expected, catches=0.06 * expected, allowed=0.004 * expected)
    middle = flow.to_xarray().isel(x=slice(24, 26)).mean()
    assert_close(middle.velocity.item(), middle.velocity_standard_error.item(), 2e-4, catches=2e-5)
    assert_close(middle.temperature.item(), middle.temperature_standard_error.item(), 1.0015, catches=2e-4)


@pytest.mark.parametrize(
    "upper",
    [ad.Wall(1.003, 4e-4, 0.9), pytest.param(ad.Wall(1.15, 0.19, 0.3), marks=pytest.mark.long)],
    ids=["faint", "at_the_edge"],
)
def test_free_molecules_follow_the_formulas_with_their_slopes_in_the_accommodation(upper):
    slab = ad.Slab(1, ad.Wall(1), upper)
    flow = ad.simulate_flow(slab, gas=ad.MaxwellGas(0), seed=0, particles=16_000, duration=40, tolerance=0.01)
    found = flow.estimate(["lower.shear", "lower.heat"], ["lower.accommodation"])
    exact = np.array(free_molecular(slab))[[0, 2]]
    assert_close(*values(found), exact, catches=0.03 * exact, allowed=flow.settings.discretisation_error * exact)
    exact = free_molecular_slopes(slab, "lower.accommodation")[[0, 2]]
    assert_close(*slopes(found, "lower.accommodation"), exact, catches=(0.04 + 3 * (upper.temperature - 1)) * exact)


@pytest.mark.long
def test_a_slow_wall_between_plates_far_apart_in_temperature_has_the_formulas_shear():
    slab = ad.Slab(1, ad.Wall(1), ad.Wall(3, 0.001, 0.3))
    found = ad.simulate_flow(slab, gas=ad.MaxwellGas(0), seed=0).estimate("lower.shear", [])
    exact = free_molecular(slab)[0]
    assert_close(found.value, found.value_standard_error, exact, catches=0.03 * exact)


@pytest.mark.long
def test_a_small_signals_slopes_in_the_gas_and_the_width_are_those_of_a_stronger_one():
    """That one is too strong to be taken from the gradients, and nonlinear by about a percent."""
    gas = SONE.varied({"omega": 0.8, "alpha": 0.6})
    names = ["diameter", "omega", "alpha", "width", "accommodation"]

    def per_velocity(velocity):
        slab = ad.Slab(1, ad.Wall(1, 0, 0.8), ad.Wall(1, velocity, 0.8))
        options = {"particles": 64_000, "duration": 40 if velocity < 0.1 else 300}
        found = [ad.simulate_flow(slab, gas=gas, seed=0, **options).estimate("lower.shear", names)]
        return np.hstack([slopes(found, name) for name in names]) / velocity

    (faint, error), (strong, other) = per_velocity(1e-4), per_velocity(0.7)
    assert_close(faint, np.hypot(error, other), strong, catches=0.6 * np.abs(strong), allowed=0.02 * np.abs(strong))


@pytest.mark.long
def test_a_small_signal_in_time_settles_to_the_steady_one_with_its_slopes():
    slab = ad.Slab(1, ad.Wall(1), ad.Wall(1.003, 4e-4))
    steady = ad.simulate_flow(slab, gas=SONE, seed=0, tolerance=0.005).estimate(["lower.shear", "lower.heat"])
    flow = ad.simulate_flow(slab, gas=SONE, seed=1, start=ad.Gaussian(1), t_final=12, particles=300_000)
    late = flow.estimate(["lower.shear", "lower.heat"])
    pairs = [(values(late), values(steady), 0.1)]
    pairs += [(slopes(late, name), slopes(steady, name), 0.9) for name in ("width", "diameter")]
    for (found, error), (expected, other), share in pairs:
        assert_close(found, np.hypot(error, other), expected, catches=share * np.abs(expected))


@pytest.mark.parametrize("force", [0, 1e-5, pytest.param(0.2, marks=pytest.mark.long)])
def test_a_channel_has_ohwadas_coefficient_with_any_force_or_none(force):
    flow = ad.simulate_flow(ad.Slab(1, ad.Wall(1, 5), ad.Wall(1, 5), force), gas=SONE, seed=0)
    found = flow.estimate("poiseuille_coefficient")
    assert_close(found.value, found.value_standard_error, 2 * 0.7574, catches=0.1, allowed=0.01)
    assert bool(found.gradient) == bool(force)
    assert flow.to_xarray().poiseuille_coefficient == found.value
    assert "δ = 0.8" in repr(flow)
    assert "thermal_creep_coefficient" in repr(flow)


@pytest.mark.long
def test_a_force_of_a_fifth_is_no_small_signal():
    """Its terms of third order take 0.8% off the coefficient, and three times that off its slope."""
    slab = ad.Slab(1, ad.Wall(1), ad.Wall(1), 0.2)
    flows = [ad.simulate_flow(slab, gas=SONE, seed=seed, gradients=False) for seed in range(24)]
    found = [flow.estimate("poiseuille_coefficient").value for flow in flows]
    assert_mean_is(found, 1.502, catches=0.02)


@pytest.mark.parametrize(
    ("upper", "wrt", "cause"), [(ad.Wall(2), None, "one temperature"), (ad.Wall(1), ["diameter"], "a weak force")]
)
def test_a_coefficient_is_refused_where_it_has_no_meaning(upper, wrt, cause):
    flow = ad.simulate_flow(ad.Slab(1, ad.Wall(1), upper), gas=SONE, seed=0, particles=16_000, duration=4)
    with pytest.raises(ValueError, match=cause):
        flow.estimate("thermal_creep_coefficient", wrt)
