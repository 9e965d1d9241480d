"""report.html: one self-contained page of verdicts, tables, figures, findings and provenance."""

import base64
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import xarray as xr
import yaml

from ..support.files import write_text
from ..support.machine import describe_machine
from ..support.netcdf import PAPER, code_version
from . import paper
from .audit import audit
from .catalogue import FIGURES, TABLES, TITLES
from .findings import findings
from .layout import count, formatted
from .summaries.reading import load
from .task import Task
from .verdicts import DIFFERS, REPRODUCED, RULES, UNRESOLVED

OPEN_ROWS = 40
"""Longer tables start folded."""


def smaller_sizes(config: Mapping[str, Any]) -> Iterator[str]:
    """Name each size that is below the paper's."""
    for what, (stage, *path), theirs in paper.SIZES:
        section = config[stage]
        for key in path:
            section = section[key]
        if config[stage]["enabled"] and section < theirs:
            yield f"{what}: {count(section)}, where the paper has {count(theirs)}"


def _sections(folder: Path, summaries: Mapping[str, xr.Dataset]) -> Iterator[dict[str, Any]]:
    for stage in summaries:
        figures = [
            {"caption": caption, "data": base64.b64encode((folder / "figures" / f"{name}.png").read_bytes()).decode()}
            for name, caption in FIGURES.get(stage, {}).items()
        ]
        tables = []
        for name, caption in TABLES.get(stage, {}).items():
            table = formatted(pd.read_csv(folder / "tables" / f"{name}.csv", keep_default_na=False, na_values=[""]))
            tables.append({"name": name, "caption": caption, "table": table, "open": len(table) <= OPEN_ROWS})
        yield {"name": stage, "title": TITLES[stage], "figures": figures, "tables": tables}


def write(task: Task) -> None:
    config, folder = task.settings["config"], Path(task.output).parent
    summaries = {stage: load(folder / f"{stage}.nc") for stage in task.settings["stages"]}
    verdicts, same = audit(summaries), paper.has_its_physics(config)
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
        tally=tally,
        rules=RULES,
        smaller=list(smaller_sizes(config)) if same else [],
        sections=list(_sections(folder, summaries)),
        findings=list(findings(summaries)) if same else [],
        seconds={TITLES[stage]: summary.cpu_seconds for stage, summary in summaries.items()},
        settings=settings,
        machine=describe_machine(),
        version=code_version(),
        paper=PAPER,
    )
    width = max((len(verdict.outcome) for verdict in verdicts), default=0)
    lines = [f"{verdict.outcome:<{width}}  {verdict.claim}" for verdict in verdicts]
    heading = (
        "Verdicts on the paper's claims"
        if same
        else "This is not the paper's physics. Verdicts against the exact values"
    )
    write_text(folder / "verdicts.txt", "\n".join([f"{heading} ({tally or 'none'})", *lines, ""]))
    write_text(folder / "config.yaml", settings)
    write_text(folder / "machine.txt", f"{describe_machine()}\nadjoint-dsmc {code_version()}\n")
    write_text(task.output, page)
