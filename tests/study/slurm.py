"""A one-node Slurm on loopback, with its own key, ports and configuration. It touches nothing of the machine's."""

import contextlib
import getpass
import os
import shlex
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

CLIENTS = ("sbatch", "srun", "squeue", "scancel", "scontrol", "sinfo", "sacct", "sacctmgr")
CONFIGURATION = """
ClusterName=adjointdsmc
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=1200
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=3 RealMemory=8000
PartitionName=main Nodes={host} Default=YES MaxTime=INFINITE State=UP
"""


def _program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:/sbin")
    assert found, f"{name} is missing; install Debian's slurm-wlm and munge"
    return found


def _free_ports():
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return first.getsockname()[1], second.getsockname()[1]


def _wait_until(condition, home):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, (home / "daemons.log").read_text()
        time.sleep(0.2)


@contextlib.contextmanager
def private_slurm():
    """Yield a folder of Slurm's commands that are tied to this cluster.

    Snakemake clears SLURM_CONF inside its jobs but passes PATH on, so each command sets the variable for itself.
    """
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        home = Path(name)  # short, as a socket's path must be
        for folder in ("bin", "state", "spool"):
            (home / folder).mkdir()
        configuration, key = home / "slurm.conf", home / "munge.key"
        names = {"host": socket.gethostname().split(".")[0], "user": getpass.getuser()}
        configuration.write_text(CONFIGURATION.format(home=home, ports=_free_ports(), **names))
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        for client in CLIENTS:
            (home / "bin" / client).touch(0o755)
            (home / "bin" / client).write_text(
                f'#!/bin/sh\nSLURM_CONF={shlex.quote(str(configuration))} exec {_program(client)} "$@"\n'
            )
        log = stack.enter_context((home / "daemons.log").open("w"))

        def start(program, *arguments):
            environment = os.environ | {"SLURM_CONF": str(configuration)}
            daemon = subprocess.Popen([_program(program), *arguments], stdout=log, stderr=log, env=environment)
            stack.callback(daemon.wait, 60)
            stack.callback(daemon.terminate)

        def ask(client, *arguments):
            return subprocess.run([home / "bin" / client, *arguments], capture_output=True, text=True).stdout.strip()

        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files)
        _wait_until((home / "munge.socket").exists, home)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        _wait_until(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle", home)
        try:
            yield home / "bin"
        finally:
            ask("scancel", "--partition=main")
            _wait_until(lambda: not ask("squeue", "--noheader"), home)
