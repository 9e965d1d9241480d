"""Whole designs against Wulff's bodies, an exact nose and SPARTA's figures."""

import dataclasses

import numpy as np
import pytest
from design_helpers import LEAST_DRAG, SQUARE, designed, forces, in_stream, of_a_face, points_of, wulffs_body
from domain_helpers import POLYGON, free_molecular_loads
from flow_helpers import assert_close
from helpers import ROOT
from scipy.optimize import minimize

import adjoint_dsmc as ad
from adjoint_dsmc.design.case_file import read_design
from adjoint_dsmc.design.run import run_design
from adjoint_dsmc.flows.simulate import solve

pytestmark = pytest.mark.long

SPARTA = {
    "strut": {"first": (0.12160, 0.00009), "last": (0.08976, 0.00007)},
    "nose": {"first": (5.1229e-3, 2.4e-6), "last": (4.9858e-3, 2.0e-6)},
    "duct": {"first": (8.451e-9, 2.8e-11), "last": (2.1804e-8, 5.3e-11)},
}
"""The objective and its standard error in SI units, by SPARTA (commit 09391fe8) on the surface files of the shapes.

The strut had 151 × 125 cells and 1.7e5 particles, the nose 83 × 33 and 1.8e5, and the duct 163 × 75 and 1.2e5.
"""


def shipped(name, **changes):
    return read_design(ROOT / "config" / "cases" / f"{name}.yaml", changes)[1]


def published_shape(name):
    return ad.read_outline(ROOT / "results" / "published" / "designs" / name / "outline.csv")


@pytest.mark.parametrize("modes", [8, 32])
@pytest.mark.parametrize("outline", [POLYGON, SQUARE], ids=["circle", "square"])
def test_free_molecules_reach_wulffs_least_drag(outline, modes):
    design = designed(in_stream(outline), keep=["area"], modes=modes)
    assert forces(np.array(points_of(design)[: -1 if outline is POLYGON else None]))[0] < 1.01 * LEAST_DRAG
    assert design.converged
    assert design.flow_count <= 30


def test_two_directions_of_the_stream_give_wulffs_body_for_their_mean():
    velocities = [(2.8, 0), (1, 2.6)]

    def mean_drag(points):
        return np.mean([forces(points, velocity)[0] for velocity in velocities])

    best = mean_drag(wulffs_body(lambda face: np.mean([of_a_face(face, velocity)[0] for velocity in velocities])))
    assert mean_drag(wulffs_body(lambda face: of_a_face(face)[0])) > 1.03 * best
    design = designed(in_stream(SQUARE), keep=["area"], conditions=[{"stream.velocity": each} for each in velocities])
    assert mean_drag(points_of(design)) < 1.01 * best


def test_a_bound_on_the_lift_is_met_at_the_least_drag():
    drag, lift = forces(wulffs_body(lambda face: of_a_face(face) @ [1, -0.5]))
    design = designed(in_stream(SQUARE), keep=["area"], at_least={"body.force_y": lift})
    found_drag, found_lift = forces(points_of(design))
    assert found_lift == pytest.approx(lift, abs=3 * 0.005 * drag)
    assert found_drag - 0.5 * found_lift == pytest.approx(drag - 0.5 * lift, abs=0.01 * drag)


def test_the_published_nose_has_the_least_drag_that_free_molecules_allow():
    """At Kn = 500 the exact formulas hold, and SciPy finds their best convex nose of that volume and length."""
    speed = 7790 / np.sqrt(shipped("nose").flows[0].case.gas.variance_per_temperature * 900)

    def drag(points):
        return free_molecular_loads(points[::-1], np.array([speed, 0]), 300 / 900, 0.9, axisymmetric=True)[0]

    def nose(radii):
        return np.c_[np.r_[0, np.linspace(0, 1, len(radii) + 1)], np.r_[0, radii, 0.5]]

    def volume(points):
        x, r = points.T
        return np.diff(x) @ (r[:-1] ** 2 + r[:-1] * r[1:] + r[1:] ** 2)

    cone = np.linspace(0.3, 0.5, 30, endpoint=False)
    first = drag(nose(cone))
    kept = {"type": "eq", "fun": lambda radii: volume(nose(radii)) - volume(nose(cone))}
    convex = {"type": "ineq", "fun": lambda radii: -np.diff(np.r_[radii, 0.5], 2)}
    limits = {"bounds": [(0.01, 0.5)] * len(cone), "constraints": [kept, convex], "tol": 1e-10}
    best = minimize(lambda radii: drag(nose(radii)) / first, cone, **limits)
    assert best.success
    least = first * best.fun
    assert volume(published_shape("nose")) == pytest.approx(volume(nose(cone)), rel=1e-5)
    assert first - drag(published_shape("nose")) == pytest.approx(first - least, rel=0.05)


@pytest.mark.parametrize("name", SPARTA)
def test_the_published_shapes_have_spartas_figures(name):
    request = shipped(name, tolerance=0.005)
    (asked,) = request.flows
    drawn = asked.case.domain.boundaries[request.boundary]
    for shape, points in (("first", drawn.points), ("last", published_shape(name))):
        boundaries = {**asked.case.domain.boundaries, request.boundary: ad.Boundary(points, drawn.kind)}
        case = dataclasses.replace(asked.case, domain=ad.Domain(boundaries, asked.case.domain.axisymmetric))
        flow = solve(dataclasses.replace(asked, case=case, seed=1, gradients=False))
        found = flow.estimate(request.aims[0].objective)
        expected, error = SPARTA[name][shape]
        assert_close(found.value, np.hypot(found.value_standard_error, error), expected, catches=0.04 * expected)


@pytest.mark.parametrize("modes", [8, 32])
@pytest.mark.parametrize("name", SPARTA)
def test_a_shipped_design_reaches_spartas_figure_in_thirty_flows(name, modes):
    """Its shape is not quite the published one, and may leave about a tolerance of the gain."""
    request = shipped(name, modes=modes)
    design = run_design(request, None)
    print(design, design.warnings)
    expected, error = SPARTA[name]["last"]
    gain = abs(SPARTA[name]["first"][0] - expected)
    error = np.hypot(design.last.standard_error, error)
    assert_close(design.last.value, error, expected, allowed=request.tolerance * expected, catches=0.75 * gain)
    assert design.converged
    assert design.flow_count <= 30
