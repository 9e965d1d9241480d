import sys
import weakref

import numpy as np
import pytest
import scipy.spatial
from helpers import (
    EXACT_GRADIENTS,
    M4_X,
    ROOT,
    SIX,
    START,
    T_X,
    WAVE,
    assert_mean_is,
    in_temperature,
    simulate,
    unit_gas,
)
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator

import adjoint_dsmc as ad
from adjoint_dsmc.gradients.collision_operator import CollisionOperator, sphere_rule
from adjoint_dsmc.gradients.delaunay import DelaunayInterpolation
from adjoint_dsmc.study import paper
from adjoint_dsmc.study.stages.fields.run import compare_adjoints

sys.path.append(str(ROOT / "workflow" / "benchmarks"))
from literal_grid import literal_gain, published_sphere

TWO_TIMES = ad.LeastSquares([(M4_X, 1), (T_X, 0.4), (T_X, 0)], [0, 2, 1])


def test_table_5_regression_is_unbiased():
    runs = [simulate(particles=50_000, seed=seed) for seed in range(40)]
    samples = np.array([in_temperature(run, [*SIX, TWO_TIMES, WAVE], method=ad.DsmcType()) for run in runs])
    assert_mean_is(samples[:, :6], EXACT_GRADIENTS, catches=0.15 * EXACT_GRADIENTS)
    assert_mean_is(samples[:, 6], ad.exact_gradient(START, TWO_TIMES, dt=0.1, t_final=2)["temperature"], catches=0.3)
    assert_mean_is(samples[:, 7] - [ad.gradient(run, WAVE)["temperature"] for run in runs], 0, catches=0.01)


def test_delaunay_agrees_and_the_regression_is_no_less_accurate():
    runs = [simulate(particles=1500, t_final=1, dt=0.25, seed=seed) for seed in range(24)]
    exact = np.array([ad.exact_gradient(START, r, dt=0.25, t_final=1)["temperature"] for r in SIX])
    mesh, fit = (
        np.array([in_temperature(run, method=ad.DsmcType(name)) for run in runs]) for name in ("delaunay", "regression")
    )
    assert_mean_is(mesh[:, :3], exact[:3], catches=exact.min())
    assert np.mean((fit - exact) ** 2) < np.mean((mesh - exact) ** 2)


def test_delaunay_is_linear_inside_the_hull_and_nearest_outside():
    points = np.vstack([np.random.default_rng(0).random((200, 3)), np.indices((2, 2, 2)).reshape(3, -1).T])
    mesh = DelaunayInterpolation(points, points @ [[1], [2], [3]])
    mesh.fit()
    np.testing.assert_allclose(
        mesh.predict(np.array([[0.3, 0.6, 0.2], [9, 9, 9], [0.9, 0.1, 0.5]]))[:, 0], [2.1, 6, 2.6]
    )


@pytest.mark.parametrize("lattice", [False, True], ids=["gaussian", "lattice"])
def test_the_walk_gives_scipys_interpolation(lattice):
    """A lattice has many meshes, and flat tetrahedra in each. All of them interpolate a linear function alike."""
    generator = np.random.default_rng(1)
    points = np.indices((6, 6, 6)).reshape(3, -1).T - 2.5 if lattice else generator.normal(0, [1, 2, 0.1], (3000, 3))
    values = points @ [[1], [2], [3]] if lattice else generator.normal(size=(3000, 2))
    asked = np.vstack([1.5 * points.std(axis=0) * generator.normal(size=(2000, 3)), points[:50]])
    expected = LinearNDInterpolator(points, values)(asked)
    assert 100 < np.isnan(expected[:, 0]).sum() < 1500
    mesh = DelaunayInterpolation(points, values)
    mesh.fit()
    expected = np.where(np.isnan(expected), NearestNDInterpolator(points, values)(asked), expected)
    np.testing.assert_allclose(mesh.predict(asked), expected, atol=1e-9)


def test_delaunay_never_holds_two_meshes(monkeypatch):
    build, meshes, alive = scipy.spatial.Delaunay, weakref.WeakSet(), []

    def counted(points):
        alive.append(len(meshes))
        meshes.add(mesh := build(points))
        return mesh

    monkeypatch.setattr(scipy.spatial, "Delaunay", counted)
    ad.gradient(simulate(particles=200, t_final=0.3), T_X, method=ad.DsmcType("delaunay"))
    assert alive == [0, 0, 0]


