"""The public way to run a flow."""

from collections.abc import Sequence
from typing import Any

from ..physics.gas import Gas
from ..physics.start import Start
from .case import Case
from .domain.case import DomainCase
from .domain.geometry import Domain
from .domain.request import DomainRequest
from .flow import Flow, timed_flow
from .growth import sample
from .request import Request
from .slab.geometry import Slab


def simulate_flow(
    slab: Slab | Domain,
    *,
    seed: int,
    gas: Gas | None = None,
    tolerance: float | None = None,
    start: Start | None = None,
    t_final: float | None = None,
    times: Sequence[float] | None = None,
    particles: int | None = None,
    cells: int | None = None,
    dt: float | None = None,
    warm_up: float | None = None,
    duration: float | None = None,
    gradients: bool = True,
    degree: int | None = None,
    threads: int = 1,
    cell_size: float | None = None,
    memory: int | None = None,
) -> Flow:
    """Run DSMC in a `Domain`, or between two walls: to a steady flow, or from a uniform `start` until `t_final`.

    It samples until the wall fluxes' relative standard errors are below `tolerance` (0.01 by default), and chooses
    `particles`, `cells`, `dt` and the times `warm_up` and `duration` unless they are given. A flow in time keeps its
    results at 20 even times, and at `times`. `gradients=False` skips the sampling that only gradients need, and
    `degree` is that of their basis. `threads` changes no result. Ctrl-C raises `FlowInterrupted`, which holds the flow
    so far.

    A domain's flow is steady. Its `particles` are the mean number in all, and a `cell_size` asks for equal cells in
    place of `cells`. Its gradients take at most `memory` bytes, 500 MB by default, however long it runs.
    """
    options: dict[str, Any] = {
        "seed": seed,
        "tolerance": tolerance,
        "start": start,
        "t_final": t_final,
        "times": times,
        "particles": particles,
        "cells": cells,
        "cell_size": cell_size,
        "dt": dt,
        "warm_up": warm_up,
        "duration": duration,
        "gradients": gradients,
        "degree": degree,
        "threads": threads,
        "memory": memory,
    }
    if isinstance(slab, Domain):
        return solve(DomainRequest.checked(DomainCase.checked(slab, gas), **options))
    return solve(Request.checked(Case.checked(slab, gas), **options))


def solve(request: Request | DomainRequest) -> Flow:
    if isinstance(request, DomainRequest):
        from .domain import growth as domain_growth  # whose kernels nothing else should wait for

        return timed_flow(lambda: domain_growth.sample(request))
    return timed_flow(lambda: sample(request))
