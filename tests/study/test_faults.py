"""Each fault is caused in a study of the adjoint stage alone, whose physics is not the paper's."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest
import xarray as xr
from driving import ONLY_ADJOINT, SNAKEMAKE, assert_same_numbers, run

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
    assert "mem_mb=623" in printed
    assert "mem_mb=935" in printed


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
