import math
import multiprocessing
import re
import warnings

import numpy as np
import pytest
from helpers import EXACT_VALUES, FALSE_ALARM, M4_X, SIX, START, T_X, assert_mean_is, simulate, unit_gas
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import adjoint_dsmc as ad

GASES = [ad.MaxwellGas(), unit_gas(0.7, 1.5)]


def test_table_1_moments_match_the_exact_values():
    runs = (simulate(particles=10**5, seed=seed) for seed in range(40))
    assert_mean_is(
        [[ad.value(run, moment) for moment in SIX] for run in runs], EXACT_VALUES, catches=0.01 * EXACT_VALUES
    )


@given(st.integers(2, 3000), st.integers(0, 2**32), st.sampled_from(GASES))
def test_momentum_and_energy_are_conserved(particles, seed, gas):
    v0 = np.random.default_rng(seed).normal([1, -2, 0.5], [1, 0.3, 2], (particles, 3))
    v = simulate(ad.Samples(v0), dt=0.02, seed=seed, gas=gas).velocities
    np.testing.assert_allclose(v.mean(axis=0), v0.mean(axis=0), atol=2e-14, rtol=0)
    np.testing.assert_allclose(np.sum(v**2), np.sum(v0**2), rtol=1e-14)


def test_the_start_is_moment_matched_unless_asked():
    v = simulate(particles=20_001, t_final=0).velocities
    np.testing.assert_allclose([v.mean(axis=0), v.var(axis=0)], [[0, 0, 0], [0.5, 1, 1]], atol=1e-13)
    plain = [ad.value(simulate(ad.Gaussian(2, False), t_final=0, seed=seed), T_X) for seed in range(200)]
    assert stats.kstest(np.array(plain) * 2000 / 2, stats.chi2(2000).cdf).pvalue > FALSE_ALARM


@pytest.mark.parametrize("gas", GASES)
def test_the_listed_collisions_replay_the_run(gas):
    v = np.random.default_rng(0).normal(size=(5001, 3))
    kept = v.copy()
    run = simulate(ad.Samples(v), gas=gas)
    np.testing.assert_array_equal(v, kept)
    for step in range(run.steps):
        i, j, sigma, direction = run.collisions(step)
        speed, centre = np.linalg.norm(v[i] - v[j], axis=1, keepdims=True), (v[i] + v[j]) / 2
        np.testing.assert_allclose(direction * speed, v[i] - v[j], atol=1e-10)
        v[i], v[j] = centre + speed * sigma / 2, centre - speed * sigma / 2
    np.testing.assert_allclose(run.velocities, v, atol=1e-10)


def bkw_moment(k, order):
    """⟨v_x^(2·order)⟩ of the Bobylev–Krook–Wu solution at unit temperature."""
    return math.prod(range(1, 2 * order, 2)) * k ** (order - 1) * (order - (order - 1) * k)


def test_the_bkw_solution_is_reproduced_as_the_step_shrinks():
    # At K = 3/5 the density is v² times a Gaussian, so |v|²/K is χ² with five degrees. Then 1 − K decays as e^(−t/6).
    later = 1 - 0.4 * math.exp(-3 / 6)
    moments, expected = [M4_X, ad.Moment(6, 0, 0)], [bkw_moment(later, 2), bkw_moment(later, 3)]

    def change(seed, dt):
        generator = np.random.default_rng(seed)
        v = generator.normal(size=(200_000, 3))
        v *= np.sqrt(0.6 * generator.chisquare(5, (len(v), 1)) / np.sum(v**2, axis=1, keepdims=True))
        run = simulate(ad.Samples(v / np.sqrt(np.mean(v**2))), dt=dt, t_final=3, seed=seed)
        return [ad.value(run, moment) for moment in moments]

    assert_mean_is([change(seed, 0.005) for seed in range(24)], expected, catches=[0.03, 0.3])
    with pytest.raises(AssertionError, match="off by"):  # the test resolves a coarse step's bias
        assert_mean_is([change(seed, 1.0) for seed in range(24)], expected, catches=[0.03, 0.3])


@pytest.mark.parametrize(("particles", "dt"), [(2, 0.1), (2, 1.0), (3, 0.1), (3, 0.625), (15, 0.1), (1001, 0.0007)])
def test_the_mean_rate_is_right_when_the_pairs_are_not_whole(particles, dt):
    run = simulate(particles=particles, dt=dt, t_final=4000 * dt)
    steps = [np.concatenate(run.collisions(step)[:2]) for step in range(run.steps)]
    assert all(len(set(step)) == len(step) for step in steps)
    assert_mean_is([len(step) / particles / dt for step in steps], 1, catches=0.25)


@pytest.mark.parametrize(
    ("particles", "rate", "largest"), [(100, 20, "0.05"), (100, 30, "0.03333"), (3, 8, "0.08333"), (15, 10, "0.09333")]
)
def test_too_large_a_step_is_refused_with_the_largest_that_works(particles, rate, largest):
    with pytest.raises(ValueError, match=f"largest allowed step is {largest},"):
        simulate(particles=particles, gas=ad.MaxwellGas(rate))
    assert simulate(particles=particles, gas=ad.MaxwellGas(rate), dt=float(largest), t_final=float(largest)).steps == 1


