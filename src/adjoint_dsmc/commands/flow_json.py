"""A flow's results and gradients as the JSON of `adjoint-dsmc flow`."""

import dataclasses
import json
from typing import Any

from ..estimation.estimated import Estimated
from ..flows.case import KNUDSEN, Case
from ..flows.flow import Flow
from ..flows.results import by_species, named_among, units_of

JSON_VERSION = 1


def flow_document(flow: Flow) -> dict[str, Any]:
    case = Case(flow.slab, flow.gas)
    stored = flow.to_xarray()
    names = [*named_among(stored), *by_species(case.gas)]

    def entry(name: str, found: Estimated) -> dict[str, Any]:
        fields = {key: value for key, value in dataclasses.asdict(found).items() if key != "particles"}
        noise = [parameter for parameter in found.gradient if found.is_noise(parameter)]
        return fields | {"mostly_noise": noise, "units": units_of(name, case.in_si) or "1"}

    return {
        "format_version": JSON_VERSION,
        "results": {name: entry(name, found) for name, found in zip(names, flow.estimate(names), strict=True)},
        "parameters": case.parameters,
        "knudsen_number": case.knudsen if case.gas.law.rate else None,
        "knudsen_definition": KNUDSEN,
        "rarefaction": case.rarefaction,
        "finished": flow.finished,
        "settings": dataclasses.asdict(flow.settings) | {"seed": int(stored.attrs["seed"])},
        "warnings": flow.warnings,
    }


def as_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, default=lambda array: array.tolist())
