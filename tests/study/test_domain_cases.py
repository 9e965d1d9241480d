"""Sweeps of a domain: their points and jobs, the command's, and the workflow's."""

import json
import re
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from driving import SNAKEMAKE, planned, run
from helpers import DATA, ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.flows.case_file import case_from, read_case
from adjoint_dsmc.study.loading import load_config
from adjoint_dsmc.study.stages.cases import plan
from adjoint_dsmc.study.stages.cases.sweep import read_sweep, request_for
from adjoint_dsmc.study.summaries import load
from adjoint_dsmc.support.checks import InputError

RIG = """
gas: argon
number_density: 1e18
particles: 4000
cell_size: 0.1
warm_up: 2 ms
duration: 20 ms
boundaries:
  stream: {kind: opening, temperature: 300, velocity: 1000, box: [[-1, -0.5], [1, 0.5]]}
  the body: {kind: wall, temperature: 300, file: body.csv, closed: true}
"""
BODY = "x (m),y (m)\n0.03,-0.21\n-0.42,0\n0.03,0.21\n"


@pytest.fixture(autouse=True)
def rig(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "body.csv").write_text(BODY)
    (tmp_path / "slim.csv").write_text(BODY.replace("0.21", "0.1"))
    (tmp_path / "rig.yaml").write_text(RIG)
    return tmp_path / "rig.yaml"


def swept(path, given="{}"):
    return read_sweep(path, yaml.safe_load(given), {})


