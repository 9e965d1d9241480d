"""Runs the workflow as a user does."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import xarray as xr
from helpers import ROOT

from adjoint_dsmc.study.loading import plans

SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
NONE_LISTED = {"cases": [], "designs": [], "fits": []}
ONLY_ADJOINT = {stage: {"enabled": False} for stage in plans() if stage != "adjoint"} | NONE_LISTED
TIMED = re.compile(r"seconds|memory|^slope")


def run(command, folder, *, succeeds=True):
    """Return all that a command printed."""
    environment = {name: value for name, value in os.environ.items() if name != "SNAKEMAKE_PROFILE"}
    result = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (result.returncode == 0) == succeeds, result.stdout[-6000:]
    return result.stdout


def planned(command, folder):
    """Return the number of jobs of each rule that a dry run would start."""
    counts = re.findall(r"^(\w+) +(\d+)$", run([*command, "--dry-run"], folder), re.MULTILINE)
    return {rule: int(count) for rule, count in counts if rule not in ("all", "total")}


def assert_same_numbers(first, second):
    """Compare each netCDF file of the second study with the first's bit for bit, but for times and memory."""
    names = [sorted(path.relative_to(folder) for path in Path(folder).rglob("*.nc")) for folder in (first, second)]
    assert names[1]
    assert names[0] == names[1]
    for name in names[1]:
        ours, theirs = xr.load_dataset(first / name), xr.load_dataset(second / name)
        for variable in ours.variables:
            if not TIMED.search(variable):
                np.testing.assert_array_equal(ours[variable], theirs[variable], f"{variable} in {name}")


def planned_jobs(command, folder):
    """Return the rule and the resources of each job of a dry run."""
    blocks = re.findall(
        r"^ *(?:local)?rule (\w+):$.*?^ +resources: (.*?)$", run([*command, "--dry-run"], folder), re.M | re.S
    )
    return [
        (rule, {name: int(size) for name, size in re.findall(r"(\w+)=(\d+)(?:,|$)", asked)}) for rule, asked in blocks
    ]


def limited(command, gigabytes):
    """Return a command whose Snakemake believes that its machine has so much memory."""
    patch = f"from adjoint_dsmc.support import memory; memory.machine_memory = lambda: int({gigabytes}e9)"
    return [command[0], "-c", f"{patch}; from snakemake.cli import main; main()", *command[3:]]
