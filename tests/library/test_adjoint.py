import numpy as np
import pytest
from helpers import EXACT_GRADIENTS, FALSE_ALARM, M4_X, SIX, START, T_X, WAVE, assert_mean_is, in_temperature, simulate
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.study import paper

SEVERAL_TIMES = ad.Objective(
    [(M4_X, 2), (WAVE, 0.7), (T_X, 0.7), (ad.Moment(0, 4, 0), 0)],
    value=lambda m: m[0] * np.sin(m[1]) + m[2] ** 2 * m[3],
    gradient=lambda m: [np.sin(m[1]), m[0] * np.cos(m[1]), 2 * m[2] * m[3], m[2] ** 2],
)


def test_table_4_gradients_are_unbiased_and_have_the_papers_errors():
    samples = np.array([in_temperature(simulate(particles=10**5, seed=seed)) for seed in range(100)])
    assert_mean_is(samples, EXACT_GRADIENTS, catches=0.01 * EXACT_GRADIENTS)
    printed = paper.TABLE_4  # its errors are two standard errors of 100 runs of 1e8 particles
    ratio = samples.var(axis=0, ddof=1) * 10**5 / ((printed.error / 2) ** 2 * printed.runs * printed.particles)
    assert np.all(np.abs(np.log(ratio)) < np.log(stats.f.isf(FALSE_ALARM / 2, 99, 99)))


@given(st.tuples(*[st.integers(0, 3)] * 3), st.integers(20, 3000), st.booleans(), st.integers(0, 10**6))
def test_the_adjoint_equals_same_seed_differences(powers, particles, matched, seed):
    run = simulate(ad.Gaussian((0.7, 1.9, 1.1), matched), particles=particles, seed=seed, gas=ad.MaxwellGas(1.7))
    objectives = [ad.Moment(*powers), WAVE, SEVERAL_TIMES]
    expected = in_temperature(run, objectives, method=ad.FiniteDifference(1e-5))
    np.testing.assert_allclose(in_temperature(run, objectives), expected, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("objective", [M4_X, WAVE, SEVERAL_TIMES])
def test_the_gradient_in_every_velocity_equals_differences(objective):
    run = simulate(ad.Samples(np.random.default_rng(0).normal(size=(12, 3))))
    expected = ad.gradient(run, objective, method=ad.FiniteDifference(1e-5))["velocities"]
    np.testing.assert_allclose(ad.gradient(run, objective)["velocities"], expected, rtol=1e-6, atol=1e-8)


def test_a_gradient_leaves_the_run_unchanged_and_sharing_a_sweep_changes_nothing():
    run = simulate()
    before = run.velocities.copy()
    together = in_temperature(run, [*SIX, SEVERAL_TIMES])
    np.testing.assert_array_equal(together, [ad.gradient(run, r)["temperature"] for r in [*SIX, SEVERAL_TIMES]])
    np.testing.assert_array_equal(run.velocities, before)


def test_several_times_work_on_a_memory_budget():
    whole, replayed = (simulate(t_final=8, memory=memory) for memory in (None, 110 * 2000))
    assert replayed._tape is None
    np.testing.assert_array_equal(in_temperature(replayed, [SEVERAL_TIMES]), in_temperature(whole, [SEVERAL_TIMES]))


def test_an_earlier_time_is_the_value_of_a_shorter_run():
    early = ad.Objective([(M4_X, 0.7)], lambda m: m[0], np.ones_like)
    assert ad.value(simulate(), early) == ad.value(simulate(t_final=0.7), M4_X)


def test_a_users_law_is_differentiated():
    law = ad.CustomLaw(
        {"drift": [1.0, 0, 0.5], "width": 0.4},
        velocities=lambda p, noise: noise[0] * p["drift"] + p["width"] * noise[1],
        pull_back=lambda p, noise, g: {"drift": np.sum(g * noise[0], axis=0), "width": np.sum(g * noise[1])},
        noise=lambda generator, n: (generator.choice([-1, 1], (n, 1)), generator.normal(size=(n, 3))),
    )
    run = simulate(law)
    found, expected = (ad.gradient(run, SEVERAL_TIMES, method=method) for method in (None, ad.FiniteDifference(1e-5)))
    for name, shape in (("drift", (3,)), ("width", ())):
        assert found[name].shape == shape
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-6, atol=1e-8)


