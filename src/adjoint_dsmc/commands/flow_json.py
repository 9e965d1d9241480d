"""A flow's results and gradients as the JSON of `adjoint-dsmc flow`."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any

from ..estimation.estimated import Estimated
from ..flows.case import KNUDSEN, Case
from ..flows.domain.case import KNUDSEN as KNUDSEN_OF_A_DOMAIN
from ..flows.domain.case import DomainCase
from ..flows.domain.results import notes_on_depth, results_of
from ..flows.flow import Flow
from ..flows.results import by_species, named_among, units_of

JSON_VERSION = 1
Document = dict[str, Any]


def flow_document(flow: Flow) -> Document:
    case = flow._tape.case
    return {
        "format_version": JSON_VERSION,
        **(_of_domain(flow, case) if isinstance(case, DomainCase) else _of_slab(flow, case)),
        "finished": flow.finished,
        "settings": dataclasses.asdict(flow.settings) | {"seed": int(flow._tape.seed)},
        "warnings": flow.warnings,
    }


def _of_slab(flow: Flow, case: Case) -> Document:
    names = [*named_among(flow.to_xarray()), *by_species(case.gas)]
    return {
        "results": _results(flow, {name: units_of(name, case.in_si) or "1" for name in names}),
        "parameters": case.parameters,
        "knudsen_number": case.knudsen if case.gas.law.rate else None,
        "knudsen_definition": KNUDSEN,
        "rarefaction": case.rarefaction,
    }


def _of_domain(flow: Flow, case: DomainCase) -> Document:
    return {
        "kind": "domain_flow",
        "axisymmetric": case.domain.axisymmetric,
        "notes": notes_on_depth(case.domain.axisymmetric, case.in_si),
        "results": _results(flow, {name: named.result.units_for(case) for name, named in results_of(case).items()}),
        "parameters": case.parameters,
        "knudsen_number": case.knudsen if math.isfinite(case.knudsen) else None,
        "knudsen_definition": KNUDSEN_OF_A_DOMAIN,
        "mach_number": case.mach,
    }


def _results(flow: Flow, units: Mapping[str, str]) -> Document:
    """`units` are by the results' names."""

    def entry(name: str, found: Estimated) -> Document:
        fields = {key: value for key, value in dataclasses.asdict(found).items() if key != "particles"}
        noise = [parameter for parameter in found.gradient if found.is_noise(parameter)]
        return fields | {"mostly_noise": noise, "units": units[name]}

    return {name: entry(name, found) for name, found in zip(units, flow.estimate(list(units)), strict=True)}


def as_text(document: Document) -> str:
    return json.dumps(document, indent=2, default=lambda array: array.tolist())
