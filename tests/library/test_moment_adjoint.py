import numpy as np
import pytest
from helpers import BEAMS, FALSE_ALARM, HOT, M4_X, START, T_X, WAVE, assert_mean_is, simulate, unit_gas
from scipy import stats

import adjoint_dsmc as ad

pytestmark = pytest.mark.filterwarnings("error")

SPHERES = unit_gas(0.5, 1)
GAS = ["diameter", "omega", "alpha"]
SKEWED = ad.Polynomial({(1, 1, 0): 1, (1, 0, 2): 0.5, (2, 0, 0): 1})


def flat(run, objective, method=ad.MomentAdjoint(), wrt=None):  # noqa: B008
    wrt = wrt or [*run.start.parameters, *run.gas.parameters]
    return np.hstack(list(ad.gradient(run, objective, method=method, wrt=wrt).values()))


def test_it_gives_the_exact_gradients_for_maxwell_molecules_at_several_times():
    objective = ad.LeastSquares([(M4_X, 2), (T_X, 1), (SKEWED, 0)], [1, 2, 0])
    exact = np.hstack(list(ad.exact_gradient(START, objective, dt=0.1, t_final=2).values()))
    found = [flat(simulate(particles=100_000, seed=seed), objective) for seed in range(30)]
    assert_mean_is(found, exact, catches=[0.15, 0.1, 0.1, 0.04])


@pytest.mark.parametrize(
    ("start", "objective", "gas", "t_final"),
    [
        (HOT, T_X, SPHERES, 0.5),
        (HOT, WAVE, SPHERES, 2),
        pytest.param(HOT, T_X, SPHERES, 5, marks=pytest.mark.long),
        pytest.param(HOT, T_X, unit_gas(0.5, 40), 20, marks=pytest.mark.long),
        (BEAMS, SKEWED, unit_gas(0.7, 1.6, rate=0.7), 0.5),
        (BEAMS, WAVE, unit_gas(0.7, 1.6, rate=0.7), 2),
        pytest.param(BEAMS, SKEWED, unit_gas(0.7, 6, rate=0.8), 5, marks=pytest.mark.long),
    ],
    ids=["hot-0.5", "hot-2", "hot-5", "hot-20", "beams-0.5", "beams-2", "beams-5"],
)
def test_every_gradient_agrees_with_central_differences(start, objective, gas, t_final):
    """Soft scattering keeps the start in memory over many collisions. The beams have no symmetry."""
    runs = [simulate(start, particles=90_000, t_final=t_final, seed=seed, gas=gas) for seed in range(16)]
    ours, theirs = (
        np.array([flat(run, objective, method) for run in runs])
        for method in (ad.MomentAdjoint(), ad.FiniteDifference(0.05, relative=True))
    )
    sizes = np.array([*next(iter(start.parameters.values())), *gas.parameters.values()])
    assert_mean_is((ours - theirs) * sizes, 0, catches=np.abs(theirs.mean(axis=0) * sizes).max() / 6)


@pytest.mark.long
def test_its_noise_does_not_grow_with_time_and_is_below_that_of_adjoint_dsmc():
    def variance(t_final, method):
        start = ad.Gaussian((1, 1, 0.5))
        runs = (simulate(start, particles=20_000, t_final=t_final, seed=seed, gas=SPHERES) for seed in range(50))
        return np.var([flat(run, T_X, method) for run in runs], axis=0, ddof=1)

    early, chance = variance(2, ad.MomentAdjoint()), stats.f.isf(FALSE_ALARM, 49, 49)
    assert np.all(variance(20, ad.MomentAdjoint()) < chance * early)
    score = variance(2, ad.AdjointDsmc())
    assert score[0] > early[0]
    assert score[3] > 10 * early[3]


