"""A flow's gradients against differences and published coefficients, and their error bars against their scatter."""

import numpy as np
import pytest
from flow_helpers import LIMIT, RESULTS, UNLIKE, assert_close, estimates, long_steps, simpson, soft_spheres, values
from helpers import BEAMS, FALSE_ALARM, assert_mean_is, hard_spheres
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.physics.gas import BOLTZMANN

REST = ad.Slab(1, ad.Wall(1), ad.Wall(1))


@pytest.mark.parametrize(
    ("k", "shear", "heat"),
    [pytest.param(0.1, 0.1015, 0.1623, marks=pytest.mark.long), (1, 0.3687, 0.4289), (10, 0.5289, 0.5415)],
)
def test_a_gas_at_rest_gives_sones_coefficients(k, shear, heat):
    tolerance = 0.008 if k < 1 else 0.0015
    flow = ad.simulate_flow(REST, gas=hard_spheres(2 * k / np.sqrt(np.pi)), seed=0, tolerance=tolerance)
    for result, name, expected in (("shear", "velocity", shear / 2**0.5), ("heat", "temperature", heat * 2**0.5)):
        found = flow.estimate(f"lower.{result}", [name := f"upper.{name}"])
        ratio, error = np.array([found.gradient[name], found.gradient_standard_error[name]]) / BOLTZMANN / expected
        assert_close(ratio, error, 1, catches=0.004 + 8 * tolerance, allowed=0.004)


def assert_agrees_with_differences(case, steps, run):
    """Each parameter must move some result by several times the tolerance, so that a wrong gradient would show."""
    middle = run(case, 0)
    for index, (name, step) in enumerate(steps.items()):
        below, above = (
            run(case.with_parameters({name: case.parameters[name] + s * step}), 9 * index + 2 + s) for s in (-1, 1)
        )
        difference, adjoint, error = simpson(below, middle, above, name, step)
        assert np.all(np.abs(adjoint - difference) <= LIMIT * error + 0.01 * np.abs(difference)), name
        assert np.max(np.abs(difference) / error) > (1 if name == "alpha" else 3) * LIMIT, name


@pytest.mark.long
def test_every_steady_gradient_agrees_with_differences():
    """alpha hardly matters near 1.5, where the viscosity is least, so it is moved from further below."""
    gas = soft_spheres(0.5).varied({"alpha": 0.5})
    case, sizes = Case(UNLIKE, gas), {"particles": 32_000, "duration": 40, "dt": 0.06, "cells": 30, "degree": 4}
    assert_agrees_with_differences(
        case, long_steps(case), lambda own, seed: estimates(own, RESULTS, seed=seed, **sizes)
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("knudsen", "sizes"), [(0.05, {"duration": 6, "dt": 0.006}), (5, {"duration": 100, "dt": 0.1})]
)
def test_gradients_agree_with_differences_in_dense_and_in_thin_gas(knudsen, sizes):
    case = Case(UNLIKE, soft_spheres(knudsen))
    steps = {name: long_steps(case)[name] for name in ("lower.velocity", "diameter")}
    assert_agrees_with_differences(
        case, steps, lambda own, seed: estimates(own, RESULTS, seed=seed, particles=32_000, **sizes)
    )


@pytest.mark.long
def test_gradients_in_time_agree_with_differences():
    case, sizes = (
        Case(UNLIKE, soft_spheres(0.3)),
        {"start": ad.Gaussian((1, 2, 0.5)), "t_final": 0.6, "particles": 300_000, "dt": 0.03},
    )
    results = [ad.Moment(0, 2, 0), ad.Moment(2, 0, 0), "flow_rate", "lower.heat", ad.Profile("velocity", 0.5)]
    names = ("lower.temperature", "upper.velocity", "lower.accommodation", "number_density", "width", "force")
    steps = {name: long_steps(case)[name] for name in names}
    assert_agrees_with_differences(case, steps, lambda own, seed: estimates(own, results, seed=seed, degree=4, **sizes))


@pytest.mark.long
@pytest.mark.parametrize("name", ["temperature", "beam"])
def test_gradients_in_the_start_agree_with_differences(name):
    start = ad.Gaussian((1, 2, 0.5)) if name == "temperature" else BEAMS.with_parameters(beam=[1.5, 0.5, 0])
    case, results, step = (
        Case(UNLIKE, soft_spheres(0.5)),
        [ad.Moment(2, 0, 0), ad.Moment(2, 2, 0)],
        np.array([0.3, 0, 0]),
    )
    below, middle, above = (
        estimates(
            case,
            results,
            seed=s + 1,
            start=start.with_parameters(**{name: start.parameters[name] + s * step}),
            t_final=0.4,
            particles=400_000,
        )
        for s in (-1, 0, 1)
    )
    difference, adjoint, error = simpson(below, middle, above, name, 0.3, entry=0)
    assert_close(adjoint, error, difference, catches=0.6 * np.abs(difference))


