import pickle

import numpy as np
import pytest
from helpers import ARGON, BEAMS, FALSE_ALARM, M4_X, SIX, START, T_X, WAVE, assert_mean_is, simulate, unit_gas
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.physics.observables import named_moments
from adjoint_dsmc.replicas import lanes
from adjoint_dsmc.replicas.estimate import Estimator, sampler_for

TIMES = {"dt": 0.1, "t_final": 2}
MIXED = ad.Polynomial({(2, 2, 0): 1, (1, 0, 3): 2, (0, 2, 4): -0.1, (0, 0, 0): 3})


def estimate(objective=M4_X, start=START, **changes):
    return ad.estimate(start, objective, **{"particles": 10**5, "seed": 0} | TIMES | changes)


def numbers(found):
    return np.hstack([found.value, *found.gradient.values()])


def errors(found):
    return np.hstack([found.value_standard_error, *found.gradient_standard_error.values()])


def exact(objective, start=START, wrt=("temperature",), **changes):
    slopes = ad.exact_gradient(start, objective, **TIMES | changes)
    return np.hstack([ad.exact_value(start, objective, **TIMES | changes), *(slopes[name] for name in wrt)])


def assert_within_its_errors(found, expected, *, catches):
    tolerance = stats.t.isf(FALSE_ALARM / 2, 31) * errors(found)
    assert np.all(tolerance < catches)
    assert np.all(np.abs(numbers(found) - expected) <= tolerance)


NEAR_ITS_MINIMUM = ad.LeastSquares([(T_X, 0.5), (M4_X, 2), (T_X, 0)], [0.58, 1.6, 0.4], [0.01, 0.1, 1])


@pytest.mark.parametrize("objective", [T_X, M4_X, MIXED, NEAR_ITS_MINIMUM], ids=["T_x", "m4_x", "mixed", "misfit"])
def test_error_bars_cover_the_exact_gradient_at_their_stated_rate(objective):
    """With 1000 seeds, error bars that were a fifth too short or too long would fail."""
    found = [estimate(objective, seed=seed) for seed in range(1000)]
    distance = np.abs([(numbers(own) - exact(objective)) / errors(own) for own in found])[:, 1:]
    for reach in (1, 2):
        least, most = stats.binom.interval(1 - FALSE_ALARM, len(found), 2 * stats.norm.cdf(reach) - 1)
        covered = np.sum(distance < reach, axis=0)
        assert np.all((least <= covered) & (covered <= most)), (reach, covered)


def test_the_bias_is_under_a_fifth_of_the_standard_error():
    sampler = sampler_for(Estimator(START, [T_X, M4_X], wrt=None, seed=0, **TIMES).request, 10**5)
    groups = sampler.run(range(2500 * sampler.groups))
    error = groups.std(axis=0) / np.sqrt(sampler.groups)
    bias, noise = (groups.mean(axis=0) - [exact(T_X), exact(M4_X)]) / error, 1 / np.sqrt(2500)
    assert np.all(np.abs(bias) + stats.norm.isf(FALSE_ALARM) * noise < 0.2)


def test_a_smaller_companion_cancels_the_bias(monkeypatch):
    """Tiny replicas make the bias large enough to see."""
    for name, size in (("CACHED_SIZE", 256), ("SMALLEST_TO_CANCEL", 256), ("SMALLER", 4)):
        monkeypatch.setattr(lanes, name, size)
    request = Estimator(START, [M4_X], wrt=None, seed=0, **TIMES).request
    cancelled, plain = (sampler_for(request, 10**8) for _ in range(2))
    plain.sizes = {256: 1.0}
    assert list(cancelled.sizes) == [256, 64]
    assert_mean_is(cancelled.run(range(64))[:, 0], exact(M4_X), catches=0.006)
    with pytest.raises(AssertionError, match="off by"):
        assert_mean_is(plain.run(range(64))[:, 0], exact(M4_X), catches=0.006)


