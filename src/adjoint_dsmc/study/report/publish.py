"""Copies a study's summaries, tables, figures and report to the committed snapshot."""

import shutil

from ...support.files import replacing
from ..job import Settings
from ..task import Task


def copy(task: Task[Settings]) -> None:
    for source, target in zip(task.inputs["results"], task.outputs, strict=True):
        with replacing(target) as partial:
            shutil.copyfile(source, partial)
