"""report.html: one self-contained page of verdicts, tables, figures, findings and provenance."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import yaml
from pydantic import BaseModel

from ...support.files import write_text
from ...support.machine import describe_machine
from ...support.netcdf import PAPER
from ...support.provenance import code_version, commit
from .. import paper
from ..layout import count
from ..loading import plans
from ..origins import commit_or_version
from ..summaries import load
from ..task import Task
from ..verdicts import DIFFERS, REPRODUCED, RULES, UNRESOLVED, Verdict
from .audit import audit, checks, findings
from .cases import ShownCase, shown_case
from .designs import ShownDesign, shown_designs
from .exhibit import exhibit_from
from .provenance import by_stage

CENTRAL_FIGURE = "error_vs_cpu"
BESIDE_THE_PAPER = {"applications", "cases", "designs", "fits"}
"""A study of only these stages judges none of its claims."""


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


def _listed(heading: str, verdicts: list[Verdict]) -> str:
    width = max((len(verdict.outcome) for verdict in verdicts), default=0)
    return "\n".join([heading, *(f"{verdict.outcome:<{width}}  {verdict.claim}" for verdict in verdicts), ""])


def _users_results(shown: Sequence[ShownCase | ShownDesign], fits: Sequence[Mapping[str, Any]]) -> list[str]:
    lines = []
    for each in shown:
        lines.append(f"{each.path}  {each.description}")
        lines += [f"  warning: {warning}" for warning in each.warnings]
    return lines + [f"runs/fit/{fit['name']}.nc  fitted to {fit['file']}" for fit in fits]


def write(task: Task[Contents]) -> None:
    config, folder = task.settings.config, Path(task.output).parent
    captions = task.settings.captions
    summaries = {stage: load(folder / f"{stage}.nc") for stage in captions if stage != "cases"}
    sections = {
        stage: [exhibit_from(folder / path, caption) for path, caption in captions[stage].items()]
        for stage in summaries
    }
    cases = [shown_case(folder, entry["name"], captions["cases"]) for entry in config["cases"]]
    designs = shown_designs(summaries["designs"]) if "designs" in summaries else []
    has_paper = not set(captions) <= BESIDE_THE_PAPER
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
        has_paper=has_paper,
        cases=cases,
        designs=designs,
        same=same,
        verdicts=verdicts,
        checks=others,
        tally=tally,
        reproduced=REPRODUCED,
        rules=RULES,
        smaller=list(smaller_sizes(config)) if same else [],
        titles={stage: plans()[stage].TITLE for stage in captions},
        sections=sections,
        central=next(
            (each for exhibits in sections.values() for each in exhibits if each.name == CENTRAL_FIGURE), None
        ),
        findings=findings(summaries) if same and has_paper else [],
        origins=by_stage(summaries | {f"Case {case.name}": case.summary for case in cases}),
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
    parts = [_listed(f"{heading} ({tally or 'none'})", verdicts)] if has_paper else []
    if others:
        parts.append(_listed("Checks against other published results", others))
    if designs:
        parts.append("\n".join(["Designs", *_users_results(designs, []), ""]))
    if has_paper and cases:
        parts.append("\n".join(["Results of your cases", *_users_results(cases, []), ""]))
    if not has_paper and (cases or config["fits"] or not parts):
        lines = _users_results(cases, config["fits"]) or ["None: the configuration lists no cases and no fits."]
        parts.append("\n".join(["Results of your cases and fits", *lines, ""]))
    write_text(folder / "verdicts.txt", "\n".join(parts))
    write_text(folder / "config.yaml", settings)
    write_text(folder / "machine.txt", f"{describe_machine()}\nadjoint-dsmc {code_version()}\ncommit {commit()}\n")
    write_text(task.output, page)
