"""A domain in a case file."""

import contextlib
import json
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
import yaml
from helpers import ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.commands.understood import case_table
from adjoint_dsmc.flows.case_file import case_from, read_case, request_from
from adjoint_dsmc.flows.domain.files.settings import outline_files, settings_of
from adjoint_dsmc.physics.gas import BOLTZMANN

CASES = ROOT / "config/cases"
STREAM = "kind: opening, temperature: 200, velocity: 2 km/s, box: [[-4, -4], [4, 4]]"
WALL = "kind: wall, temperature: 500"
BODY = f"{WALL}, circle: {{radius: 1}}"
ARGON = "gas: argon\nnumber_density: 1e19"


@pytest.fixture
def case_file(written):
    def write(body=BODY, stream=STREAM, top=ARGON):
        return written(f"{top}\nboundaries:\n  stream: {{{stream}}}\n  body: {{{body}}}\n", "case.yaml")

    return write


def case_in(path, changes=None):
    return case_from(read_case(path, changes or {}))


def body_in(path, changes=None):
    return case_in(path, changes).domain.boundaries["body"]


def test_a_case_file_gives_the_domain_that_python_does(case_file):
    request = request_from(read_case(case_file(top=f"{ARGON}\ncell_size: 5 cm\nseed: 3"), {}), threads=2)
    box = ad.Boundary([(-4, -4), (4, -4), (4, 4), (-4, 4)], ad.Opening(200, 2000), closed=True)
    assert request.case.domain == ad.Domain({"stream": box, "body": ad.Boundary(ad.circle((0, 0), 1), ad.Wall(500))})
    assert request.case.gas == ad.VSSGas.named("argon", number_density=1e19)
    assert (request.cell_size, request.seed, request.threads) == (0.05, 3, 2)


SHAPES = {
    "points: [[0, 0], [2, 0], [0, 1]], closed: true": [(0, 0), (2, 0), (0, 1)],
    "units: cm, points: [[0, 0], [2 m, 0], [0, 100], [0, 0]]": [(0, 0), (2, 0), (0, 1), (0, 0)],
    "box: [[1, 500 mm], [0, 0]]": [(0, 0), (1, 0), (1, 0.5), (0, 0.5)],
    "units: dm, circle: {center: [10, 0], radius: 10, segments: 4}": [(2, 0), (1, 1), (0, 0), (1, -1), (2, 0)],
    "arc: {radius: 1, start: 3.141592653589793 rad, end: 0°, segments: 2}, closed: yes": [(-1, 0), (0, 1), (1, 0)],
    "file: foil.dat, closed: true, scale: 2": [(2, 0), (0, 0.2), (0, 0)],
    "file: foil.dat, closed: true, units: cm, chord: 200, rotation: 90, shift: [100, 0]": [(1, 2), (0.8, 0), (1, 0)],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_is_scaled_turned_and_shifted(shape, case_file, written):
    written("a wedge\n1.0 0.0\n0.0 0.1\n0.0 0.0\n", "foil.dat")
    np.testing.assert_allclose(body_in(case_file(f"{WALL}, {shape}")).points, SHAPES[shape], atol=1e-12)


def test_the_keys_choose_a_walls_law_also_by_species(case_file):
    mixture = "species: {He: 0.5, Xe: 0.5}\nnumber_density: 1e19"
    path = case_file(f"{BODY}, normal_accommodation: {{He: 40 %}}", top=mixture)
    assert body_in(path).kind == ad.CercignaniLampisWall(500, normal_accommodation={"He": 0.4, "Xe": 1})
    assert body_in(path, {"body.normal_accommodation": 0.7}).kind.normal_accommodation == 0.7
    assert body_in(path, {"body.Xe.normal_accommodation": 0.7}).kind.normal_accommodation == {"He": 0.4, "Xe": 0.7}


def test_a_pressure_is_that_of_the_stream_or_else_at_the_walls_mean_temperature(case_file):
    gas = "gas: argon\npressure: 0.1"
    assert case_in(case_file(top=gas)).number_density == pytest.approx(0.1 / (BOLTZMANN * 200))
    can = case_file(stream="kind: wall, temperature: 300, circle: {radius: 2}", top=gas)
    assert case_in(can).number_density == pytest.approx(0.1 / (BOLTZMANN * 400))


def test_a_gas_without_a_density_takes_that_of_the_densest_reservoir():
    assert case_in(CASES / "tube.yaml").number_density == pytest.approx(10 / (BOLTZMANN * 293.15))
    assert case_in(CASES / "tube.yaml", {"outlet.number_density": 1e22}).number_density == 1e22


def test_a_change_replaces_what_it_contradicts(case_file):
    path = case_file()
    assert body_in(path, {"body.circle.radius": 2}) == body_in(path, {"boundaries.body.scale": 2}) != body_in(path)
    assert len(body_in(path, {"body.box": [[0, 0], [1, 1]]}).points) == 4
    assert body_in(path, {"body.kind": "mirror"}).kind == ad.Mirror()
    assert case_in(CASES / "tube.yaml", {"outlet.kind": "vacuum"}).domain.boundaries["outlet"].kind == ad.Vacuum()


def test_a_file_may_have_flat_keys(case_file):
    path = case_file(top=f"{ARGON}\nbody.accommodation: 0.5\nboundaries.body.velocity: 3")
    assert body_in(path).kind == ad.Wall(500, 3, 0.5)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("tube", {"boundaries.inlett.pressure": 1}, "no boundary 'inlett'; did you mean 'inlet'"),
        ("tube", {"pressure": 1}, "changes nothing; name an opening, as in inlet.pressure"),
        ("tube", {"tube.chord": 4}, "tube is drawn in mm, so give boundaries.tube.chord its unit"),
        ("tube", {"inlet.pressure": -1}, "boundaries.inlet.pressure must be greater than 0"),
        ("tube", {"cells": 10}, "a domain takes a cell_size"),
        ("couette", {"boundaries.body.temperature": 1}, "this case lies between two walls"),
    ],
)
def test_a_bad_change_is_refused_by_its_cause(name, changes, cause):
    with pytest.raises(ad.InputError, match=cause):
        request_from(read_case(CASES / f"{name}.yaml", changes), 1)


