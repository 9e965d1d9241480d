"""The search, on the exact drag and lift of a convex body with made-up noise."""

import numpy as np
import pytest
import shapely
from design_helpers import LEAST_DRAG, SQUARE, forces, in_stream, of_a_face, space_of, wulffs_body
from domain_helpers import POLYGON

from adjoint_dsmc.design.search import Measure, ShapeSearch
from adjoint_dsmc.design.space import ShapeSpace


def slopes_of(points):
    """Return (drag or lift, point, 2). A face's load depends only on the way from its start to its end."""
    sides = np.roll(points, -1, axis=0) - points
    steps = 1e-7 * np.eye(2)
    loads = np.array([[of_a_face([(0, 0), side + step]) for step in (*steps, (0, 0))] for side in sides])
    by_side = np.moveaxis(loads[:, :2] - loads[:, 2:], 2, 0) / 1e-7
    return np.roll(by_side, 1, axis=1) - by_side


def searched(outline, noise, least_lift=None, most_trials=28, **rules):
    """A gradient's error is `noise` times its value's, in each face's tilt."""
    space = space_of(in_stream(outline), keep=["area"], **rules)
    search = ShapeSearch(space, 0.005, most_trials)
    generator = np.random.default_rng(0)
    rows = 1 if least_lift is None else 2
    signs = np.array([1, -1])[:rows]
    tolerances = []
    while not search.is_over:
        points, tolerance = search.proposal
        line = space.wall.line_at(points)
        error = tolerance * forces(points)[0]
        tilts = generator.normal(size=(rows, 9, len(points), 1)) * line.normals * noise * error
        tilts /= np.sqrt(line.lengths * line.length)[:, None]
        errors = np.roll(tilts, 1, axis=2) - tilts
        values = signs * (forces(points) - [0, least_lift or 0])[:rows] + error * generator.normal(size=rows)
        gradients = signs[:, None, None] * slopes_of(points)[:rows] + errors[:, 0]
        search.tell(
            Measure(points, tolerance, tolerance, True, values, np.full(rows, error), gradients, errors[:, 1:] / 8**0.5)
        )
        tolerances.append(tolerance)
    return search, tolerances


def test_wulffs_body_has_the_known_drag_and_slenderness():
    length, width = np.ptp(wulffs_body(lambda face: of_a_face(face)[0]), axis=0)
    assert LEAST_DRAG / forces(POLYGON[:-1])[0] == pytest.approx(0.5995, abs=1e-4)
    assert length / width == pytest.approx(4.77, abs=0.02)


@pytest.mark.parametrize("modes", [8, 32])
@pytest.mark.parametrize("outline", [POLYGON, SQUARE], ids=["circle", "square"])
def test_it_reaches_wulffs_drag_with_runs_that_lengthen(outline, modes):
    search, tolerances = searched(outline, noise=2, modes=modes)
    assert search.has_converged
    assert 0.9999 < forces(search.result)[0] / LEAST_DRAG < 1.01
    assert (
        shapely.Polygon(search.proposal.points).area > 0.995 * shapely.Polygon(search.proposal.points).convex_hull.area
    )
    assert tolerances == sorted(tolerances, reverse=True)
    assert tolerances[0] >= 8 * tolerances[-1]


def test_a_bound_on_the_lift_gives_wulffs_body_for_its_multiplier():
    drag, lift = forces(wulffs_body(lambda face: of_a_face(face) @ [1, -0.5]))
    assert drag > 1.03 * LEAST_DRAG
    search, _ = searched(POLYGON, noise=0.5, least_lift=lift)
    found_drag, found_lift = forces(search.result)
    assert found_lift == pytest.approx(lift, abs=3 * 0.005 * drag)
    assert found_drag - 0.5 * found_lift == pytest.approx(drag - 0.5 * lift, abs=0.005 * drag)


def test_a_bound_that_is_met_anyway_costs_nothing():
    search, _ = searched(POLYGON, noise=0.5, least_lift=-3)
    assert forces(search.result)[0] < 1.005 * LEAST_DRAG


def test_at_its_limit_it_has_reached_the_tolerance_but_has_not_converged():
    search, tolerances = searched(POLYGON, noise=0.1, most_trials=4)
    assert not search.has_converged
    assert tolerances == [0.04, 0.005, 0.005, 0.005]
    assert search.result is search.base.points


def test_a_step_that_clearly_loses_is_taken_back_and_shortened():
    space = space_of(in_stream(POLYGON), keep=["area"])
    search = ShapeSearch(space, 0.005, 28)
    lengths = []
    for value in (12.0, 20.0):
        points, tolerance = search.proposal
        gradients = slopes_of(points)[:1]
        search.tell(
            Measure(
                points, tolerance, tolerance, True, np.array([value]), np.array([0.1]), gradients, 0 * gradients[None]
            )
        )
        lengths.append(np.linalg.norm(search.proposal.points - space.start))
    assert search.accepted == [True, False]
    assert 0 < lengths[1] < 0.7 * lengths[0]


def test_a_search_that_finds_no_valid_step_has_not_converged(monkeypatch):
    monkeypatch.setattr(ShapeSpace, "is_valid", lambda *_: False)
    search, tolerances = searched(POLYGON, noise=0.1)
    assert (search.is_stuck, search.has_converged, len(tolerances)) == (True, False, 1)
