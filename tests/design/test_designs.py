"""Designs from real flows without collisions, whose every shape has an exact drag; and the files that they leave."""

import json
import pickle
import shutil

import numpy as np
import pytest
import shapely
import xarray as xr
from design_helpers import AREA, DRAG, LEAST_DRAG, SPEED, SQUARE, designed, forces, in_stream, points_of
from domain_helpers import HALF_POLYGON, NO_COLLISIONS, POLYGON, passage
from flow_helpers import assert_close
from helpers import DATA

import adjoint_dsmc as ad
from adjoint_dsmc.design import run
from adjoint_dsmc.design.aims import aim_for
from adjoint_dsmc.flows.domain.case import DomainCase
from adjoint_dsmc.flows.domain.files.writing import write_outline

pytestmark = pytest.mark.xdist_group("designs")

ROUGH = {"keep": ["area"], "tolerance": 0.04, "iterations": 2}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("design") / "mon dessin é"


@pytest.fixture(scope="module")
def best(folder):
    domain = in_stream(SQUARE)
    return ad.optimise_shape(
        domain, DRAG, boundary="body", keep=["area"], gas=NO_COLLISIONS, seed=0, tolerance=0.01, folder=folder
    )


@pytest.fixture
def flows_run(monkeypatch):
    """The seeds of the flows that have run. Ctrl-C is pressed when `None` is first among them and there are three."""
    seeds = []
    quietly = run._quietly

    def counted(request, tolerance=None):
        if seeds[:1] == [None] and len(seeds) == 3:
            raise KeyboardInterrupt
        seeds.append(request.seed)
        return quietly(request, tolerance)

    monkeypatch.setattr(run, "_quietly", counted)
    return seeds


def test_a_square_becomes_wulffs_body(best):
    assert forces(points_of(best))[0] < 1.01 * LEAST_DRAG
    assert shapely.Polygon(points_of(best)).area == pytest.approx(AREA, rel=1e-5)
    assert best.converged
    assert best.flow_count <= 30
    assert best.warnings == []
    assert "the noise hides any further gain" in repr(best)


def test_the_gain_is_the_exact_one_within_its_error(best):
    first, last = forces(SQUARE)[0], forces(points_of(best))[0]
    assert_close(*best.gain, first - last, catches=0.1 * (first - last))
    assert_close(*best.relative_gain, 1 - last / first, catches=0.04)
    assert best.first_flows[0].domain == in_stream(SQUARE)
    assert best.last.value == best.last_flows[0].estimate(DRAG).value


