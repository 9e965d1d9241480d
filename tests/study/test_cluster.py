import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from driving import SNAKEMAKE, assert_same_numbers, limited, planned_jobs, run
from slurm import private_slurm

from adjoint_dsmc.study.loading import plans
from adjoint_dsmc.support.settings_file import read_settings
from adjoint_dsmc.support.shipped import project_folder

COMMAND = [Path(sys.executable).with_name("adjoint-dsmc"), "run", "--preset", "quick", "--configfile", "some.json"]
OPTIONS = ["--slurm-status-command", "squeue", "--slurm-no-account"]
OPTIONS += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]


@pytest.mark.cluster
def test_slurm_gives_the_numbers_of_a_local_run(tmp_path, monkeypatch):
    """These stages have every way in which a job is sent: grouped with its tapes, on a kept tape, and by itself.

    A case's jobs are planned again on their nodes, which must find the same point.
    """
    others = set(plans()) - {"adjoint", "shared_tape", "cases", "designs", "fits"}
    fits = read_settings(project_folder() / "config" / "quick.yaml")["fits"][:1]
    cases = [{"name": "rig", "file": "fourier", "runs": 2, "tolerance": 0.03, "sweep": {"pressure": ["50 mTorr"]}}]
    listed = {"cases": cases, "designs": [], "fits": fits}
    (tmp_path / "some.json").write_text(json.dumps({stage: {"enabled": False} for stage in others} | listed))
    with private_slurm() as commands:
        monkeypatch.setenv("PATH", f"{commands}:{os.environ['PATH']}")
        printed = run([*COMMAND, "--profile", "slurm", *OPTIONS, "--retries", "0"], tmp_path)
        jobs = run(["squeue", "--noheader", "--states=all", "--format=%T %m"], tmp_path).splitlines()

    # A tape's producer has no job of its own: it runs with its reader.
    asked = planned_jobs([*COMMAND, "--forceall"], tmp_path)
    sent = [own["mem_mb"] for rule, own in asked if not re.fullmatch(r"forward|gradients|report|all|\w+_summary", rule)]
    assert sorted(jobs) == sorted(f"COMPLETED {megabytes}M" for megabytes in sent)
    assert "Report: " in printed
    assert "cases/rig.nc" in printed

    (local := tmp_path / "local").mkdir()
    shutil.copy(tmp_path / "some.json", local)
    runs = [path.relative_to(tmp_path) for path in tmp_path.glob("results/quick/runs/**/*.nc")]
    run([*COMMAND, "--cores", "2", *runs], local)
    assert_same_numbers(local / "results/quick/runs", tmp_path / "results/quick/runs")
    here, there = (
        json.loads((folder / "results/quick/logs/adjoint/N500000-runs0-7.log").read_text())
        for folder in (local, tmp_path)
    )
    assert here["peak_mb"] + 100 < there["peak_mb"] < there["mem_mb"]  # Snakemake's two processes are counted


@pytest.mark.cluster
def test_a_small_login_node_submits_a_large_job_and_its_larger_retry(tmp_path, monkeypatch):
    (tmp_path / "data.csv").write_text("observable,time,value\nT_x,0,1")  # its fit fails: nothing depends on T_y
    fits = "fits=[{name: mine, file: data.csv, particles: 1000, temperature: 1, free: [T_y]}]"
    command = [*limited(SNAKEMAKE, 0.5), "results/default/runs/fit/mine.nc", "--config", fits, *OPTIONS]
    with private_slurm() as commands:
        monkeypatch.setenv("PATH", f"{commands}:{os.environ['PATH']}")
        run(
            [*command, "--profile", project_folder() / "workflow/profiles/slurm", "--retries", "1"],
            tmp_path,
            succeeds=False,
        )
        jobs = run(["squeue", "--noheader", "--states=all", "--format=%T %m"], tmp_path).splitlines()
    assert sorted(jobs) == ["COMPLETED 870M", "FAILED 1306M", "FAILED 871M"]