@pytest.mark.parametrize("gas", [*GASES, unit_gas(1, 2)])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_degenerate_pairs_scatter_with_the_right_law(gas, axis):
    v0 = np.zeros((100_000, 3))
    v0[::2, axis] = 1  # half the pairs are identical, and the rest have û along an axis
    run = simulate(ad.Samples(v0), gas=gas, t_final=0.1)
    _, _, sigma, direction = run.collisions(0)
    assert np.isfinite([run.velocities, ad.gradient(run, M4_X)["velocities"]]).all()
    moving = direction.any(axis=1)
    uniform = ((1 + np.sum(sigma * direction, axis=1)[moving]) / 2) ** gas.law.alpha
    azimuth = np.arctan2(*np.delete(sigma[moving], axis, 1).T) / (2 * np.pi) + 0.5
    assert min(stats.kstest(sample, "uniform").pvalue for sample in (uniform, azimuth)) > FALSE_ALARM


def test_a_cold_axis_runs_but_has_no_gradient():
    run = simulate(ad.Gaussian((1, 0, 1)))
    assert 0 < ad.value(run, ad.Moment(0, 2, 0)) < 1
    assert ad.gradient(run, T_X, wrt=["collision_rate"])["collision_rate"] < 0
    with pytest.raises(ValueError, match="does not exist at T_y = 0"):
        ad.gradient(run, T_X)


def test_final_times():
    assert simulate(t_final=0.3).steps == 3
    np.testing.assert_allclose(ad.gradient(simulate(t_final=0), T_X)["temperature"], [1, 0, 0], atol=1e-14)
    with pytest.raises(ValueError, match=r"nearest valid times are 0\.2 and 0\.3; dt = 0\.0833333333333 fits"):
        simulate(t_final=0.25)
    assert simulate(t_final=0.25, dt=0.0833333333333).steps == 3


@pytest.mark.parametrize("gas", GASES)
def test_threads_and_memory_budgets_change_no_bit(gas):
    particles, wrt = 300_001, ["temperature", *gas.parameters]

    def everything(**options):
        run = simulate(particles=particles, t_final=7.0, dt=0.125, gas=gas, **options)
        slopes = ad.gradient(run, M4_X) | {"all": np.hstack(list(ad.gradient(run, T_X, wrt=wrt).values()))}
        return np.hstack([run.velocities.ravel(), run.collisions(7)[2].ravel(), ad.value(run, M4_X), *slopes.values()])

    plain = everything()
    np.testing.assert_array_equal(everything(threads=3), plain)
    np.testing.assert_array_equal(everything(threads=2, memory=122 * particles), plain)


def threaded_value(_=None):
    return ad.value(simulate(particles=400_000, threads=2), M4_X)


def test_a_forked_child_can_use_threads():
    expected = threaded_value()
    with warnings.catch_warnings(action="ignore"), multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(threaded_value).get(120) == expected


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: simulate(particles=1), "particles must be at least 2"),
        (lambda: simulate(particles=0), "particles must be at least 2"),
        (lambda: simulate(particles=10.5), "particles must be a whole number"),
        (lambda: simulate(particles=None), "number of particles"),
        (lambda: simulate(particles=10**13), "240000000000000 bytes"),
        (lambda: simulate(particles=2 * 10**9, t_final=10**4), "needs 240048000000000 bytes"),
        (lambda: simulate(dt=0), "dt must be greater than 0"),
        (lambda: simulate(dt=np.nan), "dt must be a finite number"),
        (lambda: simulate(t_final=-1), "t_final must be at least 0"),
        (lambda: simulate(t_final=np.inf), "t_final must be a finite number"),
        (lambda: simulate(t_final=1e-12), "not a whole number of steps"),
        (lambda: simulate(seed=-1), "seed must be at least 0"),
        (lambda: simulate(seed=None), "seed must be a finite number"),
        (lambda: simulate(threads=0), "threads must be at least 1"),
        (lambda: simulate(memory=1000), "memory = 1000 is too small"),
        (lambda: simulate(gas="argon"), "gas must be"),
        (lambda: simulate(ad.Samples(np.ones((5, 3))), particles=6), "the start has 5"),
        (lambda: simulate().collisions(20), "step must be at most 19"),
        (lambda: ad.simulate(np.ones((5, 3)), dt=1, t_final=1, seed=0), "the start must be"),
        (lambda: ad.Gaussian((1, -1, 1)), "must not be negative"),
        (lambda: ad.Gaussian((1, np.nan, 1)), "must be finite"),
        (lambda: ad.Gaussian((1, 1)), "one number or three"),
        (lambda: ad.Gaussian("hot"), "real numbers"),
        (lambda: ad.MaxwellGas(-1), "collision_rate must be at least 0"),
        (lambda: ad.Samples(np.ones((5, 2))), "shape (N, 3)"),
        (lambda: ad.Samples([[0, 0, np.inf], [0, 0, 0]]), "must be finite"),
        (lambda: ad.Samples(np.full((2, 3), 1e200)), "choose other units"),
        (lambda: ad.Moment(-1, 0, 0), "a power must be at least 0"),
        (lambda: ad.Moment(1.5, 0, 0), "whole number"),
        (lambda: ad.value(START, T_X), "the result of simulate"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        make()
