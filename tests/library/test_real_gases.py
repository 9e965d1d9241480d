import itertools
import math
import re

import numpy as np
import pytest
from helpers import ARGON, BEAMS, DATA, HOT, M4_X, T_X, WAVE, assert_mean_is, read_rows, simulate, unit_gas

import adjoint_dsmc as ad
from adjoint_dsmc.physics.gas import BOLTZMANN
from adjoint_dsmc.physics.observables import named_moments
from adjoint_dsmc.run.tape import particles_in


@pytest.mark.parametrize("row", read_rows(DATA / "sparta_argon.csv"), ids=lambda row: f"{row['omega']}-{row['time_s']}")
def test_argon_relaxes_as_in_sparta(row):
    gas = ARGON.with_parameters(omega=float(row["omega"]), alpha=float(row["alpha"]))
    run = simulate(ad.Gaussian((150, 600, 300)), particles=4 * 10**6, dt=1e-8, t_final=float(row["time_s"]), gas=gas)
    moments = named_moments(gas.variance_per_temperature)
    for name in ("T_x", "T_y", "T_z"):
        assert ad.value(run, moments[name]) == pytest.approx(float(row[name]), abs=1)


@pytest.mark.parametrize("omega", [0.5, 0.81, 1])
def test_the_equilibrium_rate_is_that_of_kinetic_theory(omega):
    gas = ARGON.with_parameters(omega=omega)
    expected = (
        4 * gas.diameter**2 * 1e21 * math.sqrt(math.pi * BOLTZMANN * 273.15 / gas.mass) * (500 / 273.15) ** (1 - omega)
    )
    runs = (
        simulate(ad.Gaussian(500), particles=50_000, dt=2e-7, t_final=4e-6, gas=gas, seed=seed) for seed in range(20)
    )
    assert_mean_is(
        [2 * sum(len(run.collisions(k)[0]) for k in range(20)) / 50_000 / 4e-6 for run in runs],
        expected,
        catches=0.005 * expected,
    )


@pytest.mark.parametrize(
    ("name", "viscosity"), [("helium", 18.65), ("neon", 29.75), ("argon", 21.17), ("krypton", 23.28), ("xenon", 21.07)]
)
def test_a_named_gas_has_its_measured_viscosity_at_the_ice_point(name, viscosity):
    gas = ad.VSSGas.named(name.title(), number_density=1)
    # Each tabulated figure is rounded, so the row stands for a small box of gases. The measurement must lie in it.
    rounding = np.array(list(itertools.product((-0.005, 0.005), repeat=3))).T
    alpha, omega, diameter = np.array([[gas.alpha], [gas.omega], [gas.diameter * 1e10]]) + rounding
    shape = 5 * (alpha + 1) * (alpha + 2) / (4 * alpha * (5 - 2 * omega) * (7 - 2 * omega))
    found = 1e26 * shape * math.sqrt(gas.mass * BOLTZMANN * 273.15 / math.pi) / diameter**2
    assert found.min() < viscosity < found.max()


def test_omega_and_alpha_of_one_are_the_maxwell_gas():
    maxwell, same = simulate(particles=5001), simulate(particles=5001, gas=unit_gas(1, 1, rate=1))
    np.testing.assert_allclose(same.velocities, maxwell.velocities, atol=1e-12)
    both = (
        ad.gradient(maxwell, M4_X, wrt=["temperature", "collision_rate"]),
        ad.gradient(same, M4_X, wrt=["temperature", "diameter"]),
    )
    np.testing.assert_allclose(both[1]["temperature"], both[0]["temperature"])
    np.testing.assert_allclose(both[1]["diameter"], 2 * both[0]["collision_rate"])


def test_acceptance_tends_to_the_maxwell_gas():
    nearly = simulate(particles=5001, gas=unit_gas(1 - 1e-12, 1, rate=1))
    np.testing.assert_allclose(nearly.velocities, simulate(particles=5001).velocities, atol=1e-12)


@pytest.mark.parametrize(("t_final", "alpha"), [(0.5, 3), (2, 3), (5, 15)])
def test_stress_and_its_gradients_are_exact_for_omega_one(t_final, alpha):
    def exact(temperature=0.5, rate=1.0, alpha=alpha):
        mean = (temperature + 2) / 3
        return mean + (temperature - mean) * (1 - 0.3 * alpha * rate / ((alpha + 1) * (alpha + 2))) ** round(
            10 * t_final
        )

    def measure(seed):
        run = simulate(particles=100_000, t_final=t_final, seed=seed, gas=unit_gas(1, alpha, rate=1))
        found = ad.gradient(run, T_X, wrt=["temperature", "diameter", "alpha"])
        return ad.value(run, T_X), found["temperature"][0], found["diameter"] / 2, found["alpha"]

    slopes = [
        exact(**{name: at + 1e-20j}).imag * 1e20 for name, at in (("temperature", 0.5), ("rate", 1), ("alpha", alpha))
    ]
    expected = np.array([exact(), *slopes])
    assert_mean_is([measure(seed) for seed in range(24)], expected, catches=abs(expected) * [0.01, 0.01, 0.5, 0.1])


