"""The shapes that a design may take. No flow runs here: the steps follow made-up gradients."""

import numpy as np
import pytest
import shapely
from design_helpers import SQUARE, in_stream, space_of
from domain_helpers import HALF_BOX, HALF_POLYGON, POLYGON, passage

import adjoint_dsmc as ad
from adjoint_dsmc.design.space import LocalModel

STAR = ad.circle((0, 0), 1, 10)[:-1] * np.tile([0.6, 0.3], 5)[:, None]
PAYLOAD = np.array([(-0.3, -0.2), (0.3, -0.2), (0.3, 0.2), (0, 0.05), (-0.3, 0.2)])


def wandering(space, seed, steps=8):
    """Yield shapes that are pushed hard, in a direction that stays much the same."""
    generator = np.random.default_rng(seed)
    count = space.modes.shape[2]
    drift = generator.normal(size=count)
    points = space.start
    for _ in range(steps):
        strain = space.strain(points)
        push = drift + generator.normal(size=count) / 2
        push /= np.sqrt(push @ np.linalg.solve(strain, push))
        models = (LocalModel(push, stiffer * strain, np.empty(0), np.empty((0, count))) for stiffer in (2, 8, 32, 128))
        points = next(filter(None, (space.step(points, model) for model in models))).points
        yield points


def volume(points):
    section = shapely.Polygon(points)
    return 2 * np.pi * section.area * section.centroid.y


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("outline", [POLYGON, POLYGON[::-1], SQUARE, STAR, ad.circle((0, 0), 0.5, 2000)])
def test_every_shape_is_valid_and_keeps_its_area(outline, seed):
    space = space_of(in_stream(outline), keep=["area"])
    for points in wandering(space, seed):
        body = shapely.Polygon(space.wall.domain_at(points).boundaries["body"].points)
        assert body.is_valid
        assert shapely.box(-2, -2, 2, 2).contains_properly(body)
        assert body.exterior.is_ccw == shapely.Polygon(outline).exterior.is_ccw
        assert body.area == pytest.approx(shapely.Polygon(outline).area, rel=1e-5)
    assert np.abs(points - space.start).max() > 0.1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("outline", [HALF_POLYGON, [(-0.5, 0), (-0.5, 0.3), (0.5, 0.5), (0.5, 0), (-0.5, 0)]])
def test_a_round_body_keeps_its_volume_its_length_and_its_ends_on_the_axis(outline, seed):
    space = space_of(in_stream(outline, axisymmetric=True), keep=["volume", "length"])
    for points in wandering(space, seed):
        assert volume(points) == pytest.approx(volume(outline), rel=1e-5)
        assert (points[:, 0].min(), points[:, 0].max()) == pytest.approx((-0.5, 0.5), abs=1e-12)
        assert points[0, 1] == points[-1, 1] == 0
        assert points[1:-1, 1].min() > 0
    assert np.abs(points - space.start).max() > 0.05


@pytest.mark.parametrize(("word", "mirror"), [("symmetry", [1, -1]), ("fore-aft symmetry", [-1, 1])])
@pytest.mark.parametrize("outline", [POLYGON, [(-0.5, -0.4), (0.1, -0.4), (0.5, -0.4), (0.5, 0.4), (-0.5, 0.4)]])
def test_a_symmetry_is_kept_even_if_the_points_lack_it(outline, word, mirror):
    space = space_of(in_stream(outline), keep=[word, "area"])
    *_, points = wandering(space, 0)
    assert shapely.hausdorff_distance(shapely.LinearRing(points), shapely.LinearRing(points * mirror)) < 1e-9
    assert shapely.hausdorff_distance(shapely.LinearRing(points), shapely.LinearRing(-points * mirror)) > 0.02


@pytest.mark.parametrize("hold", [[1, 2], [-3, tuple(SQUARE[2])]])
def test_held_points_stay_and_so_does_the_straight_piece_between_them(hold):
    space = space_of(in_stream(SQUARE), keep=["area"], hold=hold)
    *_, points = wandering(space, 0)
    is_on_base = space.start[:, 0] == SQUARE[1, 0]
    np.testing.assert_array_equal(points[is_on_base], space.start[is_on_base])
    assert np.ptp(points[is_on_base, 1]) == np.ptp(SQUARE[:, 1])
    assert np.all(np.any(points[~is_on_base] != space.start[~is_on_base], axis=1))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("size", [0.6, 1, 1.6])
def test_it_stays_in_its_box_and_around_its_payload_even_if_the_drawing_does_not(size, seed):
    space = space_of(in_stream(size * POLYGON), within=[(0.7, -0.6), (-0.6, 0.6)], around=PAYLOAD)
    for points in (space.start, *wandering(space, seed)):
        assert shapely.box(-0.6, -0.6, 0.7, 0.6).covers(shapely.Polygon(points))
        assert shapely.Polygon(points).buffer(1e-5).covers(shapely.Polygon(PAYLOAD))


def test_a_face_that_lies_on_its_limit_is_exactly_flat():
    """About an axis, SPARTA loses molecules through a face that leans by 1e-8."""
    space = space_of(in_stream([(0, 0), (0, 0.3), (1, 0.5), (1, 0)], axisymmetric=True), keep=["length"])
    forward = space.in_modes(np.tile([1.0, 0], (len(space.start), 1)))
    count = len(forward)
    x = space.step(space.start, LocalModel(forward, 200 * space.strain(space.start), np.empty(0), np.empty((0, count))))
    x = x.points[:, 0]
    assert np.sum(x == 0) == np.sum(x < 1e-6) > 3


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_a_duct_keeps_its_throat_and_its_ends(axisymmetric):
    space = space_of(passage(1, axisymmetric), "tube", keep=["throat", "length"])
    for points in wandering(space, 1):
        assert points[:, 1].min() == 0.5
        np.testing.assert_array_equal(points[[0, -1]], [(-0.5, 2), (0.5, 2)])
    assert np.abs(points - space.start).max() > 0.1


