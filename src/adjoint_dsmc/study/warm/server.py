"""The warm process. It loads what each job needs, keeps that for the next, and forks."""

import contextlib
import gc
import importlib
import multiprocessing
import os
import select
import signal
import socket
import sys
import threading
from multiprocessing.connection import Connection
from typing import Any

from ...support.provenance import code_version
from ..worker import perform

LATE_IMPORTS = ("netCDF4", "scipy.interpolate", "scipy.optimize")
"""The library imports these only when it needs them, which each fork would do for itself."""


def serve(listener: socket.socket) -> None:
    """Fork for each job that connects, until the standard input closes."""
    gc.disable()  # imports make little garbage, and searching for it takes a sixth of their time
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with Connection(listener.accept()[0].detach()) as connection, contextlib.suppress(OSError, EOFError):
            job, environment = connection.recv()
            _load_for(job)
            gc.freeze()  # or each fork's collector would touch, and so copy, every page
            multiprocessing.get_context("fork").Process(target=_work, args=(connection, job, environment)).start()


def _load_for(job: Any) -> None:
    with contextlib.suppress(Exception):  # the fork meets the same fault, and logs it
        importlib.import_module(job.params.call.partition(":")[0])
        code_version()  # it is cached
        if "kernels" in job.input.keys():  # noqa: SIM118 (it is a list with names)
            from ...kernels.jit import load_kernels

            load_kernels()
            for library in LATE_IMPORTS:
                importlib.import_module(library)


def _work(connection: Connection, job: Any, environment: dict[str, str]) -> None:
    gc.enable()
    os.environ.update(environment)
    connection.send(None)
    threading.Thread(target=_end_with_script, args=(connection,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        connection.send(perform(job))


def _end_with_script(connection: Connection) -> None:
    """Snakemake knows only the script's process. That sends nothing more, so the wait ends when it does."""
    connection.poll(None)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        serve(socket.socket(fileno=int(sys.argv[1])))