def test_it_warns_when_two_degrees_disagree_and_a_higher_degree_mends_that():
    run, sixth = simulate(ad.Gaussian((3, 0.1, 0.1)), particles=10**6, t_final=1), ad.Moment(0, 6, 0)
    exact = ad.exact_gradient(run.start, sixth, dt=0.1, t_final=1)["collision_rate"]
    with pytest.warns(UserWarning, match="disagree on the gradient in collision_rate"):
        rough = flat(run, sixth, ad.MomentAdjoint(2), ["collision_rate"])
    assert abs(flat(run, sixth, wrt=["collision_rate"]) - exact) < abs(rough - exact) / 3


def test_threads_a_memory_budget_and_a_stored_tape_change_no_bit(tmp_path):
    def found(run):
        return flat(run, ad.LeastSquares([(T_X, 1), (WAVE, 4)], [0, 0]))

    options = {"particles": 200_001, "dt": 0.125, "t_final": 4, "gas": unit_gas(0.7, 1.5)}
    (run := simulate(**options)).to_netcdf(tmp_path / "run.nc")
    budgeted = simulate(**options, threads=3, memory=135 * 200_001)
    assert budgeted._tape is None
    np.testing.assert_array_equal([found(budgeted), found(ad.open_run(tmp_path / "run.nc"))], [found(run)] * 2)


def test_objectives_that_share_a_sweep_do_not_disturb_each_other():
    run, objectives = simulate(particles=20_000, gas=SPHERES), [T_X, WAVE, M4_X, SKEWED]
    together = ad.gradient(run, objectives, method=ad.MomentAdjoint(), wrt=["temperature", *GAS])
    apart = [flat(run, objective) for objective in objectives]
    np.testing.assert_allclose([np.hstack(list(own.values())) for own in together], apart, rtol=1e-7, atol=1e-10)


@pytest.mark.filterwarnings("ignore:Two degrees")
@pytest.mark.parametrize(
    "velocities",
    [
        np.zeros((50, 3)),
        np.eye(3)[:2],
        np.outer(np.arange(20_000) % 2, [1, 0, 0]),
        np.sin(np.arange(60_000.0)).reshape(-1, 3),
    ],
    ids=["at rest", "one pair", "two points", "a ring"],
)
def test_degenerate_starts_give_finite_gradients_of_the_right_size(velocities):
    found = ad.gradient(
        simulate(ad.Samples(velocities), gas=SPHERES), T_X, method=ad.MomentAdjoint(), wrt=["velocities", *GAS]
    )
    assert all(np.abs(slope).max() < 3 for slope in found.values())


def test_a_narrow_window_on_two_narrow_beams_has_no_bias_to_speak_of():
    """Polynomials alone would miss this gradient by a quarter. AdjointDsmc needs no basis."""
    beams = ad.CustomLaw(
        {}, lambda p, z: 0.4 * z + np.outer(np.arange(len(z)) % 3 == 0, [2.5, 0.8, -0.6]), lambda *_: {}
    )

    def bump(v):
        return np.exp(-2 * ((v[:, 0] - 1) ** 2 + v[:, 1] ** 2 + v[:, 2] ** 2))

    window = ad.Observable(bump, lambda v: -4 * (v - [1, 0, 0]) * bump(v)[:, None])
    runs = (simulate(beams, particles=200_000, t_final=1, seed=seed, gas=SPHERES) for seed in range(20))
    gaps = [flat(run, window, wrt=["diameter"]) - flat(run, window, ad.AdjointDsmc(), ["diameter"]) for run in runs]
    assert_mean_is(gaps, 0, catches=0.0136 / 8)


@pytest.mark.parametrize(("start", "degree"), [(ad.Gaussian((1, 1, 0.7)), 4), (HOT, 6)], ids=["mild", "hot"])
def test_a_temperature_takes_degree_4_only_where_that_is_as_good_as_degree_6(start, degree):
    """From the hot start, degree 4 is 0.7% off."""
    run = simulate(start, particles=200_000, gas=SPHERES)
    found = {
        own: ad.gradient(run, T_X, wrt=["diameter"], method=ad.MomentAdjoint(own))["diameter"]
        for own in (None, degree, 8)
    }
    assert found[None] == found[degree]
    assert abs(found[None] - found[8]) < 0.003 * abs(found[8]) + 1 / np.sqrt(run.particles)
