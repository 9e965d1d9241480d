"""One flow of a case."""

import warnings

from ....flows.domain.request import DomainRequest
from ....flows.simulate import solve
from ....kernels.jit import load_kernels
from ...kernels import load_domain_kernels
from ...task import Task
from .plan import CaseRun
from .sweep import request_for


def forward(task: Task[CaseRun]) -> None:
    """Its warnings are stored with it, and reach the report from there."""
    request = request_for(task.settings.case | {"seed": task.settings.seed}, task.threads)
    if isinstance(request, DomainRequest):
        load_domain_kernels()
    else:
        load_kernels()
    with task.working(), warnings.catch_warnings(action="ignore", category=UserWarning):
        flow = solve(request)
    flow.to_netcdf(task.output)
