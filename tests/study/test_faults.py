"""Each fault is caused in a study of the adjoint stage alone, whose physics is not the paper's."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from driving import ONLY_ADJOINT, SNAKEMAKE, assert_same_numbers, limited, planned, planned_jobs, run
from helpers import ROOT, in_temperature

import adjoint_dsmc as ad
from adjoint_dsmc.kernels.jit import cache_directory
from adjoint_dsmc.support.statistics import derived_seed

pytestmark = pytest.mark.xdist_group("faults")

SETTINGS = ONLY_ADJOINT | {
    "study": "R&D 2",
    "temperature": [2, 0.7, 1.2],
    "collision_rate": 1.5,
    "dt": 0.05,
    "t_final": 1,
    "adjoint": {"particles": "2e5", "runs": 9, "batch": 3},
    "resources": {"tape_disk_mb": 30},  # one batch takes 25 MB
}
RESULTS = "results/R&D 2"
COMMAND = [Path(sys.executable).with_name("adjoint-dsmc"), "run", "--cores", "2"]
FIRST = "adjoint/N200000-runs0-2.nc"


def command(folder, *arguments):
    (folder / "settings.json").write_text(json.dumps(SETTINGS))
    return [*SNAKEMAKE, "--configfile", "settings.json", "--cores", "4", *arguments]


def tape_bytes(folder):
    with contextlib.suppress(FileNotFoundError):  # they come and go
        return sum(path.stat().st_size for path in (folder / RESULTS).glob("tapes/*/*"))
    return 0


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """Return the study's folder, and the most bytes of tapes that it held."""
    folder, most = tmp_path_factory.mktemp("undisturbed"), 0
    with (
        (folder / "printed").open("w") as log,
        subprocess.Popen(command(folder), cwd=folder, stdout=log, stderr=log) as study,
    ):
        while study.poll() is None:
            most = max(most, tape_bytes(folder))
            time.sleep(0.05)
    assert study.returncode == 0, (folder / "printed").read_text()
    return folder / RESULTS, most


def test_tapes_stay_under_their_bound(undisturbed):
    assert 20e6 < undisturbed[1] < 30e6


def test_other_physics_is_compared_with_the_exact_values_only(undisturbed):
    page, table = (undisturbed[0] / "report.html").read_text(), pd.read_csv(undisturbed[0] / "tables" / "table4.csv")
    assert "paper" not in table.columns
    assert table.exact[0] == pytest.approx(1 / 3 + 2 / 3 * (1 - 1.5 * 0.05 / 2) ** 20)
    assert "study: R&amp;D 2</h1>" in page
    assert "reproduced: 1" in page
    assert "from the paper" not in page


def test_a_killed_study_resumes_to_the_same_bits(undisturbed, tmp_path):
    study = subprocess.Popen(command(tmp_path), cwd=tmp_path, stderr=subprocess.DEVNULL, start_new_session=True)
    while study.poll() is None and not (
        list((tmp_path / RESULTS).glob("runs/adjoint/*.nc")) and 0 < tape_bytes(tmp_path) < 20e6
    ):
        time.sleep(0.002)
    os.killpg(study.pid, signal.SIGKILL)
    assert study.wait() == -signal.SIGKILL
    run(command(tmp_path, "--unlock"), tmp_path)
    run(command(tmp_path, "--rerun-incomplete"), tmp_path)
    assert_same_numbers(undisturbed[0], tmp_path / RESULTS)


@pytest.mark.long
def test_a_bad_tape_is_named_and_a_missing_one_is_made_again(undisturbed, tmp_path):
    run(command(tmp_path, "--notemp", f"{RESULTS}/tapes/adjoint-N200000-runs0-2"), tmp_path)
    tapes = sorted((tmp_path / RESULTS).glob("tapes/*/*.nc"))
    for damage, cause in (
        (lambda: shutil.copy(tapes[1], tapes[0]), "tape of another run"),
        (lambda: os.truncate(tapes[0], 10**6), "truncated"),
    ):
        damage()
        printed = run(command(tmp_path, f"{RESULTS}/runs/{FIRST}"), tmp_path, succeeds=False)
        (message,) = (line for line in printed.splitlines() if line.startswith("Error: "))
        assert tapes[0].name in message
        assert cause in message
        assert not (tmp_path / RESULTS / "runs" / FIRST).exists()
    tapes[0].unlink()
    run(command(tmp_path, f"{RESULTS}/runs/{FIRST}"), tmp_path)
    found, expected = (xr.load_dataset(folder / "runs" / FIRST) for folder in (tmp_path / RESULTS, undisturbed[0]))
    assert found.equals(expected)


