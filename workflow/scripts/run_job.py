"""Hands a job to the function that its rule names."""

import sys
from pathlib import Path

job = snakemake  # type: ignore[name-defined]  # noqa: F821

# A conda environment holds only the dependencies. The package is the one whose fingerprint the rule took.
project = Path(job.scriptdir).parents[1]
sys.path.append(str(project / "src" if (project / "src").is_dir() else project.parents[1]))

from adjoint_dsmc.study.warm.client import hand_over  # noqa: E402

status = None if job.resources.get("fresh_process") else hand_over(job)
if status is None:
    from adjoint_dsmc.study.worker import perform

    status = perform(job)
sys.exit(status)
