"""`adjoint-dsmc run`: Snakemake on the packaged workflow, in the current folder."""

import hashlib
import json
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

from ..study.loading import merged, project_folder, read_settings
from ..support.files import write_text


def execute(options: dict[str, Any]) -> NoReturn:
    project, others = project_folder(), options["others"]
    preset = [] if options["preset"] == "default" else [project / "config" / f"{options['preset']}.yaml"]
    settings: dict[str, Any] = {}
    for path in (*preset, *options["configfile"]):
        settings = merged(settings, read_settings(path))
    # Snakemake reads only UTF-8, and a cluster's jobs read the file again, so it gets a copy that will not change.
    text = json.dumps(settings, default=str)
    copy = Path(".snakemake", "settings", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json")
    write_text(copy, text)
    command = [sys.executable, "-m", "snakemake", "--configfile", str(copy), "--snakefile", str(project / "Snakefile")]
    if profile := options.get("profile"):
        shipped = project / "workflow" / "profiles" / profile
        command += ["--profile", str(shipped) if shipped.is_dir() and not Path(profile).exists() else profile]
    elif not any(argument.startswith(("-c", "-j", "--cores", "--jobs")) for argument in others):
        command += ["--cores", "all"]
    os.execv(sys.executable, [*command, "--rerun-incomplete", *others])
