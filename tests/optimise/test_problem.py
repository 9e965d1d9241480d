import numpy as np
import pytest
from helpers import ARGON, M4_X, START, T_X, WAVE
from scipy.optimize import minimize

import adjoint_dsmc as ad
from adjoint_dsmc.optimise.minimisers import quasi_newton, steepest_descent

SIZES = {"particles": 5000, "dt": 0.1, "t_final": 1, "seed": 0}
TERMS = [(T_X, 0.5), (M4_X, 1), (WAVE, 0.2)]


def observed_from(temperature):
    run = ad.simulate(ad.Gaussian(temperature), **SIZES)
    return ad.LeastSquares(TERMS, [ad.value(run, ad.Objective([term], lambda m: m[0], np.ones_like)) for term in TERMS])


def test_scipy_recovers_the_free_temperatures():
    problem = ad.Problem(START, observed_from((1.3, 0.2, 1)), **SIZES, fixed={"temperature": [False, False, True]})
    result = minimize(problem, problem.x0, jac=True, bounds=problem.bounds, options={"ftol": 1e-16, "gtol": 1e-10})
    np.testing.assert_allclose(problem.parameters(result.x)["temperature"], (1.3, 0.2, 1), atol=1e-5)
    assert problem.forward_solves == result.nfev


def test_bounds_hold_and_temperatures_stay_positive():
    energy = ad.Polynomial({(2, 0, 0): 1, (0, 2, 0): 1, (0, 0, 2): 1})  # exactly linear in the temperatures
    problem = ad.Problem(START, energy, **SIZES, bounds={"temperature": ([0.3, -np.inf, -5], None)})
    found = minimize(problem, problem.x0, jac=True, bounds=problem.bounds).x
    assert found[0] == 0.3
    assert np.all((found[1:] > 0) & (found[1:] < 1e-5))


def test_si_parameters_are_scaled_to_one():
    options = {"particles": 2000, "dt": 1e-7, "t_final": 1e-6, "seed": 0, "gas": ARGON}
    start = ad.Gaussian((150, 600, 300))
    problem = ad.Problem(start, T_X, **options, wrt=["diameter"])
    expected = ad.gradient(ad.simulate(start, **options), T_X, wrt=["diameter"])["diameter"] * ARGON.diameter
    assert problem.x0 == [1]
    assert problem(problem.x0)[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"temperature": True}}, "nothing to optimise"),
        ({"fixed": {"temperature": [0, 1, 0]}}, "booleans"),
        ({"fixed": {"omega": True}}, "not among"),
        ({"bounds": {"temperature": (2, 3)}}, "outside its bounds"),
        ({"bounds": [(0, 1)] * 3}, "bounds must be a dictionary"),
        ({"fixed": np.array([True, False, False])}, "fixed must be a dictionary"),
    ],
)
def test_a_bad_problem_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ad.Problem(START, T_X, **SIZES, **options)


def test_both_minimisers_find_a_known_minimum_through_positive_points():
    def valley(x):
        assert np.all(x > 0)
        return np.sum([30, 5] * (x - [0.01, 2]) ** 2), 2 * np.array([30, 5]) * (x - [0.01, 2])

    adjoints = []

    def in_two_stages(x):
        value, gradient = valley(x)
        return value, lambda: adjoints.append(x) or gradient

    descent = steepest_descent(in_two_stages, np.ones(2), 300)
    assert len(adjoints) == len(descent) < descent[-1].solves
    for history in (descent, quasi_newton(valley, np.ones(2), [(1e-6, np.inf)] * 2)):
        np.testing.assert_allclose(history[-1].x, [0.01, 2], atol=1e-6)
        assert np.all(np.diff([iterate.value for iterate in history]) < 0)


def test_each_wall_keeps_its_accommodation_unless_that_of_both_is_set():
    """Free molecules give a shear of ΔU/√(2π) over 1/a + 1/b − 1."""
    slab = ad.Slab(1, ad.Wall(1, 0, 0.9), ad.Wall(1, 2, 0.3))
    options = {"gas": ad.MaxwellGas(0), "seed": 0, "tolerance": 0.005, "gradients": False}
    wrt = ["accommodation", "upper.velocity"]
    free = ad.Problem(slab, "lower.shear", **options, wrt=wrt)
    fixed = ad.Problem(slab, "lower.shear", **options, wrt=wrt, fixed={"accommodation": True})
    own, shared = (
        pytest.approx(2 / np.sqrt(2 * np.pi) / (1 / a + 1 / b - 1), rel=0.025) for a, b in [(0.9, 0.3), (0.6, 0.6)]
    )
    assert fixed.value(fixed.x0) == own
    assert fixed.evaluate(fixed.parameters(fixed.x0), gradient=False)[0] == own
    assert free.evaluate({"upper.velocity": 2}, gradient=False)[0] == own
    assert free.evaluate({"accommodation": 0.6}, gradient=False)[0] == shared
