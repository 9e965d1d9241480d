"""Which code is running, for the files that it writes."""

import functools
import hashlib
import importlib.metadata
import subprocess
from pathlib import Path

from .shipped import project_folder

CODE = ("src", "workflow/rules", "workflow/scripts", "Snakefile", "config/*.yaml", "config/*/*", "envs")
"""What a study's results depend on."""
UNKNOWN = "unknown"
EDITED = "with changes"


@functools.cache
def code_version() -> str:
    """Return the release, and a hash of the source that tells edited copies apart."""
    digest = hashlib.sha256()
    package = Path(__file__).parents[1]
    for source in sorted(package.rglob("*.py")):
        if source.relative_to(package).parts[0] != "project":
            digest.update(source.read_bytes())
    return f"{importlib.metadata.version('adjoint-dsmc')}+{digest.hexdigest()[:12]}"


@functools.cache
def commit(folder: Path | None = None) -> str:
    """Return the last commit that changed the code. One that only edits the docs in mid-study does not count."""
    folder = folder or project_folder()

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments, "--", *CODE]
        return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.decode().strip()

    if not (folder / ".git").exists():  # an installed copy may well lie inside another project's checkout
        return UNKNOWN
    try:
        last = git("rev-list", "--max-count=1", "HEAD")[:12]
        edits = git("status", "--porcelain")
    except (OSError, ValueError, subprocess.CalledProcessError):
        return UNKNOWN
    return f"{last} {EDITED}" if last and edits else last or UNKNOWN