def test_a_full_disk_is_named_and_the_retry_asks_for_more(tmp_path):
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    tapes = shlex.quote(f"{RESULTS}/tapes")
    mount = f"mkdir -p {tapes} && mount -t tmpfs -o size=12m tmpfs {tapes}"
    if not shutil.which("unshare") or subprocess.run([*private, mount], cwd=tmp_path).returncode:
        pytest.skip("this system does not let a process mount a small disk of its own")
    study = shlex.join(command(tmp_path, "--retries", "1", f"{RESULTS}/runs/{FIRST}"))
    printed = run(
        [*private, f"{mount} && {study}; status=$?; find {tapes} -type f | sed 's/^/left: /'; exit $status"],
        tmp_path,
        succeeds=False,
    )
    assert f"Error: cannot write {RESULTS}/tapes/adjoint-N200000-runs0-2/" in printed
    assert "the disk is full" in printed
    assert "left: " not in printed
    assert "mem_mb=893" in printed
    assert "mem_mb=1340" in printed


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("t_finl=2", "there is no key 't_finl'; did you mean 't_final'?"),
        ("moments={particles: 2e9}", "moments.particles"),
    ],
)
def test_a_bad_setting_stops_snakemake_without_a_traceback(tmp_path, setting, message):
    if "2e9" in setting and os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") > 48e9:
        pytest.skip("this machine has the memory")
    printed = run([*SNAKEMAKE, "--cores", "1", "--config", setting], tmp_path, succeeds=False)
    assert message in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("target", "message"),
    [
        pytest.param("runs/adjoint/N500-run0-1.nc", "No rule to produce", marks=pytest.mark.long),
        ("runs/adjoint/N1-runs0-1.nc", "particles: input should be greater than or equal to 2"),
        pytest.param(
            "runs/adjoint/N500-runs9-3.nc", "the last run must not come before the first", marks=pytest.mark.long
        ),
        pytest.param(
            "runs/grid/improved-N500-points3.nc",
            "points: input should be greater than or equal to 6",
            marks=pytest.mark.long,
        ),
        ("runs/fit/moment.nc", "no fit named 'moment'; did you mean 'moments'"),
        pytest.param(
            "tapes/adjiont-N500-runs0-1", "no rule reads the tapes adjiont-N500-runs0-1", marks=pytest.mark.long
        ),
    ],
)
def test_a_mistyped_target_gets_a_message(tmp_path, target, message):
    printed = run([*SNAKEMAKE, "--cores", "1", f"results/default/{target}"], tmp_path, succeeds=False)
    assert message in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


def test_a_run_that_no_configuration_lists_is_made_by_name_even_without_a_home_or_a_warm_process(tmp_path, monkeypatch):
    (too_long_for_a_socket := tmp_path / ("x" * 120)).mkdir()
    monkeypatch.setenv("TMPDIR", str(too_long_for_a_socket))
    target = "results/mine/runs/adjoint/N70001-runs8-15.nc"
    (tmp_path / "mine.yaml").write_text("study: mine\nresources: {keep_tapes: true}")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache_directory().parents[1]))
    monkeypatch.setenv("HOME", str(tmp_path / "mine.yaml" / "home"))  # nobody can make a folder in a file
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    run([*COMMAND, "--configfile", "mine.yaml", target], tmp_path)
    found, tapes = xr.load_dataset(tmp_path / target), list(tmp_path.glob("results/mine/tapes/*/*.nc"))
    assert sorted(int(path.stem) for path in tapes) == sorted(found.run_seed.values)
    last = ad.open_run(tapes[0].with_stem(str(found.run_seed.values[7])))
    assert (last.particles, last.seed) == (70001, derived_seed(0, "adjoint/70001", 15))
    np.testing.assert_array_equal(found.gradient[7], in_temperature(last))


@pytest.mark.long
def test_a_fit_follows_its_files_content_whatever_its_date(tmp_path):
    data, fits = tmp_path / "data.csv", "fits=[{name: mine, file: data.csv, particles: 1000}]"
    study = [*COMMAND, "results/default/runs/fit/mine.nc", "--config", fits]
    data.write_text("time,T_x,T_y,T_z\n1,1,2,3")
    run(study, tmp_path)
    assert planned(study, tmp_path) == {}
    data.write_text("time,T_x,T_y,T_z\n1,1,2,4")
    os.utime(data, (0, 0))
    assert planned(study, tmp_path) == {"fit": 1}


@pytest.mark.long
def test_a_small_login_node_plans_large_jobs_for_a_cluster_but_does_not_run_them(tmp_path):
    paper = [*limited(SNAKEMAKE, 2), "--configfile", ROOT / "config/paper.yaml"]
    jobs = planned_jobs([*paper, "--profile", ROOT / "workflow/profiles/slurm"], tmp_path)
    assert max(asked.get("mem_mb", 0) for _, asked in jobs) > 12_000
    assert "but this machine has 2 GB" in run([*paper, "--cores", "1"], tmp_path, succeeds=False)


@pytest.mark.long
def test_failed_readers_leave_no_more_tapes_than_the_bound_and_are_named(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "def starve(event, arguments):\n"
        "    if event == 'os.mkdir' and str(arguments[0]).endswith('runs/adjoint') and 'server' in sys.argv[0]:\n"
        "        raise MemoryError\n"
        "sys.addaudithook(starve)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    command(tmp_path)
    printed = run([*COMMAND, "--progress", "--keep-going", "--configfile", "settings.json"], tmp_path, succeeds=False)
    assert 20e6 < tape_bytes(tmp_path) < 30e6
    assert printed.count("Rule adjoint failed") == printed.count("Error: out of memory: this process may use") == 3
    assert len(printed.splitlines()) < 25


@pytest.mark.long
def test_tables_2_and_3_can_use_replicas_and_then_say_so(tmp_path):
    sizes = {"particles": 1e6, "common_particles": 1e5, "runs": 12, "batch": 12, "replicas": True}
    settings = ONLY_ADJOINT | {"adjoint": {"enabled": False}, "finite_difference": sizes}
    (tmp_path / "settings.json").write_text(json.dumps(settings))
    printed, results = run([*COMMAND, "--configfile", "settings.json"], tmp_path), tmp_path / "results/default"
    assert "(reproduced: 2)" in printed
    assert (results / "report.html").read_text().count("a set of small replicas") == 2
    assert "a set of small replicas" in (results / "tables/table2.md").read_text()
    assert json.loads(xr.load_dataset(next(results.glob("runs/perturbed/*.nc"))).settings)["replicas"]