@pytest.mark.parametrize(
    ("start", "gas", "t_final", "particles"),
    [
        (HOT, unit_gas(0.5, 1), 0.5, 40_000),
        (HOT, unit_gas(0.5, 1), 2, 80_000),
        pytest.param(HOT, unit_gas(0.5, 15), 5, 150_000, marks=pytest.mark.long),
        (BEAMS, unit_gas(0.7, 1.6, rate=0.7), 0.5, 80_000),
        pytest.param(BEAMS, unit_gas(0.7, 1.6, rate=0.7), 2, 250_000, marks=pytest.mark.long),
        pytest.param(BEAMS, unit_gas(0.7, 15, rate=0.8), 5, 150_000, marks=pytest.mark.long),
    ],
    ids=[f"{start}-{collisions}" for start in ("hot", "beams") for collisions in (0.5, 2, 5)],
)
def test_every_gradient_agrees_with_central_differences(start, gas, t_final, particles):
    """At five collisions the scattering is soft: else the gas forgets its start, which leaves nothing to test."""
    objectives, wrt = [T_X, WAVE], [*start.parameters, "diameter", "omega", "alpha"]
    ours, differences = [], []
    for seed in range(20):
        run = simulate(start, particles=particles, t_final=t_final, seed=seed, gas=gas)
        ours.append(ad.gradient(run, objectives, wrt=wrt))
        differences.append(ad.gradient(run, objectives, wrt=wrt, method=ad.FiniteDifference(0.05, relative=True)))
    for k, name in itertools.product(range(len(objectives)), wrt):
        found, expected = (np.array([result[k][name] for result in results]) for results in (ours, differences))
        assert_mean_is(found - expected, 0, catches=np.abs(expected.mean(axis=0)).max() / 2)


def test_no_pair_beyond_the_bound_would_have_collided():
    v = np.random.default_rng(0).standard_t(6, (20_000, 3))
    run = simulate(ad.Samples(v), dt=0.02, t_final=0.4, gas=unit_gas(0.5, 1))
    slots = np.arange(10_000, dtype=np.uint32)
    for step in range(run.steps):
        i, j = particles_in(run._setup, step, slots).reshape(-1, 2).T
        speed = np.linalg.norm(v[i] - v[j], axis=1)
        due = slots + run._setup.rounding[step] < 10_000 * 0.02 * 0.5 * speed
        first, second, sigma, _ = run.collisions(step)
        np.testing.assert_array_equal(first, i[due])
        centre, half = (v[first] + v[second]) / 2, speed[due, None] * sigma / 2
        v[first], v[second] = centre + half, centre - half


@pytest.mark.parametrize("particles", [2, 101, 50_000])
def test_too_large_a_step_is_refused_with_the_largest_that_works(particles):
    options = {"start": ad.Gaussian((150, 600, 300)), "particles": particles, "gas": ARGON.with_parameters(omega=0.5)}
    with pytest.raises(ValueError, match="largest allowed step") as refusal:
        simulate(**options, dt=1e-5, t_final=1e-5)
    largest = float(re.search(r"step is (\S+),", str(refusal.value))[1])
    assert simulate(**options, dt=largest, t_final=50 * largest).steps == 50
    with pytest.raises(ValueError, match="largest allowed step"):
        simulate(**options, dt=1.002 * largest, t_final=1.002 * largest)


@pytest.mark.parametrize(
    "change", [{"omega": 1.2}, {"alpha": 0}, {"diameter": -1}, {"mass": np.nan}, {"number_density": 0}]
)
def test_a_bad_gas_is_refused_by_name(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        ARGON.with_parameters(**change)


def test_a_misspelt_gas_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'argon'"):
        ad.VSSGas.named("argone", number_density=1e21)


@pytest.mark.parametrize(
    ("change", "advice"), [({"omega": 0.24}, "Bird's.*PICLas.*omega = 0.74"), ({"alpha": 1 / 1.4}, "use alpha = 1.4")]
)
def test_another_codes_convention_is_pointed_out(change, advice):
    with pytest.warns(UserWarning, match=advice):
        ARGON.with_parameters(**change)


@pytest.mark.filterwarnings("error")
def test_a_difference_around_hard_spheres_raises_no_doubt():
    run = simulate(gas=unit_gas(0.5, 1))
    assert np.isfinite(ad.gradient(run, T_X, wrt=["omega"], method=ad.FiniteDifference(0.05))["omega"])
