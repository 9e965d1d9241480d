import math

import numpy as np
import pytest
from helpers import ARGON, EXACT_GRADIENTS, EXACT_VALUES, SIX, START, T_X, WAVE, assert_mean_is, simulate

import adjoint_dsmc as ad
from adjoint_dsmc.physics import recursion
from adjoint_dsmc.physics.monomials import monomials

TIMES = {"dt": 0.1, "t_final": 2}
LOPSIDED = ad.Polynomial({(3, 0, 0): 1, (1, 2, 2): -0.5, (0, 1, 1): 2, (2, 0, 4): 0.1})


def test_the_recursion_gives_the_reference_values():
    np.testing.assert_allclose([ad.exact_value(START, r, **TIMES) for r in SIX], EXACT_VALUES, atol=1e-11, rtol=0)
    slopes = [ad.exact_gradient(START, r, **TIMES)["temperature"] for r in SIX]
    np.testing.assert_allclose(slopes, EXACT_GRADIENTS, atol=1e-11, rtol=0)


def test_a_maxwellian_stays_put_at_high_degree():
    assert ad.exact_value(ad.Gaussian(2), ad.Moment(4, 2, 4), **TIMES) == pytest.approx(9 * 2**5, rel=1e-12)


def test_the_bkw_moments_are_approached_at_first_order():
    powers = monomials(6)

    def bkw(k):
        order = powers.sum(axis=1) // 2
        return recursion.gaussian_moments(6, np.full(3, k)) * (order - (order - 1) * k) / k

    errors = [
        np.abs(recursion.evolve(bkw(0.6), 6, 3 / n, n)[-1] - bkw(1 - 0.4 * math.exp(-0.5))).max() for n in (300, 3000)
    ]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.01)


def test_a_start_without_symmetry_agrees_with_dsmc():
    points = np.random.default_rng(0).exponential(0.7, (50, 3))
    crowd = ad.Samples(np.repeat(points, 2000, axis=0))
    values = [ad.value(simulate(crowd, seed=seed), LOPSIDED) for seed in range(30)]
    assert_mean_is(values, ad.exact_value(ad.Samples(points), LOPSIDED, **TIMES), catches=0.03)


def test_the_exact_gradient_is_the_derivative_of_the_exact_value():
    objective = ad.Objective([(LOPSIDED, 0.5), (T_X, 2), (T_X, 0)], np.prod, lambda m: np.prod(m) / m)
    points, push = np.random.default_rng(1).normal(0.3, 1, (2, 7, 3))

    def value(start, rate=1.0):
        return ad.exact_value(start, objective, gas=ad.MaxwellGas(rate), **TIMES)

    def slope(function):
        return pytest.approx((function(1e-5) - function(-1e-5)) / 2e-5, rel=1e-6)

    found = ad.exact_gradient(ad.Samples(points), objective, **TIMES)
    assert np.sum(found["velocities"] * push) == slope(lambda h: value(ad.Samples(points + h * push)))
    assert found["collision_rate"] == slope(lambda h: value(ad.Samples(points), 1 + h))
    found = ad.exact_gradient(ad.Gaussian((1, 2, 3)), objective, **TIMES)
    assert found["temperature"] @ push[0] == slope(lambda h: value(ad.Gaussian([1, 2, 3] + h * push[0])))


def test_cases_without_a_closed_recursion_are_refused():
    with pytest.raises(ValueError, match="Moment or Polynomial"):
        ad.exact_value(START, WAVE, **TIMES)
    with pytest.raises(ValueError, match="only for a MaxwellGas"):
        ad.exact_value(START, T_X, gas=ARGON, **TIMES)