def test_the_gradient_in_the_collision_rate_is_unbiased():
    objective = ad.LeastSquares([(M4_X, 2), (T_X, 1)], [1, 2])
    runs = (simulate(particles=50_000, seed=seed) for seed in range(40))
    slopes = [ad.gradient(run, objective, wrt="collision_rate")["collision_rate"] for run in runs]
    assert_mean_is(slopes, ad.exact_gradient(START, objective, dt=0.1, t_final=2)["collision_rate"], catches=0.1)


@pytest.mark.parametrize("common", [False, True])
def test_table_3_error_estimates_cover_the_exact_gradient(common):
    sixth = ad.Moment(6, 0, 0)
    found = ad.FiniteDifference(0.4, common).errors(simulate(particles=10**5), sixth, runs=30)["temperature"]

    def exact(shift):
        return ad.exact_value(ad.Gaussian((0.5 + shift, 1, 1)), sixth, dt=0.1, t_final=2)

    slope = ad.exact_gradient(START, sixth, dt=0.1, t_final=2)["temperature"][0]
    truncation = (exact(0.4) - exact(-0.4)) / 0.8 - slope
    reach = stats.t.isf(FALSE_ALARM / 2, 29) * found.random_error[0] / 2
    assert abs(found.gradient[0] - slope - truncation) < reach < truncation
    assert abs(found.truncation_error[0] - truncation) < 3 * reach  # its stencil has three times the noise
    if common:
        assert np.isnan(found.best_step).all()
    else:
        assert found.best_step[0] == pytest.approx(0.4 * np.cbrt(found.random_error[0] / found.truncation_error[0] / 2))


@pytest.mark.parametrize(
    ("objective", "options", "message"),
    [
        (T_X, {"wrt": ["temprature"]}, "did you mean 'temperature'"),
        (T_X, {"method": "grid"}, "method must be"),
        (T_X, {"method": ad.FiniteDifference(0.6)}, "leaves the range of temperature.* or a relative one"),
        (lambda v: v, {}, "an objective must be"),
        ("m4_x", {}, "an objective must be .* not 'm4_x'"),
        (ad.Observable(lambda v: v[:, 0], lambda v: v[:, 0]), {}, "gradient must have shape"),
        (ad.Observable(lambda v: v[:, 0], lambda v: v * np.nan), {}, "gradient must be finite"),
        (ad.Observable(lambda v: v[:, 0], lambda v: np.multiply(v, 2, out=v)), {}, "read-only"),
        (ad.LeastSquares([(T_X, 0.25)], [1]), {}, "not a whole number of steps"),
        (ad.LeastSquares([(T_X, 3)], [1]), {}, "after t_final"),
    ],
)
def test_a_gradient_that_cannot_be_had_is_refused(objective, options, message):
    with pytest.raises(ValueError, match=message):
        ad.gradient(simulate(), objective, **options)


def test_a_collisions_jacobian_has_rank_four_so_it_has_no_inverse():
    run = simulate(ad.Samples([[1, 2, 0.5], [-1, 0.3, 2]]), dt=1, t_final=1)
    rows = [
        ad.gradient(run, ad.Observable(lambda v, at=at: (v * at).sum(axis=1), lambda v, at=at: at))["velocities"]
        for at in np.eye(6).reshape(6, 2, 3)
    ]
    assert np.linalg.matrix_rank(np.reshape(rows, (6, 6)), tol=1e-9) == 4
