"""The last step of any fit, on made-up residuals."""

import itertools

import numpy as np
import pytest

from adjoint_dsmc.calibration.optimum import Linearised, Weights, concluded
from adjoint_dsmc.support import forecast

RUNS = 16


def linearised(jacobian, residual, lower=-np.inf, upper=np.inf, noise=0.0, **others):
    rows, count = np.shape(jacobian)
    scatter = np.random.default_rng(0).standard_normal((RUNS, rows, count))
    return Linearised(
        names=list("abcd")[:count],
        x=np.zeros(count),
        size=np.ones(count),
        lower=np.broadcast_to(lower, count),
        upper=np.broadcast_to(upper, count),
        weights=Weights(np.ones(rows), np.ones(rows), np.ones(rows), True),
        repeats=np.tile(residual, (RUNS, 1)),
        jacobians=jacobian + noise * scatter,
        **others,
    )


def least_misfit(jacobian, residual, lower, upper):
    """Try each parameter free and at either bound."""
    misfits = []
    for choice in itertools.product((-1, 0, 1), repeat=len(lower)):
        step = np.choose(np.add(choice, 1), [lower, 0, upper])
        free = np.equal(choice, 0)
        step[free] = -np.linalg.pinv(jacobian[:, free]) @ (residual + jacobian @ step)
        if np.all((lower <= step) & (step <= upper)):
            misfits.append(np.sum((residual + jacobian @ step) ** 2))
    return min(misfits)


@pytest.mark.parametrize("rows", [2, 6])
def test_the_step_is_the_best_within_the_bounds(rows):
    random = np.random.default_rng(rows)
    for _ in range(100):
        jacobian = random.standard_normal((rows, 4)) + 2 * random.standard_normal((rows, 1))
        residual = 5 * random.standard_normal(rows)
        lower = -random.uniform(size=4) * random.integers(2, size=4)
        upper = random.uniform(size=4)
        step, at_bound = linearised(jacobian, residual, lower, upper).step()
        misfit = np.sum((residual + jacobian @ step) ** 2)
        assert misfit == pytest.approx(least_misfit(jacobian, residual, lower, upper), abs=1e-6)
        assert np.all((lower - 1e-12 <= step) & (step <= upper + 1e-12))
        assert np.all((np.isclose(step, lower) | np.isclose(step, upper))[at_bound])


def test_noise_does_not_stand_in_for_a_parameter_at_its_bound():
    at = linearised([[100, 0], [50, 0]], [-300, -150], upper=[1, np.inf], noise=0.01)
    assert at.step()[0] == pytest.approx([1, 0])


@pytest.mark.parametrize(("noise", "converged"), [(1e-3, True), (500, False)])
def test_a_gradient_that_is_mostly_noise_is_no_convergence_unless_it_can_hide_nothing(noise, converged):
    at = linearised([[100, 0], [50, 0]], [0.0, 0.0], noise=np.array([0.1, noise]))
    best = concluded(at, True, np.ones(2))
    assert best.converged == converged
    assert any("gradient in b is mostly noise" in warning for warning in best.warnings) != converged


def test_an_error_that_all_rows_share_does_not_average_out():
    at = linearised(np.full((100, 1), 10.0), np.zeros(100), law_errors=np.full((100, 1), 0.5))
    best = concluded(at, True, np.ones(1))
    assert best.data_uncertainty == pytest.approx(0.01)
    assert best.law_uncertainty == pytest.approx(0.05)
    assert best.covariance[0, 0] == pytest.approx(0.01**2 + 0.05**2)


def test_a_forecast_is_stated_when_it_is_long_and_again_when_it_doubles(monkeypatch):
    monkeypatch.setattr(forecast.time, "monotonic", lambda: 0.0)
    said = []
    clock = forecast.Forecast(said.append)
    for seconds in (9999, 20, 170, 200, 4 * 3600):  # the first run may have compiled the kernels
        clock.expect(seconds)
    assert [text.split("about ")[1].split(".")[0] for text in said] == ["3 minutes", "4 hours"]
