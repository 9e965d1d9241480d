"""`adjoint-dsmc run`: Snakemake on the packaged workflow, in the current folder."""

import hashlib
import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import platformdirs

from ..study.loading import merged
from ..support.files import write_text
from ..support.settings_file import read_settings
from ..support.shipped import project_folder
from .progress import run_with_progress


def execute(options: dict[str, Any]) -> int:
    project = project_folder()
    files, targets = _files_and_targets(options["configfile"])
    preset = [] if options["preset"] == "default" else [f"{project}/config/{options['preset']}.yaml"]
    settings: dict[str, Any] = {}
    for path in (*preset, *files):
        settings = merged(settings, read_settings(path))
    # Snakemake reads only UTF-8, and a cluster's jobs read the file again, so it gets a copy that will not change.
    text = json.dumps(settings, default=str)
    copy = Path(".snakemake", "settings", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json")
    write_text(copy, text)
    command = [sys.executable, "-m", "snakemake", "--configfile", str(copy), "--snakefile", str(project / "Snakefile")]
    if profile := options.get("profile"):
        shipped = project / "workflow" / "profiles" / profile
        command += ["--profile", str(shipped) if shipped.is_dir() and not Path(profile).exists() else profile]
    else:
        command += ["--scheduler", "greedy"]  # the default solves an integer program for each job, in half a second
        if not any(argument.startswith(("-c", "-j", "--cores", "--jobs")) for argument in options["others"]):
            command += ["--cores", "all"]
    command += ["--rerun-incomplete", *targets, *options["others"]]
    _find_a_writable_cache()
    if options["progress"]:
        return run_with_progress(command)
    os.execv(sys.executable, command)


def _files_and_targets(words: list[str]) -> tuple[list[str], list[str]]:
    """`--configfile` takes several files, and so takes a target that follows them too. Tell the two apart."""

    def is_target(word: str) -> bool:
        if word.startswith("results/") and Path(word).name != "config.yaml":
            return not (Path(word).is_file() and Path(word).suffix in (".yaml", ".yml", ".json"))
        return word.isidentifier() and not Path(word).is_file()

    targets = [word for word in words[1:] if is_target(word)]
    return [word for word in words if word not in targets], targets


def _find_a_writable_cache() -> None:
    """Snakemake needs the user's cache folder. Where that cannot be written, give it one in the working folder."""
    try:
        folder = platformdirs.user_cache_path("snakemake", ensure_exists=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(Path(".snakemake", "cache").resolve())
        os.environ.setdefault("MPLCONFIGDIR", str(Path(".snakemake", "cache", "matplotlib").resolve()))
