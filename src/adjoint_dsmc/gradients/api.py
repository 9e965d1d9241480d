"""The public way to a gradient."""

from collections.abc import Sequence
from typing import overload

import numpy as np

from ..physics.objective import AnyObjective
from ..run.forward import Run, require_run, setup_of_run
from ..support.checks import InputError
from .adjoint_dsmc import AdjointDsmc
from .method import Gradient, Method


@overload
def gradient(
    run: Run, objective: AnyObjective, *, method: Method | None = None, wrt: Sequence[str] | None = None
) -> Gradient: ...
@overload
def gradient(
    run: Run, objective: Sequence[AnyObjective], *, method: Method | None = None, wrt: Sequence[str] | None = None
) -> list[Gradient]: ...
def gradient(
    run: Run,
    objective: AnyObjective | Sequence[AnyObjective],
    *,
    method: Method | None = None,
    wrt: Sequence[str] | None = None,
) -> Gradient | list[Gradient]:
    """Map each parameter's name to dJ/d(parameter), an array of its shape.

    `method` defaults to adjoint DSMC. `wrt` names parameters of the start or the gas, and defaults to the start's.
    A list of objectives gives a list of gradients, which share sweeps as far as memory allows.
    """
    require_run(run)
    if not isinstance(method := AdjointDsmc() if method is None else method, Method):
        raise InputError(
            f"method must be AdjointDsmc(), MomentAdjoint(), DsmcType(), Grid() or FiniteDifference(), not {method!r}"
        )
    names = setup_of_run(run).names(wrt)
    if set(names) & set(run.start.parameters):
        run.start.require_gradient()
    objectives = list(objective) if isinstance(objective, Sequence) and not isinstance(objective, str) else [objective]
    results = method.gradients(run, objectives, names) if objectives else []
    chosen = [{name: np.asarray(result[name]) for name in names} for result in results]
    for name in names:
        if not all(np.isfinite(result[name]).all() for result in chosen):
            raise InputError(f"the gradient in {name} overflows at these velocities; choose other units")
    return chosen if isinstance(objective, Sequence) else chosen[0]