@pytest.mark.long
def test_the_start_up_flow_has_the_follow_ups_gradient_with_a_third_of_its_scatter():
    """Caflisch, Chen and Yang (arXiv:2603.20946), test 4: 3.028, and one run scatters by 1.87%."""
    slab, found = ad.Slab(1, ad.Wall(1, -4), ad.Wall(1, 4)), []
    for seed in range(8):
        flow = ad.simulate_flow(slab, start=ad.Gaussian(1), t_final=0.5, particles=200_000, seed=seed)
        slopes = flow.estimate(ad.Moment(0, 2, 0), ["lower.velocity", "upper.velocity"]).gradient
        found.append(slopes["upper.velocity"] - slopes["lower.velocity"])
    assert_mean_is(found, 3.028, catches=0.08)
    assert np.std(found, ddof=1) < 0.0187 / 3 * 3.028


@pytest.mark.long
def test_error_bars_match_the_scatter_over_seeds():
    """Each run's distance from the mean of 40, over its own error bar, must have unit variance."""
    case, names = Case(UNLIKE, soft_spheres(0.4)), ["upper.temperature", "lower.accommodation", "diameter"]
    runs = [estimates(case, RESULTS[:5], seed=seed, particles=16_000, duration=12) for seed in range(40)]
    found = np.array([[[own.value, *(own.gradient[name] for name in names)] for own in run] for run in runs])
    stated = np.array(
        [
            [[own.value_standard_error, *(own.gradient_standard_error[name] for name in names)] for own in run]
            for run in runs
        ]
    )
    squares = np.sum(((found - found.mean(axis=0)) / stated) ** 2, axis=0) / 39
    assert stats.f.ppf(FALSE_ALARM, 39, 15) < squares.min() < squares.max() < stats.f.isf(FALSE_ALARM, 39, 15)
    assert 0.6 < squares.mean() < 1.3


def test_a_misfit_of_several_results_follows_the_chain_rule():
    flow, terms = ad.simulate_flow(UNLIKE, seed=0, tolerance=0.05), ["lower.heat", ad.Profile("temperature", 1)]
    misfit, *parts = flow.estimate(
        [ad.LeastSquares(terms, [1, 2], [0.5, 0.1]), *terms], ["accommodation", "collision_rate"]
    )
    scaled = (values(parts)[0] - [1, 2]) / [0.5, 0.1]
    assert misfit.value == pytest.approx(scaled @ scaled)
    for name, slope in misfit.gradient.items():
        assert slope == pytest.approx(2 * scaled / [0.5, 0.1] @ [own.gradient[name] for own in parts])


@pytest.mark.long
def test_the_basis_error_shows_where_the_degree_is_too_low():
    def found(degree):
        flow = ad.simulate_flow(REST, gas=hard_spheres(11), seed=0, degree=degree, particles=100_000, duration=150)
        return flow.estimate(heat_along, ["force"])

    heat_along = ad.Polynomial({(2, 1, 0): 0.5, (0, 3, 0): 0.5, (0, 1, 2): 0.5, (0, 1, 0): -2.5})

    with pytest.warns(UserWarning, match="Two degrees"):
        low = found(4)
    high = found(6)
    gap = abs(low.gradient["force"] - high.gradient["force"])
    assert low.basis_error["force"] > gap
    assert high.basis_error["force"] < low.basis_error["force"] / 3


@pytest.mark.parametrize(
    ("objective", "wrt", "cause"),
    [
        ("lower.sheer", None, "did you mean 'lower.shear'"),
        ("temperature", None, "needs a place"),
        (ad.Moment(6, 0, 0), None, "up to degree 4"),
        ("lower.shear", ["diameter"], "no gradient in 'diameter'"),
        (ad.Objective([("lower.shear", 1.0)], sum, np.ones_like), None, "no times"),
    ],
)
def test_a_bad_estimate_is_refused_by_name(objective, wrt, cause):
    with pytest.raises(ValueError, match=cause):
        ad.simulate_flow(REST, seed=0, particles=16_000, duration=4).estimate(objective, wrt)
