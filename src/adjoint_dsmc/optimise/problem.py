"""The public way to an objective that an optimiser can take. It only chooses the model."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from numpy.typing import ArrayLike

from ..flows.case import Case
from ..flows.domain.case import DomainCase
from ..flows.domain.geometry import Domain
from ..flows.domain.request import DomainRequest
from ..flows.request import Request
from ..flows.slab.geometry import Slab
from ..models.domain import DomainModel
from ..models.flow import FlowModel, times_of
from ..models.uniform import UniformModel
from ..physics.gas import Gas
from ..physics.objective import AnyObjective, FlowObjective
from ..physics.start import Start
from ..run.setup import Setup
from ..support.checks import InputError
from .reduced import ReducedObjective


class Problem(ReducedObjective):
    """Calling it returns J and dJ/dx, so `scipy.optimize.minimize(p, p.x0, jac=True, bounds=p.bounds)` works.

    Given a start, it takes the arguments of `simulate`; given a `Slab` or a `Domain`, those of `simulate_flow`,
    whose `start` is `flow_start` here.

    x holds the parameters in `wrt` (by default the start's), less those that the boolean masks in `fixed` hold.
    `bounds` maps a name to (lower, upper); every physical parameter also stays in its own range. For a gas in SI
    units, x has them in units of their own size. `parameters(x)` undoes that.
    """

    def __init__(
        self,
        start: Start | Slab | Domain,
        objective: AnyObjective | FlowObjective,
        *,
        particles: int | None = None,
        dt: float | None = None,
        t_final: float | None = None,
        seed: int,
        gas: Gas | None = None,
        threads: int = 1,
        memory: int | None = None,
        wrt: Sequence[str] | None = None,
        fixed: Mapping[str, ArrayLike] | None = None,
        bounds: Mapping[str, tuple[Any, Any]] | None = None,
        flow_start: Start | None = None,
        **flow_options: Any,
    ) -> None:
        sizes: dict[str, Any] = {"particles": particles, "dt": dt, "t_final": t_final, "seed": seed, "threads": threads}
        if isinstance(start, Domain):
            of_run: dict[str, Any] = sizes | flow_options | {"memory": memory, "start": flow_start}
            in_domain = DomainRequest.checked(DomainCase.checked(start, gas), **of_run)
            super().__init__(DomainModel(in_domain, cast(FlowObjective, objective), wrt), fixed, bounds)
        elif isinstance(start, Slab):
            settings: dict[str, Any] = {"times": times_of(cast(FlowObjective, objective))} | sizes | flow_options
            request = Request.checked(Case.checked(start, gas), start=flow_start, **settings)
            super().__init__(FlowModel(request, cast(FlowObjective, objective), wrt), fixed, bounds)
        elif flow_start or flow_options:
            raise InputError(f"only a Problem with a Slab or a Domain takes {next(iter(flow_options), 'flow_start')}")
        else:
            setup = Setup.checked(start, gas=gas, memory=memory, **sizes)
            super().__init__(UniformModel(setup, cast(AnyObjective, objective), wrt), fixed, bounds)
