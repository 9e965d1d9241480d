"""Hands a job to the function that its rule names."""

import sys
from pathlib import Path

job = snakemake  # type: ignore[name-defined]  # noqa: F821

# A conda environment holds only the dependencies. The package is the one whose fingerprint the rule took.
project = Path(job.scriptdir).parents[1]
sys.path.append(str(project / "src" if (project / "src").is_dir() else project.parents[1]))

from adjoint_dsmc.study.worker import perform  # noqa: E402

perform(job)
