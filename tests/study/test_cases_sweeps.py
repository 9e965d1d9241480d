"""Sweeps that are run: by the command, which shares its summaries with the study, and by the workflow."""

import json
import math
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from driving import SNAKEMAKE, planned, run
from helpers import ARGON, FALSE_ALARM, ROOT
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.commands import flow_sweep
from adjoint_dsmc.flows import work
from adjoint_dsmc.flows.simulate import solve
from adjoint_dsmc.flows.slab import cost
from adjoint_dsmc.flows.slab.plan import plan_for
from adjoint_dsmc.physics.gas import BOLTZMANN
from adjoint_dsmc.study.stages.cases.sweep import read_sweep, request_for

RIG = "gas: argon\npressure: 6\ngap: 1 mm\nlower: {temperature: 300}\nupper: {temperature: 500}\ntolerance: 0.02\n"
QUICK = RIG + "gradients: false\n"
LIMIT = stats.t.isf(FALSE_ALARM / 2, 15)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def swept(case, *flags, status=0):
    assert main(["flow", str(case), "--threads", "1", "--netcdf", "sweep.nc", *flags]) == status
    return xr.load_dataset("sweep.nc")


@pytest.mark.parametrize(
    ("key", "values", "result"),
    [
        ("upper.temperature", (400, 550, 700), "lower.heat"),
        pytest.param("pressure", (3, 6, 9), "lower.heat", marks=pytest.mark.long),
        pytest.param("accommodation", (0.6, 0.8, 1), "lower.heat", marks=pytest.mark.long),
        pytest.param("gap", (1e-3, 3e-3, 5e-3), "upper.heat", marks=pytest.mark.long),
    ],
)
def test_tangents_add_up_to_the_difference_between_points(written, key, values, result):
    """By Simpson's rule. Ignoring the fixed pressure would add over a quarter to a temperature's tangent."""
    found = swept(written(RIG, "rig.yaml"), "--sweep", f"{key}={','.join(map(str, values))}", "--tolerance", "0.01")
    along = found.sel(swept_key=key)
    weights = np.array([1, 4, 1]) * (values[2] - values[0]) / 6
    rise = found[result].values[2] - found[result].values[0]
    tangent_errors = np.hypot(along[f"{result}_tangent_standard_error"], along[f"{result}_tangent_basis_error"])
    error = np.linalg.norm([*found[f"{result}_standard_error"].values[::2], *weights * tangent_errors.values])
    assert LIMIT * error < (0.1 if key == "upper.temperature" else 0.3) * abs(rise)
    assert abs(weights @ along[f"{result}_tangent"].values - rise) < LIMIT * error


def test_each_point_of_two_keys_has_the_heat_flux_of_free_molecules(written, capsys):
    case = written(QUICK.replace("pressure: 6", "pressure: 1 mPa"), "rig.yaml")
    flags = ["--sweep", "upper.temperature=700,226.85°C,500", "--sweep", "gas=He,argon", "--save-json", "sweep.json"]
    found = swept(case, *flags)
    assert dict(found["lower.heat"].sizes) == {"upper.temperature": 2, "gas": 2}
    hot = found["upper.temperature"]
    mass = found["gas"].copy(data=[6.65e-27, ARGON.mass]).drop_vars("gas")
    density = 1e-3 / (BOLTZMANN * (300 + hot) / 2)
    arrivals = density * np.sqrt(2 * BOLTZMANN / (math.pi * mass)) / (300**-0.5 + hot**-0.5)
    exact = 2 * BOLTZMANN * (hot - 300) * arrivals
    assert (LIMIT * found["lower.heat_standard_error"] < 0.2 * exact).all()
    assert (abs(found["lower.heat"] - exact) < LIMIT * found["lower.heat_standard_error"]).all()

    assert re.findall(r"(?m)^(\d+) +(helium|argon) ", capsys.readouterr().out) == [
        (temperature, gas) for temperature in ("500", "700") for gas in ("helium", "argon")
    ]
    for point in json.loads(case.with_name("sweep.json").read_text())["points"]:
        assert point["results"]["lower.heat"]["value"] == found["lower.heat"].sel(point["at"])


def test_flows_in_time_keep_their_own_times(written):
    case = written(QUICK + "start: {temperature: 300}\nt_final: 2 µs\nparticles: 1e4\n", "rig.yaml")
    found = swept(case, "--sweep", "times=[0.2 µs, [0.25 µs, 0.35 µs]]").transpose("times", ...)
    assert found["end_time"].count("interval").values.tolist() == [20, 22]
    assert found["lower.heat_history"].values[[0, 1], [19, 21]].tolist() == found["lower.heat"].values.tolist()
    assert all("tolerance was not reached" in lines for lines in found["warnings"].values)


