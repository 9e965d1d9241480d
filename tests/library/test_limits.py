"""Ctrl-C, and the memory that a process may use."""

import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import scipy.spatial
from helpers import T_X, simulate

import adjoint_dsmc as ad
from adjoint_dsmc.gradients.collision_operator import CollisionOperator
from adjoint_dsmc.kernels import grid, maxwell
from adjoint_dsmc.run.steppers import PAIRS_FOR_A_CALL
from adjoint_dsmc.support.memory import control_group_limits
from adjoint_dsmc.support.threads import in_parallel


@pytest.fixture(autouse=True)
def heeding_control_c():
    """A shell starts a job in the background with that signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def press_control_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


@pytest.mark.parametrize("sizes", [{"particles": 20_000, "t_final": 300}, {"particles": 6e6, "dt": 1, "t_final": 1}])
def test_no_call_of_a_kernel_grows_with_the_run(monkeypatch, sizes):
    """Python sees Ctrl-C only between two calls."""
    pairs = {"collide_steps": [], "pull_back_steps": []}
    for name, counts in pairs.items():

        def counted(*arguments, kernel=getattr(maxwell, name), counts=counts):  # noqa: B008
            offsets, _, begin, end, _, parts = arguments[3:]
            counts.append((offsets[end] - offsets[begin]) / parts)
            kernel(*arguments)

        monkeypatch.setattr(maxwell, name, counted)
    ad.gradient(simulate(**sizes), T_X)
    for counts in pairs.values():
        assert max(counts) < 2 * PAIRS_FOR_A_CALL < sum(counts) == 3e6


def test_control_c_stops_the_other_threads_too():
    done = []

    def work(item):
        done.append(item)
        if item == 0:
            press_control_c()
        time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        in_parallel(work, range(4000), 2)
    assert len(done) < 1000


def test_control_c_stops_a_thread_inside_its_share_of_the_grid(monkeypatch):
    operator, calls = CollisionOperator(50, gauss_legendre=False, threads=8), []

    def add_gain(*arguments):
        calls.append(threading.current_thread() is threading.main_thread())
        if calls[-1]:
            press_control_c()
        time.sleep(0.05)

    monkeypatch.setattr(grid, "add_gain", add_gain)
    with pytest.raises(KeyboardInterrupt):
        operator.gain(*np.ones((2, 50, 50, 50)))
    assert len(calls) < 300  # there are over 1000


def test_control_c_does_not_wait_for_the_delaunay_mesh(monkeypatch):
    answered, finished = threading.Event(), []

    def deaf(points):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        press_control_c()
        finished.append(answered.wait(20))
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])

    monkeypatch.setattr(scipy.spatial, "Delaunay", deaf)
    with pytest.raises(KeyboardInterrupt):
        ad.gradient(simulate(), T_X, method=ad.DsmcType("delaunay"))
    assert finished == []
    answered.set()


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {"memory.max": 500}),
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": 500, "slurm/job_7/step_0/memory.max": "max"}),
        ("0::/user.slice/a:b.scope", {"user.slice/memory.max": 900, "user.slice/a:b.scope/memory.max": 500}),
        ("5:cpu:/a\n4:memory:/job_7\n0::/", {"memory/job_7/memory.limit_in_bytes": 500, "memory/a/memory.max": 1}),
        ("4:memory:/docker/1234", {"memory/memory.limit_in_bytes": 500}),
    ],
    ids=["container", "slurm", "systemd", "version 1", "container in version 1"],
)
def test_the_processs_own_control_group_limits_its_memory(tmp_path, groups, files):
    contents = {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert min(control_group_limits(tmp_path)) == 500


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce ulimit -v")
@pytest.mark.parametrize(("t_final", "message"), [(2000, "needs 4804800000 bytes"), (1270, "out of memory")])
def test_ulimit_gives_the_memory_message(t_final, message):
    code = "import sys, adjoint_dsmc.cli as cli; sys.exit(cli.main())"
    command = f"ulimit -v 3000000; '{sys.executable}' -c '{code}' gradient --particles 2e5 --t-final {t_final}"
    result = subprocess.run(["sh", "-c", f"{command} --method dsmc_type"], capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
    assert "may use 3.07 GB" in result.stderr
