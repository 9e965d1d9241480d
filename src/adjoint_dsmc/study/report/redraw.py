"""Starts a study's folder from the stored summaries of the paper's stages, and draws their exhibits anew.

`make republished` calls it, since the runs behind those summaries take ten CPU hours and are not kept.
"""

import importlib
import shutil
import sys
from pathlib import Path

from ..loading import plans
from ..summaries import load
from ..task import Task

RUN_ANEW = ("flows", "applications", "cases", "designs", "fits")
TABLES = ("finite_difference", "adjoint", "dsmc_type", "grid")
"""The stages whose summaries the cost's exhibits also read."""


def redraw(stored: Path, folder: Path) -> None:
    stages = [stage for stage in plans() if stage not in RUN_ANEW]
    folder.mkdir(parents=True, exist_ok=True)
    for name in (*stages, "gradients"):
        shutil.copyfile(stored / f"{name}.nc", folder / f"{name}.nc")
    for stage in stages:
        path = str(folder / f"{stage}.nc")
        summary = load(path)
        inputs = {"stored": [path], "tables": [str(folder / f"{name}.nc") for name in TABLES]}
        module = importlib.import_module(f"..stages.{stage}.present", __package__)
        module.present(Task(summary.kind, summary.settings | {"seed": int(summary.seed)}, inputs, [path]))


if __name__ == "__main__":
    redraw(*map(Path, sys.argv[1:]))
