"""Designs from case files: by the command, and in the workflow."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import yaml
from driving import SNAKEMAKE, planned, run
from helpers import DATA, ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.design.case_file import read_design
from adjoint_dsmc.design.history import read_history
from adjoint_dsmc.study.loading import check_jobs, load_config
from adjoint_dsmc.study.stages.designs import plan
from adjoint_dsmc.study.stages.designs import run as in_a_study
from adjoint_dsmc.study.summaries import load
from adjoint_dsmc.study.task import Task

CASE = """
gas: argon
number_density: 1e18
tolerance: 5%
memory: 20 MB
boundaries:
  stream: {kind: opening, temperature: 300, velocity: 700, units: mm, box: [[-20, -10], [20, 10]]}
  body: {kind: wall, temperature: 300, units: mm, box: [[-5, -4], [5, 4]]}
"""
DESIGN = {"minimise": "body.force_x", "keep": ["area"], "iterations": 2}


@pytest.fixture(autouse=True)
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text=CASE, **changes):
        section = {key: value for key, value in (DESIGN | changes).items() if value is not ...}
        (tmp_path / "rig.yaml").write_text(text + yaml.safe_dump({"design": section}))
        return tmp_path / "rig.yaml"

    write()
    return write


def test_every_key_is_read_with_its_units(case, tmp_path):
    (tmp_path / "payload.csv").write_text("x,y\n-2,-1\n2,-1\n0,2\n")
    path = case(
        minimise=...,
        maximize="body.force_y / body.force_x",
        keep="area, length",
        units="mm",
        hold=[0, [5, "0.4 cm"]],
        within=[[-8, -6], [8, 6]],
        around="payload.csv",
        at_most={"body.heat_flux at 0.1 to 0.2": "2 mW/cm2"},
        at_least={"body.force_y": "1 mN/m"},
        conditions=[{"pressure": "1 mPa", "weight": 3}, {"gas": "neon", "stream": {"velocity": "1 km/s"}}],
        modes="1e1",
    )
    request = read_design(path, {"seed": 4, "iterations": 7})[1]
    objective, flux, lift = request.aims
    assert (objective.sign, objective.units) == (-1, "1")
    assert (flux.objective, flux.sign, flux.limit) == (ad.Load("body.heat_flux", (0.1, 0.2)), 1, pytest.approx(20))
    assert (lift.sign, lift.limit) == (-1, pytest.approx(1e-3))
    rules = request.rules
    assert (rules.keep, rules.hold, rules.modes) == (("area", "length"), (0, pytest.approx((5e-3, 4e-3))), 10)
    np.testing.assert_allclose(rules.within, [[-8e-3, -6e-3], [8e-3, 6e-3]])
    assert rules.around.max() == pytest.approx(2e-3)
    thin, fast = (flow.case for flow in request.flows)
    assert thin.number_density == pytest.approx(1e-3 / 1.380649e-23 / 300)
    assert (fast.gas.mass, fast.parameters["stream.velocity"]) == (pytest.approx(3.35e-26, rel=0.01, abs=0), 1000)
    assert (request.weights.tolist(), request.seed, request.iterations, request.tolerance) == ([0.75, 0.25], 4, 7, 0.05)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"minimise": ...}, "one result under minimise or maximise"),
        ({"maximise": "body.heat"}, "one result under minimise or maximise"),
        ({"kep": ["area"]}, "no key 'design.kep'; did you mean 'keep'"),
        ({"tolerance": 0.01}, "stands beside 'design'"),
        ({"keep": None}, "design.keep has no value"),
        ({"minimise": 3}, "a domain's result is a name"),
        ({"within": [[0, 0], ["1 K", 1]]}, "within"),
        ({"within": [[0, 0], [1]]}, "within"),
        ({"around": "nowhere.csv"}, "cannot read .*nowhere.csv"),
        ({"around": [[-2, -1], [2, -1], [0, 2]]}, "beyond the domain; check its units"),
        ({"conditions": [{"velocity": 1}]}, "as in stream.velocity"),
        ({"hold": ["nose"]}, "point to hold must be"),
        ({"at_most": {"body.heat": "3 kg"}}, "body.heat"),
        ({"conditions": {"pressure": 1}}, "conditions must be a list"),
        ({"conditions": [{"presure": 1}]}, "condition 1: .*did you mean 'pressure'"),
        ({"conditions": [{"seed": 1}]}, "seed is the same for all conditions"),
        ({"conditions": [{}, {"body.rotation": 5}]}, "must have the same outlines"),
        ({"text": f"{CASE}duration: 1 ms\n"}, "leave out gradients and duration"),
        ({"text": "width: 1\nlower: {temperature: 1}\nupper: {temperature: 2}\n"}, "a case with 'boundaries'"),
    ],
)
def test_a_bad_section_is_refused_with_its_file_and_its_cause(case, changes, message):
    with pytest.raises(ad.InputError, match=f"(?s)rig.yaml: .*{message}"):
        read_design(case(**changes), {})


@pytest.mark.parametrize("name", ["strut", "nose", "duct"])
def test_each_shipped_design_reads_and_can_also_be_drawn_as_a_flow(name, capsys):
    read_design(ROOT / "config" / "cases" / f"{name}.yaml", {})[1].refuse_oversized()
    assert main(["flow", name, "--draw", "domain.png"]) == 0


def test_a_case_without_a_design_is_told_how_to_get_one(capsys):
    assert main(["design", "cylinder"]) == 2
    assert "needs a section 'design'" in capsys.readouterr().err


def test_the_command_prints_saves_and_goes_on(tmp_path, capsys):
    assert main(["design", "rig.yaml", "--iterations", "1"]) == 1
    printed = capsys.readouterr()
    assert "body.force_x is lower by" in printed.out
    assert "trial  1" in printed.err
    made = {"design.nc", "design.png", "first.nc", "last.nc", "outline.csv", "outline.dxf", "outline.surf"}
    assert {path.name for path in (tmp_path / "rig-design").iterdir()} == made

    assert main(["design", "rig.yaml", "--json"]) == 1
    printed = capsys.readouterr()
    assert "Continuing after trial 1" in printed.err
    assert "trial  1" not in printed.err
    document = json.loads(printed.out)
    assert set(document) >= set(json.loads((DATA / "design" / "design.json").read_text()))
    assert document["gain"]["value"] > 10 * document["gain"]["standard_error"]
    np.testing.assert_array_equal(ad.read_outline("rig-design/outline.csv")[:-1], document["points"])


@pytest.mark.extended
def test_a_killed_command_loses_only_its_last_trial(tmp_path):
    command = [sys.executable, "-m", "adjoint_dsmc", "design", "rig.yaml", "--iterations", "4", "--json"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (tmp_path / "rig-design" / "design.nc").exists():
            time.sleep(0.02)
        process.send_signal(signal.SIGKILL)
    assert 1 <= len(read_history("rig-design/design.nc").trials) < 4
    resumed, whole = (
        json.loads(subprocess.run([*command, *more], capture_output=True).stdout)
        for more in ([], ["--folder", "whole"])
    )
    assert (resumed["points"], resumed["gain"]) == (whole["points"], whole["gain"])


def test_a_study_refuses_a_bad_design_before_any_job(case):
    case(keep=["aera"])
    with pytest.raises(ad.InputError, match=r"designs\.0 \(rig\): .*did you mean 'area'"):
        check_jobs(load_config({"fits": [], "designs": [{"name": "rig", "file": "rig.yaml"}]}))


def test_a_studys_job_goes_on_from_the_trials_of_one_that_was_killed(tmp_path, monkeypatch):
    job = plan.design(load_config({"designs": [{"name": "rig", "file": "rig.yaml"}]}), "rig")
    task = Task("design", job.settings, {}, ["results/user/designs/rig/design.nc"])
    whole_run = in_a_study.run_design
    trial_counts = []

    def killed_after_the_first(history):
        trial_counts.append(len(history.trials))
        if trial_counts == [1]:
            raise KeyboardInterrupt

    monkeypatch.setattr(in_a_study, "run_design", lambda *asked: whole_run(*asked, killed_after_the_first))
    with pytest.raises(KeyboardInterrupt):
        in_a_study.design(task)
    in_a_study.design(task)
    assert trial_counts == [1, 2]
    assert ad.open_design("results/user/designs/rig").flow_count == 4
    assert not list(tmp_path.glob("results/user/runs/design/*"))


@pytest.mark.extended
def test_the_workflow_runs_a_design_and_reruns_it_only_for_a_number(case, tmp_path):
    (tmp_path / "study.yaml").write_text("designs: [{name: my rig, file: rig.yaml}]")
    command = [*SNAKEMAKE, "--cores", "1", "--configfile", ROOT / "config" / "user.yaml", "study.yaml"]
    assert "designs/my rig/  least body.force_x: a gain of" in run(command, tmp_path)
    design = ad.open_design("results/user/designs/my rig")
    assert load("results/user/designs.nc").gain.sel(design="my rig") == design.gain.value
    assert "limit of 2 iterations" in (tmp_path / "results/user/report.html").read_text()
    case(f"# A comment.{CASE}")
    assert planned(command, tmp_path) == {}
    case(keep=["area", "length"])
    assert planned(command, tmp_path) == {"design": 1, "designs_summary": 1, "report": 1}
