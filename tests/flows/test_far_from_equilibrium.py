"""Beams, cryopanels and thin gases, in which one polynomial on one scale gives wrong gradients with small errors."""

import dataclasses

import numpy as np
import pytest
from flow_helpers import LIMIT, UNLIKE, assert_close, free_molecular, free_molecular_slopes, slopes, soft_spheres
from helpers import hard_spheres

import adjoint_dsmc as ad
from adjoint_dsmc.estimation.estimated import Estimated
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.output.tables import slab_sensitivities
from adjoint_dsmc.flows.slab import steady_start
from adjoint_dsmc.flows.slab.adjoint import sampler

ORBITAL = ad.Slab(1e-3, ad.Wall(300, 0, 0.9), ad.Wall(300, 7800, 0.9))
REST = ad.Slab(1, ad.Wall(1), ad.Wall(1))
ON_WALLS = ["lower.shear", "lower.pressure", "lower.heat"]


def argon(number_density):
    return ad.VSSGas.named("argon", number_density=number_density)


def assert_slope(flow, result, name, expected, *, known_to=0.0, catches):
    found = flow.estimate(result, [name])
    error = np.hypot(found.gradient_standard_error[name], known_to)
    assert_close(found.gradient[name], error, expected, catches=catches, allowed=found.basis_error[name])


@pytest.mark.long
def test_the_shear_at_mach_25_has_the_slope_of_its_differences():
    flow = ad.simulate_flow(ORBITAL, gas=argon(1.7587e22), seed=0, tolerance=0.003)
    assert_slope(flow, "lower.shear", "upper.velocity", 0.279, known_to=0.003, catches=0.279 - 0.256)


@pytest.mark.long
def test_an_identity_exposes_a_basis_whose_two_degrees_err_alike(monkeypatch):
    monkeypatch.setattr(sampler, "_windows", lambda plan: [])
    flow = ad.simulate_flow(ORBITAL, gas=argon(1.7587e22), seed=0, tolerance=0.003)
    solved = flow._tape.slopes
    solved.__dict__["coarse"] = solved.fine
    with pytest.warns(UserWarning, match="misses an exact identity"):
        found = flow.estimate("lower.shear", ["upper.velocity"])
    assert found.basis_error["upper.velocity"] > abs(found.gradient["upper.velocity"] - 0.279) / 3 > 0.003


def test_a_cryopanels_heat_has_its_slope_in_an_accommodation_of_1():
    """The expected value is the free-molecular one, to three digits."""
    helium = ad.VSSGas.named("helium", number_density=4.37e18)
    flow = ad.simulate_flow(ad.Slab(1e-3, ad.Wall(20), ad.Wall(300)), gas=helium, seed=0, tolerance=0.03)
    assert_slope(flow, "lower.heat", "lower.accommodation", 1.79, known_to=0.005, catches=0.15)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_free_molecules_between_extreme_walls_have_the_formulas_slopes(seed):
    generator = np.random.default_rng(seed)
    cold, hot = generator.permutation([0.02, 1.98])
    slab = ad.Slab(1, ad.Wall(cold, 0, 1), ad.Wall(hot, generator.uniform(10, 32), generator.uniform(0.2, 1)))
    found = ad.simulate_flow(slab, gas=ad.MaxwellGas(0), seed=seed).estimate(ON_WALLS)
    for name, parameter in list(Case(slab, ad.MaxwellGas(0)).described.items())[:6]:
        scale = parameter.scale
        exact = free_molecular_slopes(slab, name)
        size = np.maximum(np.abs(exact), np.array(free_molecular(slab)) / scale)
        allowed = [own.basis_error[name] for own in found]
        assert_close(*slopes(found, name), exact, catches=0.12 * size, allowed=allowed)


@pytest.mark.long
def test_a_wall_that_starts_at_mach_25_drags_the_gas_as_differences_say():
    slab = ad.Slab(1e-3, ad.Wall(273.15), ad.Wall(300, 7800, 0.9))

    def run(slab, **options):
        return ad.simulate_flow(slab, gas=argon(1.7587e21), start=ad.Gaussian(300), t_final=2e-6, **options)

    below, above = (
        run(
            dataclasses.replace(slab, upper=ad.Wall(300, velocity, 0.9)), seed=velocity, particles=4e6, gradients=False
        ).estimate("flow_rate")
        for velocity in (6600, 9000)
    )
    difference = (above.value - below.value) / 2400
    known_to = np.hypot(above.value_standard_error, below.value_standard_error) / 2400
    flow = run(slab, seed=0, particles=200_000)
    assert_slope(flow, "flow_rate", "upper.velocity", difference, known_to=known_to, catches=0.08 * difference)


