"""A finished flow, as the user holds it."""

import functools
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, overload

from ..estimation.estimated import Estimated, EstimateWarning
from ..physics.gas import Gas
from ..physics.objective import FlowObjective
from ..physics.start import Start
from ..support import netcdf
from ..support.checks import InputError, real, whole
from ..support.files import PathLike
from ..support.tables import Table
from .domain.geometry import Domain
from .domain.output import flow_file as domain_file
from .domain.output import sensitivity
from .domain.output.vtk import write_vtk
from .domain.tape import DomainTape
from .domain.view import DomainView
from .output import flow_file
from .run_options import MOST_THREADS, FlowSettings
from .slab.geometry import Slab
from .slab.tape import SlabTape
from .slab_view import SlabView
from .stopping import BIASED, OUTDATED, UNFINISHED, Stopped, bias_doubts

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

FlowTape = SlabTape | DomainTape


class Flow:
    """What `simulate_flow` and `open_flow` return. It holds the run's tape, from which all results follow."""

    def __init__(self, tape: FlowTape, doubts: Sequence[str], cpu_seconds: float) -> None:
        self._tape: Any = tape
        self.warnings = list(doubts)
        self.cpu_seconds = cpu_seconds

    @functools.cached_property
    def _view(self) -> SlabView | DomainView:
        return DomainView(self._tape) if isinstance(self._tape, DomainTape) else SlabView(self._tape)

    @property
    def slab(self) -> Slab | None:
        """A flow has either this or a `domain`."""
        return self._tape.case.slab if isinstance(self._tape, SlabTape) else None

    @property
    def domain(self) -> Domain | None:
        return self._tape.case.domain if isinstance(self._tape, DomainTape) else None

    @property
    def gas(self) -> Gas:
        return self._tape.case.gas

    @property
    def knudsen_number(self) -> float:
        """λ/width, with the hard-sphere mean free path λ = (16/5) μ √(kT/2πm)/p at the walls' mean temperature.

        In a domain, λ is that of the stream or the densest reservoir, over the body's length or the passage's width.
        """
        return self._tape.case.knudsen

    @property
    def rarefaction(self) -> float:
        """δ = p width/(μ √(2kT/m)) = 0.903/Kn, at the walls' mean temperature."""
        return self._tape.case.rarefaction

    @property
    def finished(self) -> bool:
        """False if the run was interrupted. Its error bars are then wider, and as honest."""
        return UNFINISHED not in self.warnings

    @property
    def settings(self) -> FlowSettings:
        """The `particles`, `cells`, `dt`, `warm_up` and `duration` that were used, and their `discretisation_error`."""
        return self._tape.settings

    @overload
    def estimate(self, objective: FlowObjective, wrt: Sequence[str] | None = None) -> Estimated: ...  # type: ignore[overload-overlap]
    @overload
    def estimate(self, objective: Sequence[FlowObjective], wrt: Sequence[str] | None = None) -> list[Estimated]: ...
    def estimate(self, objective: Any, wrt: Sequence[str] | None = None) -> Estimated | list[Estimated]:
        """Return a result and its gradient with their standard errors; for a list of them, a list.

        `objective` is a name such as "lower.shear", a `Profile`, a `Moment` or `Polynomial` for its mean over the gas,
        or an `Objective` of those. `wrt` defaults to every parameter. A domain has names such as "body.force_x", a
        `Load` on a wall, and objectives of them. Its parameters include each wall's points, as in "body.points".
        """
        several = isinstance(objective, list | tuple)
        found = self._view.estimates(objective if several else [objective], wrt)
        return found if several else found[0]

    def sensitivity(self, objective: FlowObjective) -> "Dataset":
        """Return what pushing a domain's walls into the gas does to a result, along each wall and with its errors."""
        view = self._of_domain("a sensitivity along its walls")
        variables = sensitivity.sensitivity_variables(view.tape.case, view.along_walls(objective))
        return netcdf.as_dataset(variables, {})

    def plot_sensitivity(self, objective: FlowObjective) -> "Figure":
        """Return a Matplotlib figure of the `sensitivity`, with arrows that show how to lower the result."""
        from ..support.notebook import new_figure

        view = self._of_domain("a sensitivity along its walls")
        figure = new_figure(sensitivity.SIZE)
        view.draw_sensitivity(figure, objective)
        return figure

    def _of_domain(self, what: str) -> DomainView:
        if not isinstance(self._view, DomainView):
            raise InputError(f"only the flow in a domain has {what}; a slab has a gradient in its width")
        return self._view

    def resume(self, *, tolerance: float | None = None, threads: int = 1, start: Start | None = None) -> "Flow":
        """Return this flow with more samples: until it has its size and its tolerance, or a new `tolerance`.

        The cells and the step stay as fine as they are. A flow that began with a `CustomLaw` needs that `start` again.
        """
        asked = self._tape.request and self._tape.request.tolerance
        wanted = asked if tolerance is None else real("tolerance", tolerance, above=0)
        threads = whole("threads", threads, 1, MOST_THREADS)
        earlier_doubts = [doubt for doubt in self.warnings if not doubt.startswith(OUTDATED)]
        flow = timed_flow(self._view.continuation(wanted, start, threads), earlier_doubts, self.cpu_seconds)
        return _with_bias_doubts(flow) if wanted != asked else flow

    def to_xarray(self) -> "Dataset":
        """Return the results at the boundaries and the profiles or fields, each with its standard error."""
        return self._view.dataset(self.warnings, self.cpu_seconds)

    def to_netcdf(self, path: PathLike, *, gradients: bool = True) -> None:
        """Save what `to_xarray` returns, and the tape. `open_flow` reads it back. Without `gradients` it is smaller."""
        write: Any = domain_file.write if isinstance(self._tape, DomainTape) else flow_file.write
        write(path, self._tape if gradients else self._tape.without_gradients(), self.warnings, self.cpu_seconds)

    def to_vtk(self, path: PathLike) -> None:
        """Save a domain's fields and the loads on its walls as a .vtu file, which ParaView opens."""
        if not isinstance(self._tape, DomainTape):
            raise InputError("only the flow in a domain has a VTK file; a slab's profiles are in to_netcdf")
        write_vtk(path, self.to_xarray())

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the profiles, or of the fields and the loads; bands are two standard errors."""
        return self._view.figure(self.to_xarray())

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _table(self) -> Table:
        table = self._view.table()
        return table if self.finished else table._replace(title=f"{table.title} (unfinished)")


class FlowInterrupted(KeyboardInterrupt):
    """Ctrl-C has stopped `simulate_flow`. Its `flow` is what had been sampled."""

    def __init__(self, flow: Flow) -> None:
        super().__init__(flow)
        self.flow = flow


def timed_flow(
    sampling: Callable[[], tuple[FlowTape, list[str]]], earlier_doubts: Sequence[str] = (), earlier_seconds: float = 0.0
) -> Flow:
    began = time.process_time()

    def flow(tape: FlowTape, doubts: list[str]) -> Flow:
        distinct = list(dict.fromkeys([*earlier_doubts, *doubts]))
        return Flow(tape, distinct, earlier_seconds + time.process_time() - began)

    try:
        return flow(*sampling())
    except Stopped as stopped:
        raise FlowInterrupted(flow(stopped.tape, stopped.doubts)) from None


def combine_flows(flows: Iterable[Flow]) -> Flow:
    """Return one flow with the samples of all, and so with smaller errors. They may differ only in their seeds."""
    listed = list(flows) if isinstance(flows, Iterable) else []
    if not listed or not all(isinstance(flow, Flow) for flow in listed):
        raise InputError("combine_flows takes a list of one or more flows, from simulate_flow or open_flow")
    if len(listed) == 1:
        return listed[0]
    if len({type(flow._tape) for flow in listed}) > 1:
        raise InputError("these are not flows of one case: some have a slab, and some a domain")
    tape = listed[0]._view.joined([flow._tape for flow in listed])
    doubts = dict.fromkeys(doubt for flow in listed for doubt in flow.warnings if not doubt.startswith(BIASED))
    return _with_bias_doubts(Flow(tape, list(doubts), sum(flow.cpu_seconds for flow in listed)))


def _with_bias_doubts(flow: Flow) -> Flow:
    for doubt in bias_doubts(flow._view.driven_estimates(), flow.settings.discretisation_error):
        warnings.warn(doubt, EstimateWarning, stacklevel=3)
        flow.warnings.append(doubt)
    return flow


def open_flow(path: PathLike) -> Flow:
    """Read what `Flow.to_netcdf` has saved."""
    with netcdf.reading(path, flow_file.KIND, domain_file.KIND) as dataset:
        has_domain = dataset.kind == domain_file.KIND
    return Flow(*(domain_file.read(path) if has_domain else flow_file.read(path)))