def test_an_interrupted_sweep_keeps_its_points(written, monkeypatch):
    def solve_one(request):
        if request.case.slab.width > 1e-3:
            raise KeyboardInterrupt
        return solve(request)

    monkeypatch.setattr(flow_sweep, "solve", solve_one)
    found = swept(written(QUICK, "rig.yaml"), "--sweep", "gap=1mm,2mm", status=130)
    assert np.isfinite(found["lower.heat"]).values.tolist() == [True, False]
    assert found["warnings"].values[1] == "This point was not run."


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sweep pressure", "takes a key and its values"),
        ("--sweep pressure=1,,2", "pressure has no value"),
        ("--sweep gap=1 --sweep gap=2", "gap is swept twice"),
        ("--sweep gap=[1", "is not a list"),
        ("--sweep gap=1mm --of poiseuille_coefficient", "belongs to a steady flow"),
        ("--resume", "cannot read"),
    ],
)
def test_a_bad_flag_is_refused(written, capsys, flags, message):
    assert main(["flow", str(written(RIG, "rig.yaml")), *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_the_command_continues_an_unfinished_flow(written, monkeypatch, capsys):
    def interrupted_in_growth(self, factor):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("adjoint_dsmc.flows.slab.run.SlabRun.grow", interrupted_in_growth)
        assert main(["flow", str(written(QUICK, "rig.yaml")), "--tolerance", "0.003", "--netcdf", "flow.nc"]) == 130
    assert "flow.nc --resume" in capsys.readouterr().err
    before = ad.open_flow("flow.nc").estimate("lower.heat")
    assert main(["flow", "flow.nc"]) == main(["flow", "flow.nc", "--resume", "--seed", "1"]) == 2
    assert main(["flow", "flow.nc", "--resume"]) == 0
    flow = ad.open_flow("flow.nc")
    after = flow.estimate("lower.heat")
    assert flow.finished
    assert after.value_standard_error / after.value < 0.003 < before.value_standard_error / before.value


@pytest.mark.parametrize("more", ["tolerance: 0.003", "tolerance: 0.02\nstart: {temperature: 300}\nt_final: 8 µs"])
def test_the_expected_work_allows_for_growth_to_the_tolerance(written, monkeypatch, more):
    (point,) = read_sweep(written(QUICK.replace("tolerance: 0.02", more), "rig.yaml"), {}, {}).points
    done = []
    monkeypatch.setattr(work.Work, "report", lambda self, steps: done.append(steps))
    solve(request_for(point.settings))
    assert sum(done) > 2 * plan_for(request_for(point.settings)).work
    assert 1 / 3 < sum(done) * cost.SECONDS_A_PARTICLE_STEP / point.seconds < 3


@pytest.mark.xdist_group("quick")
def test_the_quick_study_reports_its_case(quick):
    found = xr.load_dataset(quick.results / "cases" / "plates.nc")
    table = pd.read_csv(quick.results / "tables" / "case_results_plates.csv")
    np.testing.assert_allclose(table["lower.heat"], found["lower.heat"], rtol=1e-12)
    flow = ad.open_flow(quick.results / "runs" / "case_flow" / f"{table.point[1]}-run0.nc")
    slope = flow.estimate("lower.heat", ["accommodation"]).gradient["accommodation"]
    assert found["lower.heat_gradient"].sel(pressure=10, parameter="accommodation") == slope
    assert 'id="show-case_plates"' in (quick.results / "report.html").read_text()
    assert "cases/plates.nc" in quick.printed


@pytest.mark.long
def test_the_manuals_study_runs_only_its_cases_and_then_only_what_is_new(installed, tmp_path):
    blocks = dict(
        reversed(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/how-to/workflow.md").read_text(), re.DOTALL))
    )
    study = tmp_path / "study.yaml"
    case = tmp_path / "rig.yaml"
    case.write_text((ROOT / "config/cases/plates.yaml").read_text() + "cells: 1\ntolerance: 0.03\n")
    listed = blocks["yaml"].replace("config/cases/plates.yaml", "rig.yaml")
    study.write_text(listed)
    command = [installed.command, *blocks["sh"].split()[1:]]
    expected = {"case_flow": 6, "case_adjoint": 3, "cases_summary": 1, "report": 1}
    plain = [*SNAKEMAKE, "--cores", "1", "--configfile", ROOT / "config/user.yaml", study]
    assert planned(plain, tmp_path) == expected | {"kernels": 1}
    printed = run(command, tmp_path)

    names = {}
    exec(blocks["python"], names)
    rig = names["rig"]
    flows = [ad.open_flow(path) for path in tmp_path.glob(f"results/user/runs/case_flow/{rig['point'].values[0]}-*")]
    errors = [flow.estimate("lower.heat").value_standard_error for flow in flows]
    assert len(errors) == 2
    assert names["error"][0] == pytest.approx(ad.combine_flows(flows).estimate("lower.heat").value_standard_error)
    page = (tmp_path / "results/user/report.html").read_text()
    assert re.findall(r'<h2 id="(\w+)"', page) == ["cases", "provenance"]
    assert "The cells are" in page
    assert "The cells are" in printed.partition("Job stats")[0]
    run([*command, "--report", "report.zip"], tmp_path)
    assert any(name.endswith("case_rig.png") for name in zipfile.ZipFile(tmp_path / "report.zip").namelist())

    first_run = next(tmp_path.glob(f"results/user/runs/case_flow/{rig['point'].values[0]}-run0.nc"))
    by_command = swept(case, "--sweep", "pressure=1mTorr")
    assert by_command["lower.heat"].item() == ad.open_flow(first_run).estimate("lower.heat").value

    case.write_text(f"# A comment\n{case.read_text()}")
    assert planned(command, tmp_path) == {}
    study.write_text(listed.replace("3 mTorr", "2 mTorr, 3 mTorr") + "  - {name: beside, file: rig.yaml, runs: 2}\n")
    assert planned(command, tmp_path) == {"case_flow": 2, "case_adjoint": 1, "cases_summary": 2, "report": 1}
    study.write_text(listed.replace("runs: 2", "runs: 3"))
    assert planned(command, tmp_path) == expected | {"case_flow": 3}
    study.write_text(listed)
    case.write_text(case.read_text().replace("35 °C", "36 °C"))
    assert planned(command, tmp_path) == expected