@pytest.mark.long
def test_between_mirrors_a_strong_force_adds_exactly_its_momentum():
    gas = argon(1.7587e21)
    slab = ad.Slab(1e-3, ad.Wall(273.15, 0, 0), ad.Wall(373.15, 0, 0), force=3e9)
    flow = ad.simulate_flow(slab, gas=gas, start=ad.Gaussian(300), t_final=2e-6, particles=100_000, seed=0)
    exact = gas.mass * gas.number_density * 1e-3 * 2e-6
    assert_slope(flow, "flow_rate", "force", exact, known_to=1e-6 * exact, catches=0.02 * exact)


def test_a_thin_gas_starts_with_the_fluxes_that_free_molecules_keep():
    """Slow molecules keep a wrong start for longer than any warm-up."""
    case = Case(ad.Slab(1, ad.Wall(0.3, 0, 0.4), ad.Wall(1.7, 30, 0.8)), ad.MaxwellGas(1e-7))
    _, velocities, _ = steady_start.near_steady(case.steady_guess, 400_000, seed=0)
    x, y, _ = velocities.T * case.steady_units.speed
    carried = np.array([-x * y, x * x])
    exact = np.array(free_molecular(case.slab)[:2])
    assert_close(carried.mean(axis=1), carried.std(axis=1) / np.sqrt(len(x)), exact, catches=0.025 * exact)


def test_a_gas_at_rest_starts_in_equilibrium_where_half_its_molecules_have_collided():
    case = Case(ad.Slab(1, ad.Wall(1, 0, 0.6), ad.Wall(1)), hard_spheres(2))
    x, velocities, _ = steady_start.near_steady(case.steady_guess, 400_000, seed=0)
    seen = np.array([x < 0.2, velocities[:, 0] > 0, np.abs(velocities[:, 0]) < 0.1, velocities[:, 0] ** 2], float)
    exact = np.array([0.2, 0.5, 0.079656, 1])
    assert_close(seen.mean(axis=1), seen.std(axis=1) / np.sqrt(len(x)), exact, catches=0.04 * exact)


@pytest.mark.long
def test_the_shear_near_the_free_molecular_limit_meets_a_tight_tolerance():
    slab = ad.Slab(1e-3, ad.Wall(300), ad.Wall(300, 7800))
    found = ad.simulate_flow(slab, gas=argon(1.76e16), seed=3, tolerance=0.002, gradients=False).estimate("lower.shear")
    assert found.value_standard_error < 0.002 * found.value
    assert_close(found.value, found.value_standard_error, 9.0756e-4, catches=9.19e-4 - 9.0756e-4)


@pytest.mark.long
def test_a_thin_channel_at_rest_has_ohwadas_poiseuille_flow_and_the_creep_of_a_driven_run():
    flow = ad.simulate_flow(REST, gas=hard_spheres(11.2838), seed=0, particles=200_000, duration=120, degree=6)
    poiseuille, creep = flow.estimate(["poiseuille_coefficient", "thermal_creep_coefficient"])
    assert flow.rarefaction == pytest.approx(0.08, rel=1e-4)
    assert_close(poiseuille.value, poiseuille.value_standard_error, 2 * 1.0159, catches=0.08)
    error = np.hypot(creep.value_standard_error, 0.009)
    assert abs(creep.value - 0.845) < min(LIMIT * error, (0.845 - 0.735) / 2)


def test_a_gradient_that_is_mostly_noise_says_so_and_is_not_ranked():
    gradient = {"lower.accommodation": -647.0, "upper.temperature": 0.02, "width": 0.0}
    errors = {"lower.accommodation": 540.0, "upper.temperature": 0.001, "width": 0.0}
    by_name = [{name: np.array(value) for name, value in own.items()} for own in (gradient, errors)]
    found = Estimated(1.0, 0.01, *by_name, dict.fromkeys(errors, np.zeros(())), 1000)
    rows = slab_sensitivities("lower.heat", found, Case(UNLIKE, soft_spheres(1))).rows
    assert [row[0] for row in rows] == ["upper.temperature", "width", "lower.accommodation"]
    assert [row[-1] == "mostly noise" for row in rows] == [False, False, True]
    assert found.to_xarray().mostly_noise.values.tolist() == [True, False, False]


@pytest.mark.long
def test_the_step_resolves_the_dense_layer_on_a_wall_far_colder_than_the_gas():
    """At Mach 24, a step of a fifth of the gas's own collision time biases this flow rate by 1%."""
    slab = ad.Slab(1, ad.Wall(1.93, 0, 0.5), ad.Wall(0.073, 30.7, 0.72))
    gas = soft_spheres(0.14)
    chosen = ad.simulate_flow(slab, gas=gas, seed=0, tolerance=0.01, gradients=False).settings
    size = {"particles": 2**16, "duration": 8 * chosen.duration, "gradients": False}
    usual, fine = (
        ad.simulate_flow(slab, gas=gas, seed=seed, dt=chosen.dt / seed**2, **size).estimate("flow_rate")
        for seed in (1, 2)
    )
    error = np.hypot(usual.value_standard_error, fine.value_standard_error)
    assert_close(usual.value, error, fine.value, catches=0.009 * fine.value)