BAD = [
    ({"body": "temperature: 500, circle: {radius: 1}"}, "boundaries.body.kind is missing"),
    ({"body": "kind: wal, circle: {radius: 1}"}, "kind cannot be 'wal'; did you mean 'wall'"),
    ({"body": "kind: wall, circle: {radius: 1}"}, "boundaries.body.temperature is missing"),
    ({"body": WALL}, "boundaries.body has no shape"),
    ({"body": f"{BODY}, box: [[0, 0], [1, 1]]"}, "only one shape, but has box, circle.radius"),
    ({"body": f"{BODY}, pressure: 1"}, "of the kind wall, which has no pressure"),
    ({"body": f"{BODY}, velocity: [1, 0]"}, "one number, since a wall slides along itself"),
    ({"body": f"{BODY}, acommodation: 1"}, "did you mean 'accommodation'"),
    ({"body": f"{BODY}, accommodation: 2"}, "boundaries.body.accommodation must be at most 1"),
    ({"body": f"{BODY}, accommodation: 1, normal_accommodation: 1"}, "no law of a wall has all the keys"),
    ({"body": f"{BODY}, accommodation: {{He: 1}}"}, "the gas is no mixture"),
    ({"body": f"{BODY}, units: kg"}, "boundaries.body.units must be a unit of length"),
    ({"body": f"{BODY}, rotation: 3 mm"}, "rotation is in 'mm', but must be in degree"),
    ({"body": f"{BODY}, chord: 1, scale: 2"}, "a chord or a scale, not both"),
    ({"body": f"{BODY}, closed: maybe"}, "closed must be True or False"),
    ({"body": f"{BODY}, shift: 1"}, r"shift must be a pair \[x, y\]"),
    ({"body": f"{BODY}, shift: [9, 0]"}, "body lies outside stream"),
    ({"body": f"{BODY}, arc: 1"}, "arc must have keys such as centre, radius"),
    ({"body": f"{WALL}, arc: {{radius: 1, start: 0}}"}, "boundaries.body.arc.end is missing"),
    ({"body": f"{WALL}, points: [(0, 0), (1, 1)]"}, "write a pair in square brackets"),
    ({"body": f"{WALL}, points: [[0, 0], [1, 1, 1]]"}, "point 2 of boundaries.body.points must be a pair"),
    ({"body": f"{WALL}, box: [0, 1, 0, 1]"}, "box must be two opposite corners"),
    ({"body": f"{WALL}, file: none.csv"}, "boundaries.body: cannot read .*none.csv"),
    ({"stream": f"{STREAM}, pressure: 0"}, "an opening to nothing is a vacuum"),
    ({"stream": f"{STREAM}, pressure: 1, number_density: 1e19"}, "a number_density or a pressure, not both"),
    ({"top": "gas: argon"}, "needs a number_density or a pressure, unless every opening has its own"),
    ({"top": ""}, "velocity is '2 km/s', but Maxwell molecules have no units"),
    ({"top": f"{ARGON}\nwidth: 1"}, "no key 'width'; it belongs to a slab"),
    ({"top": f"{ARGON}\nt_final: 1"}, "a domain's flow is steady"),
    ({"top": f"{ARGON}\nunits: mm"}, "each boundary has its own"),
    ({"top": f"{ARGON}\nbodi.temperature: 1"}, "did you mean 'body'"),
    ({"top": f"{ARGON}\nbody.temperature: 1"}, "boundaries.body.temperature is given twice"),
    ({"top": f"{ARGON}\naxisymmetric: 1"}, "axisymmetric must be True or False"),
    ({"top": f"{ARGON}\ncell_size: 0"}, "cell_size must be greater than 0"),
]


