"""The folders of tapes that forward jobs hand to their readers, and the bound on their total size.

Snakemake keeps the tapes of running jobs within the bound, but not those that failed readers leave. So each folder
holds a claim to its megabytes until it has been read, and a job that finds no room leaves its runs to its reader.
"""

import contextlib
from pathlib import Path

from ..support.files import write_text

_CLAIM = ".claim"


def tape_path(folder: str, seed: int) -> Path:
    return Path(folder) / f"{seed}.nc"


def claim_room(folder: str, megabytes: int, bound: int) -> bool:
    """Claim first and count afterwards: of two jobs that race for the last room, at least one sees the other."""
    write_text(Path(folder, _CLAIM), str(megabytes))
    claimed = 0
    for other in list(Path(folder).parent.iterdir()):
        with contextlib.suppress(OSError):  # it has been read
            claimed += int((other / _CLAIM).read_text())
    if claimed > bound:
        release_room(folder)
    return claimed <= bound


def release_room(folder: str) -> None:
    Path(folder, _CLAIM).unlink(missing_ok=True)
