"""The files that a command is asked to write. They are checked before any work is done."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..support.checks import InputError

PLOT_ENDINGS = (".png", ".pdf", ".svg")


def check_outputs(inputs: Sequence[str | None], outputs: Mapping[str, str | None]) -> None:
    """`outputs` are by their flags. None is a file that was not asked for."""
    taken = {Path(path).resolve() for path in inputs if path}
    for flag, name in outputs.items():
        if name is None:
            continue
        if (path := Path(name).resolve()) in taken:
            raise InputError(f"the inputs and {', '.join(outputs)} must be different files, but {flag} is {name}")
        if flag == "--plot" and path.suffix.lower() not in PLOT_ENDINGS:
            raise InputError(f"--plot must end in one of {', '.join(PLOT_ENDINGS)}")
        taken.add(path)


def check_writable(names: Sequence[str | None]) -> None:
    for name in filter(None, names):
        path = Path(name).resolve()
        folder = next(parent for parent in path.parents if parent.exists())
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"cannot write {name}: it is a folder, or does not lie in one that can be written to")
