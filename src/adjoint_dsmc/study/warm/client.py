"""How Snakemake starts the warm process, and how a job's script hands its work over. This imports no library."""

import atexit
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from multiprocessing.connection import Client
from typing import Any

ADDRESS = "ADJOINT_DSMC_WARM_PROCESS"
"""The variable of the environment that holds the socket's path."""
_TUNING = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
"""BLAS starts no threads. glibc keeps up to 64 MB of one run's arrays for the next, which saves a tenth of the time."""


def start_warm_process() -> None:
    """Start it for the jobs that this process will launch. It ends with this process, even if that is killed."""
    if sys.platform != "linux":  # macOS's own libraries do not survive a fork
        return
    folder = tempfile.mkdtemp(prefix="adjoint-dsmc-")  # only this user can enter it
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address = f"{folder}/socket"
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:  # the path is too long, or its file system has no sockets
            return
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | _TUNING,
        )
    atexit.register(server.communicate)  # this closes its input, and waits
    os.environ[ADDRESS] = address


def hand_over(job: Any) -> int | None:
    """Have a fork do the job, and return its exit status. Return None if there is no warm process."""
    try:
        connection = Client(os.environ[ADDRESS])
        connection.send((job, dict(os.environ)))
        connection.recv()  # the fork has begun
    except (KeyError, OSError, EOFError):
        return None
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the fork too, which first removes its partial files
    try:
        return int(connection.recv())
    except (OSError, EOFError):  # it was killed
        return 1