@pytest.mark.parametrize(("parts", "cause"), BAD)
def test_a_bad_case_is_refused_by_its_one_cause(parts, cause, case_file):
    with pytest.raises(ad.InputError, match=cause) as refusal:
        case_in(case_file(**parts))
    assert "\n" not in str(refusal.value)


def test_all_of_a_files_problems_are_listed(case_file):
    with pytest.raises(ad.InputError, match=r"(?s)3 problems.*temperature is in 'm'.*no shape.*at most 1"):
        read_case(case_file("kind: wall, temperature: 5 m, accommodation: 2"), {})


def with_each_replaced(given, value):
    for key, entry in given.items():
        yield given | {key: value}
        if isinstance(entry, dict):
            yield from (given | {key: changed} for changed in with_each_replaced(entry, value))


@pytest.mark.parametrize("value", [None, "", "x", -1, True, np.nan, 1e308, [], {}, [[]], [1, [2]], {1: 1}])
@pytest.mark.parametrize("shape", ["circle: {radius: 1, segments: 5, centre: [0, 0]}", "file: a, layer: 1, outline: 1"])
def test_no_value_of_any_key_gives_a_traceback(value, shape, case_file, written):
    written("#\n2 lines\n\nLines\n\n1 0 0 1 0\n2 1 0 1 1\n", "a")
    body = f"{WALL}, {shape}, closed: true, units: m, chord: 1, rotation: 5, shift: [0, 1], accommodation: 1"
    path = case_file(body, f"{STREAM}, pressure: 0.1", f"{ARGON}\naxisymmetric: false")
    case_in(path)
    for changed in with_each_replaced(yaml.safe_load(path.read_text()), value):
        path.write_text(yaml.safe_dump(changed))
        with contextlib.suppress(ad.InputError), warnings.catch_warnings(action="ignore", category=UserWarning):
            case_in(path)


def test_the_shipped_cases_are_what_they_say():
    cylinder, tube, satellite = (case_in(CASES / f"{name}.yaml") for name in ("cylinder", "tube", "satellite"))
    assert cylinder.mach == pytest.approx(10, abs=0.01)
    assert tube.knudsen == pytest.approx(0.66, abs=0.005)
    assert satellite.stream.speed * satellite.units.speed == pytest.approx((3.986e14 / 6571e3) ** 0.5, rel=1e-3)
    assert satellite.domain.boundaries["nose"].points.max(axis=0).tolist() == [1.5, 0.5]
    assert outline_files(read_case(CASES / "satellite.yaml")) == [CASES / "satellite.csv"]


def test_copies_of_the_examples_have_their_outlines(tmp_path):
    assert main(["examples", str(tmp_path)]) == 0
    assert case_in(tmp_path / "cases/satellite.yaml") == case_in(CASES / "satellite.yaml")


@pytest.mark.parametrize("name", ["cylinder", "tube", "satellite"])
def test_a_domain_is_written_out_as_plain_settings(name):
    case = case_in(CASES / f"{name}.yaml")
    settings = json.loads(json.dumps(settings_of(case.domain)))
    assert case_from(settings | {"gas": "vss"} | case.gas.numbers) == case


def test_the_manuals_examples_are_understood(written, monkeypatch):
    page = (ROOT / "docs/reference/input-files.md").read_text().partition("## Tables of measurements")[0]
    blocks = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(ROOT)
    exec("".join(code for language, code in blocks if language == "python"), {})
    assert ad.read_outline(written(dict(blocks)["text"]))[1].tolist() == pytest.approx([0.0125, 0.03])
    written("1 0\n0.3 0.06\n0 0\n0.3 -0.06\n", "naca0012.dat")
    tail = case_in(written(dict(blocks)["yaml"], "wing.yaml")).domain.boundaries["wing"].points[0]
    assert tail.tolist() == pytest.approx([0.09848, -0.01736], abs=1e-5)


def test_the_table_shows_each_boundary_but_not_what_is_swept():
    settings = read_case(CASES / "tube.yaml")
    case = case_from(settings)
    rows = {row[0]: row[1:] for row in case_table(settings, case).rows}
    assert rows["tube"][0] == "wall, 4 points, x from 0 to 0.002 m, y from 0.0005 to 0.003 m"
    assert rows["inlet.temperature"] == ["293.15 K", "20 °C"]
    swept = case_table(settings, case, ["boundaries.inlet.pressure", "boundaries.tube.scale"])
    assert set(rows) - {row[0] for row in swept.rows} == {"inlet.pressure", "number_density", "tube"}


def test_a_domain_is_read_without_numba_or_ezdxf():
    code = """
import sys
from adjoint_dsmc.flows.case_file import read_case, request_from
request_from(read_case("config/cases/satellite.yaml", {}), threads=1)
assert not {"numba", "ezdxf"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_a_slabs_table_is_refused_with_a_domains_case(capsys):
    observations = str(ROOT / "config/observations/heat_flux.csv")
    assert main(["fit", observations, "--case", str(CASES / "tube.yaml")]) == 2
    assert "heat_flux.csv" in capsys.readouterr().err
