"""A request for any flow, with other values of its parameters."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar

from ..physics.parameter import Parameter
from .case import Case
from .domain import parameters as of_domain
from .domain.case import DomainCase
from .domain.request import DomainRequest
from .request import Request

AnyRequest = TypeVar("AnyRequest", Request, DomainRequest)


def described_in(case: Case | DomainCase) -> dict[str, Parameter]:
    return of_domain.described(case) if isinstance(case, DomainCase) else case.described


def values_in(request: Request | DomainRequest) -> dict[str, Any]:
    """Return those of the case's names, and of the start's."""
    of_start = request.start.parameters if isinstance(request, Request) and request.start else {}
    return {name: parameter.value for name, parameter in described_in(request.case).items()} | of_start


def moved_request(request: AnyRequest, values: Mapping[str, Any]) -> AnyRequest:
    if isinstance(request, DomainRequest):
        return dataclasses.replace(request, case=of_domain.with_parameters(request.case, values))
    start = request.start
    if start and (of_start := {name: values[name] for name in start.parameters if name in values}):
        start = start.with_parameters(**of_start)
    of_case = {name: float(value) for name, value in values.items() if name in request.case.names}
    return dataclasses.replace(request, case=request.case.with_parameters(of_case), start=start)
