import os
import sys
from pathlib import Path

import pytest
from driving import assert_same_numbers, run
from slurm import private_slurm

from adjoint_dsmc.study.loading import load_config, project_folder, read_settings
from adjoint_dsmc.study.plan import Plan
from adjoint_dsmc.support.netcdf import code_version

COMMAND = [Path(sys.executable).with_name("adjoint-dsmc"), "run", "--preset", "quick"]


@pytest.fixture
def local_results(request, pytestconfig):
    """The quick study that `make test` left, if this very code made it; else a new one."""
    results = pytestconfig.cache.mkdir("quick") / "mes études" / "results" / "quick"
    config = load_config(read_settings(project_folder() / "config" / "quick.yaml"))
    stamp = results / "machine.txt"
    if (
        stamp.exists()
        and code_version() in stamp.read_text()
        and load_config(read_settings(results / "config.yaml")) == config
    ):
        return results
    return request.getfixturevalue("quick").results


@pytest.mark.cluster
def test_slurm_gives_the_numbers_of_a_local_run(local_results, tmp_path, monkeypatch):
    without_accounting = ["--slurm-status-command", "squeue", "--slurm-no-account"]
    impatient = [
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "2",
        "--retries",
        "0",
    ]
    with private_slurm() as commands:
        monkeypatch.setenv("PATH", f"{commands}:{os.environ['PATH']}")
        printed = run([*COMMAND, "--profile", "slurm", *without_accounting, *impatient], tmp_path)
        jobs = run(["squeue", "--noheader", "--states=all", "--format=%T %m"], tmp_path).splitlines()

    plan = Plan(load_config(read_settings(project_folder() / "config" / "quick.yaml")))
    # A tape's producer has no job of its own: it runs with its reader.
    sent = [
        job
        for rule, jobs in plan.jobs.items()
        for job in jobs.values()
        if rule != "forward" and job not in plan.conclusions
    ]
    assert sorted(jobs) == sorted(f"COMPLETED {job.request('mem_mb')}M" for job in sent)
    assert "Report: " in printed
    assert_same_numbers(local_results, tmp_path / "results" / "quick")