@pytest.mark.parametrize(("repeated", "closed"), [([], True), ([(1, 0.5)], False)])
def test_a_wall_that_the_axis_closes_begins_where_its_drawing_does(repeated, closed):
    """A load's place is counted from there."""
    body = ad.Boundary([(1, 0.5), (1, 0), (0, 0), *repeated], ad.Wall(1), closed)
    wall = space_of(ad.Domain({"stream": ad.Boundary(HALF_BOX, ad.Opening(1, 2)), "body": body}, True)).wall
    points = wall.domain_at(wall.line.points).boundaries["body"].points
    assert points[0].tolist() == [1, 0.5]
    assert points[1, 0] == 1
    np.testing.assert_array_equal(wall.gradient_from(points[: len(wall.line.points)]), wall.line.points)


def test_half_a_body_does_not_overhang_its_mirror():
    boundaries = {
        "stream": ad.Boundary(HALF_BOX, ad.Opening(1, 2.8)),
        "ahead": ad.Boundary([(-2, 0), (-0.5, 0)], ad.Mirror()),
        "behind": ad.Boundary([(0.5, 0), (2, 0)], ad.Mirror()),
        "body": ad.Boundary(HALF_POLYGON, ad.Wall(1)),
    }
    for points in wandering(space_of(ad.Domain(boundaries), keep=["area"]), 0):
        assert np.abs(points[:, 0]).max() <= 0.5


def test_the_modes_are_smooth_but_at_corners_and_at_the_tips():
    space = space_of(in_stream(ad.circle((0, 0), 0.5, 192)), modes=8)
    bends = np.abs(np.roll(space.modes, 1, 0) - 2 * space.modes + np.roll(space.modes, -1, 0)).max(axis=(1, 2))
    is_tip = np.abs(space.start[:, 0]) > 0.5 - 1e-9
    assert bends[is_tip].min() > 3 * bends[~is_tip].max()


@pytest.mark.parametrize("scale", [1e-7, 1e4])
def test_the_unit_of_length_does_not_matter(scale):
    domain = in_stream(SQUARE)
    scaled = {name: ad.Boundary(scale * own.points, own.kind, own.closed) for name, own in domain.boundaries.items()}
    spaces = [space_of(each, keep=["area"]) for each in (domain, ad.Domain(scaled))]
    moved = []
    for space in spaces:
        push = space.in_modes(space.start * [-1, 1]) / space.wall.size**2 / len(space.start)
        model = LocalModel(push, space.strain(space.start), np.empty(0), np.empty((0, len(push))))
        moved.append(space.step(space.start, model).points)
    assert np.abs(moved[0] - spaces[0].start).max() > 0.02
    np.testing.assert_allclose(moved[1] / scale, moved[0], atol=1e-5)


def test_the_constraints_slopes_are_their_differences():
    space = space_of(in_stream(HALF_POLYGON, True), keep=["area", "volume"], around=[(-0.2, 0), (0, 0.3), (0.3, 0)])
    points = space.start + 0.002 * np.random.default_rng(0).normal(size=space.start.shape)
    move = 1e-8 * np.random.default_rng(1).normal(size=points.shape)
    for margins in (space.constraints.equalities, space.constraints.around_payload):
        change = (margins(points + move).values - margins(points - move).values) / 2
        np.testing.assert_allclose(np.tensordot(margins(points).slopes, move, 2), change, atol=1e-13)


@pytest.mark.parametrize(
    ("outline", "rules", "message"),
    [
        (POLYGON, {"keep": ["aera"]}, "did you mean 'area'"),
        (POLYGON, {"keep": 3}, "keep must be a list"),
        (POLYGON, {"keep": ["throat"]}, "has no throat"),
        (STAR, {"keep": ["fore-aft symmetry"]}, "has no fore-aft symmetry about x = 0.057"),
        (SQUARE, {"hold": [4]}, "no point 4"),
        (SQUARE, {"hold": 1}, "hold must be a list"),
        (SQUARE, {"hold": [(0, 0)]}, r"\(0, 0\) is not on body"),
        (SQUARE, {"hold": range(4)}, "nothing is left to move"),
        (SQUARE, {"within": [(0, 0), (1, 0)]}, "two opposite corners"),
        (SQUARE, {"within": [(-0.3, -1), (1, 1)], "hold": [0]}, "must stay at .* outside the box"),
        (SQUARE, {"within": [(-0.3, -0.3), (0.3, 0.3)], "keep": ["area"]}, "keeps its area and stays within the box"),
        (SQUARE, {"around": 3 * SQUARE, "keep": ["area"]}, "goes around the payload"),
        (SQUARE, {"around": [(0, 0), (1, 1)]}, "3 to 1000 pairs"),
        (SQUARE, {"around": SQUARE[[0, 2, 1, 3]] / 2}, "crosses itself"),
        (SQUARE, {"hold": [[0, [1, 2]]]}, "a place to hold must be"),
        (SQUARE, {"modes": 2}, "modes must be at least 4"),
    ],
)
def test_rules_that_cannot_be_kept_are_refused(outline, rules, message):
    with pytest.raises(ad.InputError, match=message):
        space_of(in_stream(outline), **rules)
