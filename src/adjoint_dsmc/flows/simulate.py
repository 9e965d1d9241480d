"""The public way to run a flow."""

from collections.abc import Sequence

from ..physics.gas import Gas
from ..physics.start import Start
from .case import Case
from .flow import Flow, timed_flow
from .growth import sample
from .request import Request
from .slab.geometry import Slab


def simulate_flow(
    slab: Slab,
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
) -> Flow:
    """Run DSMC between two walls: to a steady flow, or from a uniform `start` until `t_final`.

    It samples until the wall fluxes' relative standard errors are below `tolerance` (0.01 by default), and chooses
    `particles`, `cells`, `dt` and the times `warm_up` and `duration` unless they are given. A flow in time keeps its
    results at 20 even times, and at `times`. `gradients=False` skips the sampling that only gradients need, and
    `degree` is that of their basis. `threads` changes no result. Ctrl-C raises `FlowInterrupted`, which holds the flow
    so far.
    """
    request = Request.checked(
        Case.checked(slab, gas),
        seed=seed,
        tolerance=tolerance,
        start=start,
        t_final=t_final,
        times=times,
        particles=particles,
        cells=cells,
        dt=dt,
        warm_up=warm_up,
        duration=duration,
        gradients=gradients,
        degree=degree,
        threads=threads,
    )
    return solve(request)


def solve(request: Request) -> Flow:
    return timed_flow(lambda: sample(request))