@pytest.mark.parametrize(("points", "filled"), [(4, 1.0), (7, 1.0), (8, 0.03)])
def test_the_reordered_sum_equals_the_six_fold_loop(points, filled):
    gamma, density, draw = np.random.default_rng(points).random((3, points, points, points))
    density *= draw < filled
    found = CollisionOperator(points, gauss_legendre=False, threads=1).gain(gamma, density)
    np.testing.assert_allclose(found, literal_gain(gamma, density, published_sphere(), points), atol=1e-10, rtol=0)


def test_table_6_first_column_follows_from_the_sphere_rule():
    """With ⟨σ_l²⟩ = s_l, a step takes the temperatures to T + μΔt (s ΣT − T)/2."""

    def first_column(gauss_legendre):
        nodes, weights = sphere_rule(gauss_legendre)
        squares = 2 * np.einsum("r,ral->l", weights, nodes**2)
        return squares + 0.95**20 * ([1, 0, 0] - squares)

    np.testing.assert_allclose(first_column(False), paper.TABLE_6.value[:3, 0], atol=5e-5)
    np.testing.assert_allclose(first_column(True), EXACT_GRADIENTS[:3, 0], atol=1e-9)


def test_table_6_has_the_t_z_row_below_the_t_y_row():
    """The two are equal by symmetry. On so coarse a grid the interpolation changes the gap, but not its order."""
    y, z = in_temperature(simulate(particles=200_000), SIX[1:3], method=ad.Grid(14, "published"))[:, 0]
    assert 0.5 < (y - z) / (paper.TABLE_6.value[1, 0] - paper.TABLE_6.value[2, 0]) < 2


@pytest.mark.long
def test_the_improved_grid_is_within_a_hundredth_and_follows_rate_and_times():
    settings = {"dt": 0.2, "t_final": 1, "gas": ad.MaxwellGas(1.5)}
    objectives = [M4_X, ad.Moment(0, 0, 4), TWO_TIMES]
    found = in_temperature(simulate(particles=2 * 10**6, **settings), objectives, method=ad.Grid(24))
    exact = np.array([ad.exact_gradient(START, r, **settings)["temperature"] for r in objectives])
    np.testing.assert_allclose(found[:2], exact[:2], atol=0.01, rtol=0)
    np.testing.assert_allclose(found[2], exact[2], atol=0.01 * 2 * 1.4, rtol=0)  # dJ/dm4 is 2·1.4


@pytest.mark.parametrize("method", [ad.DsmcType(), ad.Grid(15)])
def test_threads_change_no_bit(method):
    one, three = (
        in_temperature(simulate(particles=200_000, t_final=0.3, threads=n), [M4_X], method=method) for n in (1, 3)
    )
    np.testing.assert_array_equal(one, three)


@pytest.mark.long
def test_the_slope_of_gamma_is_the_mean_of_the_adjoint_particles():
    found = compare_adjoints(simulate(particles=10**6, t_final=1), points=24, bins=12)
    assert np.all(np.abs(found.particles - found.exact) < 4.5 * found.standard_error)
    # The grid's own error is second order in its spacing.
    assert np.all(np.abs(found.particles - found.grid) < 4.5 * found.standard_error + 0.01 * np.abs(found.exact).max())


@pytest.mark.parametrize(
    ("run", "method", "wrt", "message"),
    [
        ({"start": ad.Samples(np.eye(3))}, ad.DsmcType(), None, "no density"),
        ({"start": ad.Samples(np.eye(3))}, ad.Grid(), None, "no density"),
        ({}, ad.Grid(3000), None, "bytes"),
        ({}, ad.Grid(6), None, "cannot resolve the start's coldest axis; use at least 8"),
        ({"start": ad.Gaussian((1, 0, 1))}, ad.Grid(), None, "T_y = 0"),
        ({"gas": unit_gas(0.5, 1)}, ad.DsmcType(), None, "only Maxwell molecules"),
        ({}, ad.Grid(), ["collision_rate"], "only in the start's parameters"),
        ({"particles": 3}, ad.DsmcType("delaunay"), None, "too few"),
    ],
)
def test_a_method_refuses_a_case_that_it_cannot_serve(run, method, wrt, message):
    with pytest.raises(ValueError, match=message):
        ad.gradient(simulate(**run), T_X, method=method, wrt=wrt)
