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
from ..flows.domain.results import notes_on_depth, results_of, shown_results
from ..flows.flow import Flow
from ..flows.results import by_species, named_among, units_of

JSON_VERSION = 1
OF_A_RESULT = ("value", "value_standard_error", "gradient", "gradient_standard_error", "basis_error")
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
    """Only the results that its table shows have their gradients, since each has every point of every wall."""
    units = {name: named.result.units_for(case) for name, named in results_of(case).items()}
    return {
        "kind": "domain_flow",
        "axisymmetric": case.domain.axisymmetric,
        "notes": notes_on_depth(case.domain.axisymmetric, case.in_si),
        "results": _results(flow, units, []) | _results(flow, {name: units[name] for name in shown_results(case)}),
        "parameters": case.parameters,
        "knudsen_number": case.knudsen if math.isfinite(case.knudsen) else None,
        "knudsen_definition": KNUDSEN_OF_A_DOMAIN,
        "mach_number": case.mach,
    }


def _results(flow: Flow, units: Mapping[str, str], wrt: list[str] | None = None) -> Document:
    """`units` are by the results' names."""

    def entry(name: str, found: Estimated) -> Document:
        fields = {key: getattr(found, key) for key in OF_A_RESULT}
        noise = [parameter for parameter in found.gradient if found.is_noise(parameter)]
        return fields | {"mostly_noise": noise, "units": units[name]}

    return {name: entry(name, found) for name, found in zip(units, flow.estimate(list(units), wrt), strict=True)}


def as_text(document: Document) -> str:
    return json.dumps(document, indent=2, default=lambda array: array.tolist())
