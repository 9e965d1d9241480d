"""report.html: one self-contained page of verdicts, tables, figures, findings and provenance."""

import base64
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml
from pydantic import BaseModel

from ...support.files import write_text
from ...support.machine import describe_machine
from ...support.netcdf import PAPER
from ...support.provenance import code_version, commit
from .. import paper
from ..layout import count, readable
from ..loading import plans
from ..origins import commit_or_version
from ..summaries import load
from ..task import Task
from ..verdicts import DIFFERS, REPRODUCED, RULES, UNRESOLVED, Verdict
from .audit import audit, checks, findings
from .provenance import by_stage

CENTRAL_FIGURE = "error_vs_cpu"
OPEN_ROWS = 40
"""Longer tables start folded."""


class Contents(BaseModel):
    config: dict[str, Any]
    captions: dict[str, dict[str, str]]
    """By stage, and then by the exhibit's path within the study's folder."""


def smaller_sizes(config: Mapping[str, Any]) -> Iterator[str]:
    """Name each size that is below the paper's."""
    for what, (stage, *path), theirs in paper.SIZES:
        section = config[stage]
        for key in path:
            section = section[key]
        if config[stage]["enabled"] and section < theirs:
            yield f"{what}: {count(section)}, where the paper has {count(theirs)}"


def _exhibit(path: Path, caption: str) -> dict[str, Any]:
    if path.suffix == ".png":
        return {"name": path.stem, "caption": caption, "image": base64.b64encode(path.read_bytes()).decode()}
    blocks = readable(pd.read_csv(path, keep_default_na=False, na_values=[""]))
    return {"name": path.stem, "caption": caption, "blocks": blocks, "open": len(blocks[0].cells) <= OPEN_ROWS}


def _listed(heading: str, verdicts: list[Verdict]) -> str:
    width = max((len(verdict.outcome) for verdict in verdicts), default=0)
    return "\n".join([heading, *(f"{verdict.outcome:<{width}}  {verdict.claim}" for verdict in verdicts), ""])


def write(task: Task[Contents]) -> None:
    config, folder = task.settings.config, Path(task.output).parent
    summaries = {stage: load(folder / f"{stage}.nc") for stage in task.settings.captions}
    sections = {
        stage: [_exhibit(folder / path, caption) for path, caption in captions.items()]
        for stage, captions in task.settings.captions.items()
    }
    verdicts, same = audit(summaries), paper.has_its_physics(config)
    others = checks(summaries)
    counts = Counter(verdict.outcome for verdict in verdicts)
    tally = "; ".join(
        f"{outcome}: {counts[outcome]}" for outcome in (REPRODUCED, DIFFERS, UNRESOLVED) if counts[outcome]
    )
    settings = yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8")).render(
        config=config,
        same=same,
        verdicts=verdicts,
        checks=others,
        tally=tally,
        reproduced=REPRODUCED,
        rules=RULES,
        smaller=list(smaller_sizes(config)) if same else [],
        titles={stage: plans()[stage].TITLE for stage in sections},
        sections=sections,
        central=next(
            (each for exhibits in sections.values() for each in exhibits if each["name"] == CENTRAL_FIGURE), None
        ),
        findings=findings(summaries) if same else [],
        origins=by_stage(summaries),
        commit=commit_or_version(commit(), code_version()),
        settings=settings,
        machine=describe_machine(),
        version=code_version(),
        paper=PAPER,
    )
    heading = (
        "Verdicts on the paper's claims"
        if same
        else "This is not the paper's physics. Verdicts against the exact values"
    )
    text = _listed(f"{heading} ({tally or 'none'})", verdicts)
    if others:
        text += "\n" + _listed("Checks against other published results", others)
    write_text(folder / "verdicts.txt", text)
    write_text(folder / "config.yaml", settings)
    write_text(folder / "machine.txt", f"{describe_machine()}\nadjoint-dsmc {code_version()}\ncommit {commit()}\n")
    write_text(task.output, page)
