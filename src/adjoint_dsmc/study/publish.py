"""Copies a study's summaries, tables, figures and report to the committed snapshot."""

import shutil

from ..support.files import replacing
from .task import Task


def copy(task: Task) -> None:
    for source, target in zip(task.inputs, task.settings["copies"], strict=True):
        with replacing(target) as partial:
            shutil.copyfile(source, partial)