@pytest.mark.parametrize(
    ("given", "name", "units", "values"),
    [
        ("the body.temperature: [500, 20 °C]", "the_body.temperature", "K", [293.15, 500]),
        ("boundaries: {stream: {velocity: [1 km/s, 0]}}", "boundaries.stream.velocity", "m s-1", [0, 1000]),
        ("stream: {velocity: [[900, 100], 800]}", "stream.velocity", "m s-1", ["900, 100", "800"]),
        ("the body.file: [slim.csv, body.csv]", "the_body.file", "1", ["slim.csv", "body.csv"]),
        ("stream.box: [[[-1, -1], [1, 1]]]", "stream.box", "m", ["[-1, -1], [1, 1]"]),
        ("cell_size: [20 cm, 0.1]", "cell_size", "m", [0.1, 0.2]),
        ("gas: [N2, Ar]", "gas", "1", ["nitrogen", "argon"]),
    ],
)
def test_any_key_is_swept(rig, given, name, units, values):
    sweep = swept(rig, given)
    (key,) = sweep.keys
    assert (key.name, key.units, key.values) == (name, units, values)
    assert len({point.name for point in sweep.points}) == len(values)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("strem.velocity: [1]", "no boundary is named 'strem'"),
        ("axisymmetric: [false]", "cannot be swept"),
        ("{stream.velocity: [1], boundaries.stream.velocity: [2]}", "is swept twice"),
        ("the body.scale: [1, 5]", "at the_body.scale = 5: .* crosses"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_job(rig, given, message):
    with pytest.raises(InputError, match=message):
        swept(rig, given)


@pytest.mark.parametrize(
    "text",
    [
        RIG,
        RIG.replace("gas: argon", "species: {He: 0.3, N2: 0.7}").replace("file:", "accommodation: {He: 0.5}, file:"),
        RIG.replace("gas: argon\nnumber_density: 1e18", "collision_rate: 2")
        .replace("file: body.csv", "box: [[0, 0], [0.2, 0.2]]")
        .replace(" ms", "e-3"),
        (ROOT / "config/cases/tube.yaml").read_text(),
    ],
    ids=["argon", "mixture", "maxwell", "tube"],
)
def test_a_points_settings_give_its_case_without_any_file(rig, text):
    rig.write_text(text)
    expected = case_from(read_case(rig, {}))
    (point,) = swept(rig).points
    rig.with_name("body.csv").unlink()
    found = request_for(json.loads(json.dumps(point.settings))).case
    assert found.domain == expected.domain
    assert found.parameters == pytest.approx(expected.parameters, rel=1e-14)


def test_a_point_follows_the_numbers_in_its_outlines_file(rig):
    (before,) = swept(rig).points
    rig.with_name("body.csv").write_text("x (mm),y (mm)\n30,-210\n-420,0\n30,211\n")
    assert swept(rig).points[0].name != before.name
    rig.with_name("body.csv").write_text(f"# A wedge\n{BODY}")
    assert swept(rig).points[0].name == before.name


def test_a_jobs_time_and_memory_follow_its_plan():
    entry = {"name": "rig", "file": "rig.yaml", "sweep": {"particles": [4000, 4e6]}}
    config = load_config({"cases": [entry]})
    small, large = (plan.forward(config, point, "0") for point in plan.wildcards_of(config, "rig")["point"])
    assert large.memory_bytes - small.memory_bytes > 4e6 * 40
    assert large.seconds > 3 * small.seconds


def test_a_domain_is_planned_without_numba():
    code = """
import sys, pathlib
from adjoint_dsmc.study.stages.cases.sweep import read_sweep
read_sweep(pathlib.Path("rig.yaml"), {}, {})
assert "numba" not in sys.modules
"""
    run([sys.executable, "-c", code], ".")


def test_the_default_study_compiles_none_of_a_domains_kernels():
    code = """
import sys, types
from adjoint_dsmc.study import kernels
kernels.load_kernels = lambda: None
kernels.compile_all(types.SimpleNamespace(output="kernels.txt"))
steps = "adjoint_dsmc.kernels.flow.domain.steps"
assert steps not in sys.modules
kernels.load_domain_kernels()
assert steps in sys.modules
"""
    run([sys.executable, "-c", code], ".")


def test_the_command_prints_a_row_for_each_value(rig, capsys):
    files = ["--netcdf", "sweep.nc", "--save-json", "sweep.json"]
    assert main(["flow", "rig.yaml", "--sweep", "stream.velocity=0,1000", *files]) == 0
    printed = capsys.readouterr().out
    assert re.findall(r"(?m)^(\d+) .* ± ", printed) == ["0", "1000"]
    assert "the body.force_x (N m-1)" in printed
    assert "metre of depth" in printed
    found = load("sweep.nc")
    assert np.isnan(found["the body.drag_coefficient"]).values.tolist() == [True, False]
    points = json.loads(rig.with_name("sweep.json").read_text())["points"]
    assert [point["results"]["the body.heat"]["value"] for point in points] == found["the body.heat"].values.tolist()

    pressure = found["the body.wall_pressure"].sel({"stream.velocity": 1000})
    share_in_front = 2 / (2 + 0.42 / np.hypot(0.45, 0.21))
    assert pressure[found.place < share_in_front].min() > 3 * pressure[found.place > share_in_front].mean()

    first = load(DATA / "domain" / "cases_summary.nc")
    assert found.format_version == first.format_version
    for name, variable in first.variables.items():
        assert (found[name].dims, found[name].attrs.get("units")) == (variable.dims, variable.attrs.get("units"))


def test_the_workflow_combines_a_domains_seeds_and_reruns_it_for_a_new_outline(rig, tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text("cases: [{name: rig, file: rig.yaml, runs: 2, sweep: {the body.temperature: [300, 900]}}]")
    command = [*SNAKEMAKE, "--cores", "1", "--configfile", ROOT / "config/user.yaml", study]
    jobs = {"case_flow": 4, "case_adjoint": 2, "case_fields": 2, "cases_summary": 1, "report": 1}
    assert planned(command, tmp_path) == jobs | {"domain_kernels": 1}
    run(command, tmp_path)

    results = tmp_path / "results/user"
    found = xr.load_dataset(results / "cases/rig.nc")
    table = pd.read_csv(results / "tables/case_results_rig.csv")
    np.testing.assert_allclose(table["the body.heat"], found["the body.heat"], rtol=1e-12)
    flows = [ad.open_flow(results / f"runs/case_flow/{table.point[1]}-run{number}.nc") for number in (0, 1)]
    assert found["the body.heat"][1] == ad.combine_flows(flows).estimate("the body.heat").value
    slope = ad.combine_flows(flows).estimate("the body.heat").gradient["the body.temperature"]
    assert found["the body.heat_tangent"].isel(swept_key=0)[1] == pytest.approx(slope)
    assert (results / f"cases/fields/{table.point[1]}-runs2.vtu").exists()
    page = (results / "report.html").read_text()
    assert re.findall(r'<figure id="show-(\w+)"', page) == ["case_rig_fields_1", "case_rig_fields_2", "case_rig"]

    rig.with_name("body.csv").write_text(BODY)
    assert planned(command, tmp_path) == {}
    rig.with_name("body.csv").write_text(BODY.replace("0.42", "0.4"))
    assert planned(command, tmp_path) == jobs