@pytest.mark.parametrize(
    ("start", "changes"),
    [
        (ad.Gaussian((0.5, 1, 1), moment_matching=False), {}),
        (ad.Gaussian((3e-30, 1e-31, 2e-30)), {"dt": 0.002, "t_final": 0.5}),
        (ad.Gaussian((4e20, 1e20, 2e20)), {"dt": 0.25, "t_final": 5, "gas": ad.MaxwellGas(4)}),
        (START, {"particles": 4 * 10**8}),
    ],
    ids=["unmatched", "cold and fine", "hot and coarse", "many"],
)
def test_any_scale_gives_the_exact_moments_and_gradients(start, changes):
    physics = {key: value for key, value in changes.items() if key != "particles"}
    objectives = SIX[::2]
    for objective, found in zip(objectives, estimate(objectives, start, **{"particles": 10**7} | changes), strict=True):
        expected = exact(objective, start, **physics)
        assert_within_its_errors(found, expected, catches=0.02 * np.array([expected[0], *[max(expected[1:])] * 3]))


def test_si_units_give_the_same_numbers_as_the_papers():
    argon = ARGON.with_parameters(omega=1, alpha=1)
    unit, times = argon.variance_per_temperature, {name: time / argon.law.rate for name, time in TIMES.items()}
    found = estimate(ad.Moment(16, 0, 0), ad.Gaussian((300, 600, 600)), gas=argon, **times)
    expected = numbers(estimate(ad.Moment(16, 0, 0))) * (600 * unit) ** 8 / [1, 600, 600, 600]
    np.testing.assert_allclose(numbers(found), expected, rtol=1e-4)


def test_a_python_observable_gives_the_numbers_of_the_same_polynomial():
    def at_two_times(observable):
        return ad.Objective([(observable, 0.7), (T_X, None)], np.prod, lambda m: m[::-1])

    plain, compiled = (estimate(at_two_times(r)) for r in (ad.Observable(MIXED.value, MIXED.gradient), MIXED))
    np.testing.assert_allclose([numbers(plain), errors(plain)], [numbers(compiled), errors(compiled)], rtol=1e-4)


def test_an_objective_that_is_no_polynomial_agrees_with_whole_runs():
    runs = [simulate(BEAMS, particles=150_000, seed=seed) for seed in range(20)]
    whole = np.array([[ad.value(run, WAVE), *ad.gradient(run, WAVE)["beam"]] for run in runs])
    assert_mean_is(whole - [numbers(estimate(WAVE, BEAMS, seed=seed)) for seed in range(20)], 0, catches=0.004)


def test_a_law_with_a_huge_drift_keeps_its_digits():
    law = ad.CustomLaw(
        {"width": np.sqrt([0.5, 1, 1])},
        lambda p, z: [0, 1e9, 0] + p["width"] * z,
        lambda p, z, g: {"width": np.sum(g * z, axis=0)},
    )
    expected = exact(M4_X) * [1, *2 * law.parameters["width"]]
    assert_within_its_errors(estimate(M4_X, law, particles=2 * 10**6), expected, catches=0.06)


@pytest.mark.long
def test_the_gradient_in_the_collision_rate_is_exact_too():
    wrt = ["temperature", "collision_rate"]
    found = estimate(NEAR_ITS_MINIMUM, wrt=wrt, particles=3 * 10**6)
    assert_within_its_errors(found, exact(NEAR_ITS_MINIMUM, wrt=wrt), catches=[1, 80, 10, 10, 6])
    assert_within_its_errors(estimate(wrt=wrt, particles=3 * 10**6), exact(M4_X, wrt=wrt), catches=0.04)


def test_a_real_gas_in_si_units_has_honest_error_bars():
    """With ω = 1, the stress relaxes by a known factor in each step."""
    gas, start = ARGON.with_parameters(omega=1), ad.Gaussian((150, 600, 300))

    def t_x(temperature=150, diameter=gas.diameter, alpha=gas.alpha):
        rate, mean = gas.law.rate * (diameter / gas.diameter) ** 2, (temperature + 900) / 3
        return mean + (temperature - mean) * (1 - 1e-6 * rate * 3 * alpha / ((alpha + 1) * (alpha + 2))) ** 5

    at = {"temperature": 150, "diameter": gas.diameter, "alpha": gas.alpha}
    expected = [t_x(), *(t_x(**{name: x + 1e-20j * x}).imag / (1e-20 * x) for name, x in at.items())]
    objective = named_moments(gas.variance_per_temperature)["T_x"]
    found = [estimate(objective, start, gas=gas, dt=1e-6, t_final=5e-6, wrt=list(at), seed=seed) for seed in range(60)]
    distance = np.array([(numbers(own)[[0, 1, 4, 5]] - expected) / errors(own)[[0, 1, 4, 5]] for own in found])
    assert_mean_is(distance, 0, catches=0.9)
    least, most = stats.chi2.interval(1 - FALSE_ALARM, len(found))
    assert np.all((least < np.sum(distance**2, axis=0)) & (np.sum(distance**2, axis=0) < most))