def test_a_saved_design_opens_and_pickles(best, folder, tmp_path):
    best.save(tmp_path / "copy")
    for again in (ad.open_design(folder), ad.open_design(tmp_path / "copy"), pickle.loads(pickle.dumps(best))):
        assert repr(again) == repr(best)
        assert again.domain == best.domain
    stored = xr.load_dataset(folder / "design.nc")
    xr.testing.assert_equal(stored, best.to_xarray())
    assert float(stored.gain) == best.gain.value
    assert (folder / "design.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["outline.csv", "outline.dxf", "outline.surf"])
def test_each_outline_reads_back_as_the_last_shape(best, folder, name):
    points = ad.read_outline(folder / name, units="m")
    assert len(points) == len(points_of(best)) + 1
    assert shapely.hausdorff_distance(shapely.LineString(points), shapely.LinearRing(points_of(best))) < 1e-12


@pytest.mark.parametrize("domain", [in_stream(POLYGON), in_stream(POLYGON[::-1]), in_stream(HALF_POLYGON, True)])
def test_spartas_lines_have_the_gas_on_their_left(domain, tmp_path):
    write_outline(tmp_path / "body.surf", domain, "body", in_si=True)
    _, points, lines = (tmp_path / "body.surf").read_text().replace("Lines", "Points").split("Points")
    start, end = np.loadtxt(points.splitlines())[np.loadtxt(lines.splitlines(), int)[:, 1:].T - 1, 1:]
    left = (end - start)[:, ::-1] * [-1, 1]
    assert np.all(np.sum(left * (start + end), axis=1) > 0)


def test_a_ducts_outline_stays_open_in_metres(tmp_path):
    domain = passage(1, axisymmetric=True)
    for name in ("duct.csv", "duct.DXF", "duct.surf"):
        write_outline(tmp_path / name, domain, "tube", in_si=True)
        np.testing.assert_allclose(ad.read_outline(tmp_path / name), domain.boundaries["tube"].points, atol=1e-14)
    with pytest.raises(ad.InputError, match=r"must end in one of \.csv, \.dxf, \.surf"):
        write_outline(tmp_path / "duct.stl", domain, "tube", in_si=True)


def test_an_interrupted_design_goes_on_to_the_same_bits(tmp_path, flows_run):
    options = ROUGH | {"iterations": 3}
    flows_run.append(None)
    with pytest.raises(KeyboardInterrupt):
        designed(in_stream(POLYGON), folder=tmp_path, **options)
    with pytest.raises(ad.InputError, match="unfinished after 2 trials"):
        ad.open_design(tmp_path)
    flows_run.remove(None)
    resumed = designed(in_stream(POLYGON), folder=tmp_path, **options)
    assert len(flows_run) == len(set(flows_run)) == resumed.flow_count == 5

    whole = designed(in_stream(POLYGON), threads=2, **options)
    assert (resumed.domain, resumed.gain) == (whole.domain, whole.gain)
    assert "its limit of 3 iterations" in whole.warnings[0]

    flows_run.clear()
    assert designed(in_stream(POLYGON), folder=tmp_path, **options).gain == whole.gain
    assert flows_run == []
    assert designed(in_stream(POLYGON), folder=tmp_path, **options | {"iterations": 4}).flow_count == 6
    assert len(flows_run) == 3


@pytest.mark.parametrize(
    ("change", "differs"),
    [({"seed": 1}, "seed"), ({"maximise": True}, "objective"), ({"keep": ["length"]}, "keep"), ({"modes": 8}, "modes")],
)
def test_another_designs_folder_is_left_alone(best, folder, change, differs):
    with pytest.raises(ad.InputError, match=f"holds another design, which differs in its {differs}"):
        designed(in_stream(SQUARE), folder=folder, **{"keep": ["area"]} | change)
    assert ad.open_design(folder).gain == best.gain


def test_a_users_own_outline_is_not_written_over(tmp_path):
    (tmp_path / "outline.csv").write_text("0,0\n1,1\n")
    with pytest.raises(ad.InputError, match=r"outline\.csv, which a design would write over"):
        designed(in_stream(SQUARE), folder=tmp_path)


def test_two_functions_of_the_same_results_are_told_apart():
    case = DomainCase.checked(in_stream(SQUARE), NO_COLLISIONS)
    first, second = (aim_for(ad.LeastSquares([DRAG], [target]), case, 1).described for target in (8, 9))
    assert first != second


def test_the_mean_over_conditions_is_weighted_and_a_broken_bound_is_named():
    conditions = [{"weight": 3}, {"stream.velocity": (2.0, 1.0)}]
    design = designed(in_stream(POLYGON), conditions=conditions, at_most={"body.heat": 1}, **ROUGH)
    for found, points in ((design.first, POLYGON[:-1]), (design.last, points_of(design)[:-1])):
        exact = 0.75 * forces(points)[0] + 0.25 * forces(points, (2, 1))[0]
        assert_close(*found, exact, catches=0.05 * exact)
    assert design.flow_count == 8
    assert sum(warning.startswith("A bound is not met: body.heat") for warning in design.warnings) == 2


def test_a_ratio_that_starts_at_zero_is_raised():
    wing = in_stream(POLYGON * [1, 0.3])
    design = designed(wing, "body.force_y / body.force_x", maximise=True, **ROUGH)
    drag, lift = forces(points_of(design)[:-1])
    assert_close(*design.gain, lift / drag, catches=0.5 * lift / drag)
    assert np.isnan(design.relative_gain.value)
    assert "is higher by 0." in repr(design)


def test_a_shape_that_is_already_the_best_shows_no_gain(best):
    with pytest.warns(ad.EstimateWarning) as caught:
        ad.optimise_shape(best.domain, DRAG, gas=NO_COLLISIONS, seed=0, **ROUGH)
    assert any(str(warning.message).startswith("No gain is shown") for warning in caught)


def test_a_shape_that_outgrows_its_domain_says_so():
    box = ad.Boundary([(-0.6, -1), (0.6, -1), (0.6, 1), (-0.6, 1)], ad.Opening(1, SPEED), closed=True)
    design = designed(ad.Domain({"stream": box, "body": ad.Boundary(POLYGON, ad.Wall(1))}), **ROUGH)
    assert any("as near to stream as it may" in warning for warning in design.warnings)


def test_the_first_format_opens_and_goes_on(tmp_path):
    shutil.copytree(DATA / "design", tmp_path / "design")
    stored = ad.open_design(tmp_path / "design")
    printed = json.loads((DATA / "design" / "design.json").read_text())
    assert stored.gain._asdict() == printed["gain"]
    assert points_of(stored).tolist() == printed["points"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"domain": ad.Slab(1, ad.Wall(1), ad.Wall(1))}, "takes a Domain"),
        ({"objective": "body.drag"}, "no result 'body.drag'"),
        ({"objective": [DRAG, "body.heat"]}, "one objective, not a list"),
        ({"objective": "body.heat_flux at 2"}, "share of the wall's length"),
        ({"domain": in_stream(HALF_POLYGON, True), "objective": "body.force_y"}, "zero for every shape"),
        ({"objective": "body.force_x / body.flow_rate"}, "no gas passes body"),
        ({"at_most": {"body.heat": 1}, "at_least": {"body.heat": 2}}, "cannot be at most 1 and at least 2"),
        ({"conditions": [{}, {"gas": ad.VSSGas.named("argon", number_density=1e18)}]}, "have no units"),
        ({"boundary": "stream"}, "must name a wall"),
        ({"maximise": "yes"}, "maximise must be True or False"),
        ({"at_most": ["body.heat"]}, "at_most must be a dictionary"),
        ({"at_least": {"body.heat": "hot"}}, "at_least: body.heat must be a finite number"),
        ({"conditions": []}, "conditions must be a list"),
        ({"conditions": [{"stream.speed": 2}]}, "condition 1: it cannot change 'stream.speed'"),
        ({"conditions": [{}, {"body.points": SQUARE}]}, "condition 2: it cannot change 'body.points'"),
        ({"conditions": [{"body.temperature": -1}]}, "temperature must be greater than 0"),
        ({"conditions": [{"weight": 0}]}, "weight must be greater than 0"),
        ({"conditions": [{"stream.velocity": 0}]}, "nothing drives this flow"),
        ({"iterations": 0}, "iterations must be at least 1"),
        ({"tolerance": 1e-9}, "particle-steps"),
        ({"folder": DATA / "README.md"}, "is not a folder"),
        ({"folder": 3}, "folder must be a path"),
    ],
)
def test_a_bad_request_is_refused_before_any_flow(changes, message, flows_run):
    with pytest.raises(ad.InputError, match=message):
        designed(**{"domain": in_stream(SQUARE)} | changes)
    assert flows_run == []
