"""A fork of the warm process lives and ends as the job's own process would."""

import os
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from snakemake.iocontainers import ResourceList

from adjoint_dsmc.study.warm.client import ADDRESS, hand_over

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems have no warm process")

RESOURCES = ["mem_mb", "runtime", "disk_mb", "tape_mb", "expected_seconds"]
JOBS = """
import os, time
from pathlib import Path
from adjoint_dsmc.study.task import Task

done = []

def count(task: Task[dict]):
    done.append(1)
    Path(task.output).write_text(f"{os.getppid()} {len(done)} {os.environ['OF_THE_JOB']}")

def wait(task: Task[dict]):
    Path(task.output).write_text(str(os.getpid()))
    time.sleep(600)
"""
STARTER = f"""
import os
from adjoint_dsmc.study.warm.client import start_warm_process
start_warm_process()
print(os.environ.get("{ADDRESS}", ""), flush=True)
input()
"""
SCRIPT = """
import pickle, sys
from adjoint_dsmc.study.warm.client import hand_over
status = hand_over(pickle.load(sys.stdin.buffer))
sys.exit(99 if status is None else status)
"""


def start(**variables):
    """Stand in for Snakemake. Return its process, and the address that its jobs would get."""
    starter = subprocess.Popen(
        [sys.executable, "-c", STARTER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | variables
    )
    return starter, starter.stdout.readline().decode().strip()


@pytest.fixture
def warm(tmp_path, monkeypatch):
    (tmp_path / "jobs.py").write_text(JOBS)
    starter, address = start(PYTHONPATH=os.pathsep.join([str(tmp_path), *sys.path]))
    monkeypatch.setenv(ADDRESS, address)
    (server,) = psutil.Process(starter.pid).children()
    yield SimpleNamespace(starter=starter, server=server)
    starter.communicate(b"\n")


def submit(call, folder):
    """Stand in for a job's script, and return its process."""
    job = SimpleNamespace(
        rule="test",
        params=SimpleNamespace(call=call, settings={}),
        input={},
        output=[str(folder / "output")],
        log=[str(folder / "log")],
        threads=1,
        resources=ResourceList(fromdict=dict.fromkeys(RESOURCES, 0)),
    )
    script = subprocess.Popen([sys.executable, "-c", SCRIPT], stdin=subprocess.PIPE)
    with script.stdin:
        pickle.dump(job, script.stdin)
    return script


def waiting_job(folder):
    """Return the script and the fork of a job that has begun, and does not end."""
    script = submit("jobs:wait", folder)
    output = folder / "output"
    while script.poll() is None and not (output.exists() and output.read_text()):
        time.sleep(0.02)
    return script, psutil.Process(int(output.read_text()))


def has_ended(process):
    for _ in range(3000):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.02)
    return False


def test_each_job_has_its_own_environment_and_state_and_a_failed_one_harms_no_other(warm, tmp_path, monkeypatch):
    assert submit("no_such_jobs:count", tmp_path).wait() == 1
    assert "No module named 'no_such_jobs'" in (tmp_path / "log").read_text()
    for word in ("first", "second"):
        monkeypatch.setenv("OF_THE_JOB", word)
        assert submit("jobs:count", tmp_path).wait() == 0
        assert (tmp_path / "output").read_text() == f"{warm.server.pid} 1 {word}"


def test_a_job_fails_if_its_fork_is_killed_and_a_fork_ends_if_its_script_is(warm, tmp_path):
    script, fork = waiting_job(tmp_path)
    fork.kill()
    assert script.wait() == 1
    (tmp_path / "output").unlink()
    script, fork = waiting_job(tmp_path)
    script.kill()
    assert script.wait() == -signal.SIGKILL
    assert has_ended(fork)


def test_it_ends_with_a_killed_snakemake_and_then_takes_no_job(warm):
    warm.starter.kill()
    assert has_ended(warm.server)
    assert hand_over("a job") is None
    Path(os.environ[ADDRESS]).unlink()
    Path(os.environ[ADDRESS]).parent.rmdir()


def test_there_is_none_where_no_socket_can_be_made(tmp_path):
    too_long = tmp_path / ("x" * 120)
    too_long.mkdir()
    starter, address = start(TMPDIR=str(too_long))
    starter.communicate(b"\n")
    assert (starter.returncode, address) == (0, "")
    assert not list(too_long.iterdir())