@pytest.mark.parametrize(
    "changes",
    [
        {"particles": 3 * 10**6},
        {"objective": WAVE},
        {"start": BEAMS},
        {"gas": unit_gas(0.6, 1.3)},
        {"particles": None, "tolerance": 3e-3},
    ],
    ids=["polynomial", "observable", "law", "real gas", "tolerance"],
)
def test_threads_change_no_bit(changes):
    one, three = (estimate(threads=threads, **changes) for threads in (1, 3))
    np.testing.assert_array_equal([numbers(one), errors(one)], [numbers(three), errors(three)])


def test_other_objectives_in_the_list_change_no_bit_and_the_result_pickles():
    together = estimate([NEAR_ITS_MINIMUM, M4_X])[1]
    np.testing.assert_array_equal(numbers(pickle.loads(pickle.dumps(together))), numbers(estimate()))
    assert estimate(wrt=[]).value == together.value
    assert estimate([]) == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("tolerance", [0.01, 0.0005])
def test_it_runs_until_the_tolerance_is_reached_and_not_much_longer(tolerance):
    found = estimate(particles=None, tolerance=tolerance)
    assert 0.6 * tolerance < np.max(errors(found) / numbers(found)) <= tolerance
    assert_within_its_errors(found, exact(M4_X), catches=15 * tolerance)


def test_a_tolerance_ends_although_the_answer_is_zero():
    assert estimate(ad.Moment(3, 0, 0), particles=None, tolerance=0.02).particles < 2 * 900 / 0.02**2


def test_it_says_when_its_error_bar_is_rough_or_its_tolerance_is_missed():
    with pytest.warns(UserWarning, match="error bar is rough"):
        estimate(particles=5000)
    with pytest.warns(UserWarning, match="tolerance was not reached"):
        assert estimate(particles=10**6, tolerance=1e-4).particles < 1.1e6


def test_it_says_when_the_basis_is_too_small():
    with pytest.warns(UserWarning, match="disagree on the gradient in collision_rate"):
        found = estimate(wrt=["collision_rate"], degree=2, start=ad.Gaussian((3, 0.1, 0.1)), particles=10**6)
    assert found.basis_error["collision_rate"] > 0


def test_a_cold_axis_has_a_value_and_time_zero_is_the_start():
    assert estimate(T_X, ad.Gaussian((1, 0, 0)), wrt=[]).value == pytest.approx(1 / 3 + 2 / 3 * 0.95**20, abs=0.02)
    assert estimate(T_X, ad.Gaussian(0), wrt=[]).value == 0
    np.testing.assert_allclose(numbers(estimate(T_X, t_final=0)), [0.5, 1, 0, 0], atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": ad.Samples(np.eye(3))}, "For Samples, call simulate and then gradient"),
        ({"particles": 100}, "for fewer, call simulate and gradient"),
        ({"particles": None}, "particles, or a tolerance"),
        ({"particles": 1e20}, "particles must be at most"),
        ({"tolerance": 0}, "tolerance must be greater than 0"),
        ({"tolerance": 1e-9, "particles": None}, "would need about"),
        ({"dt": 2}, "largest allowed step"),
        ({"wrt": ["diameter"]}, "no parameter 'diameter'"),
        ({"degree": 1}, "degree must be at least 2"),
        ({"start": ad.Gaussian((1, 0, 1))}, "does not exist at T_y = 0"),
        ({"objective": "m4_x"}, "an objective must be"),
        ({"objective": ad.Moment(16, 0, 0), "start": ad.Gaussian(1e90)}, "overflows"),
        ({"dt": 1, "t_final": 1e8}, "bytes"),
    ],
)
def test_what_it_cannot_serve_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        estimate(**changes)
