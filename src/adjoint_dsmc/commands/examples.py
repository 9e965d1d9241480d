"""`adjoint-dsmc examples`: copies of the cases, observations and notebooks that come with the package."""

from pathlib import Path
from typing import Any

from ..support.console import remark, show
from ..support.files import write_text
from ..support.shipped import project_folder

PATTERNS = ("config/cases/*.yaml", "config/cases/*.csv", "config/observations/*.csv", "docs/notebooks/*.ipynb")


def execute(options: dict[str, Any]) -> int:
    for pattern in PATTERNS:
        for source in sorted(project_folder().glob(pattern)):
            target = Path(options["folder"], source.parent.name, source.name)
            if target.exists():
                remark(f"{target} exists, and is left as it is")
            else:
                write_text(target, source.read_text("utf-8"))
                show(str(target))
    return 0
