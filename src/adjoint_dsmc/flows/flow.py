"""A finished flow, as the user holds it."""

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, overload

from ..estimation.estimated import BasisWarning, Estimated, EstimateWarning
from ..physics.gas import Gas
from ..physics.objective import FlowObjective
from ..physics.start import Start
from ..support import netcdf
from ..support.checks import InputError, real
from ..support.files import PathLike
from ..support.tables import Table
from .continuation import BIASED, OUTDATED, bias_doubts, next_request
from .growth import UNFINISHED, Stopped, continued
from .output import flow_file
from .output.figure import SIZE, draw_profiles
from .output.stored_settings import stored_settings
from .output.tables import flux_table
from .output.variables import variables_of
from .run_options import HIGHEST_DEGREE, FlowSettings
from .slab.estimator import SlabEstimator
from .slab.geometry import Slab
from .slab.joining import joined_tape
from .slab.tape import SlabTape

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

TOLERATED_BASIS_ERROR = 0.02
"""The lower degree is a few times worse than the one that is used, so a gap below this share deserves no warning."""


class Flow:
    """What `simulate_flow` and `open_flow` return. It holds the run's tape, from which all results follow."""

    def __init__(self, tape: SlabTape, doubts: Sequence[str], cpu_seconds: float) -> None:
        self._tape = tape
        self._estimator = SlabEstimator(tape)
        self.warnings = list(doubts)
        self.cpu_seconds = cpu_seconds

    @property
    def slab(self) -> Slab:
        return self._tape.case.slab

    @property
    def gas(self) -> Gas:
        return self._tape.case.gas

    @property
    def knudsen_number(self) -> float:
        """λ/width, with the hard-sphere mean free path λ = (16/5) μ √(kT/2πm)/p at the walls' mean temperature."""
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
        or an `Objective` of those. `wrt` defaults to every parameter.
        """
        several = isinstance(objective, list | tuple)
        names = self._estimator.names(wrt)
        found = self._estimator.estimates(objective if several else [objective], names, every=wrt is None)
        doubted = [
            name
            for name in names
            if any(name in each.gradient and each.doubts_basis(name, TOLERATED_BASIS_ERROR) for each in found)
        ]
        if doubted:
            higher = (
                f"a degree above {self._tape.degree}" if self._tape.degree < HIGHEST_DEGREE else "a tighter tolerance"
            )
            message = (
                f"Two degrees of the basis disagree on the gradient in {', '.join(doubted)}, or it misses an exact "
                f"identity; see basis_error. Run the flow with {higher}."
            )
            warnings.warn(message, BasisWarning, stacklevel=2)
        return found if several else found[0]

    def resume(self, *, tolerance: float | None = None, threads: int = 1, start: Start | None = None) -> "Flow":
        """Return this flow with more samples: until it has its size and its tolerance, or a new `tolerance`.

        The cells and the step stay as they are. A flow that began with a `CustomLaw` needs that `start` again.
        """
        tape = self._tape
        request = next_request(tape, start, threads)
        if tolerance is not None:
            tolerance = real("tolerance", tolerance, above=0)
        elif tape.request:
            tolerance = tape.request.tolerance
        earlier_doubts = [doubt for doubt in self.warnings if not doubt.startswith(OUTDATED)]
        flow = timed_flow(lambda: continued(tape, request, tolerance), earlier_doubts, self.cpu_seconds)
        return _with_bias_doubts(flow) if tolerance != request.tolerance else flow

    def to_xarray(self) -> "Dataset":
        """Return the wall fluxes, the flow rate and the profiles, each with its standard error."""
        settings = stored_settings(self._tape, self.warnings)
        about = netcdf.attributes(flow_file.KIND, flow_file.TITLE, settings, self._tape.seed, self.cpu_seconds)
        return netcdf.as_dataset(variables_of(self._tape), about)

    def to_netcdf(self, path: PathLike, *, gradients: bool = True) -> None:
        """Save what `to_xarray` returns, and the tape. `open_flow` reads it back. Without `gradients` it is smaller."""
        tape = self._tape if gradients else self._tape.without_gradients()
        flow_file.write(path, tape, self.warnings, self.cpu_seconds)

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the profiles, with bands of two standard errors."""
        from matplotlib import pyplot

        from ..support.notebook import ShownOnce

        figure = pyplot.figure(figsize=SIZE, layout="constrained", FigureClass=ShownOnce)
        draw_profiles(figure, self.to_xarray())
        return figure

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _table(self) -> Table:
        table = flux_table(self._estimator)
        return table if self.finished else table._replace(title=f"{table.title} (unfinished)")


class FlowInterrupted(KeyboardInterrupt):
    """Ctrl-C has stopped `simulate_flow`. Its `flow` is what had been sampled."""

    def __init__(self, flow: Flow) -> None:
        super().__init__(flow)
        self.flow = flow


def timed_flow(
    sampling: Callable[[], tuple[SlabTape, list[str]]], earlier_doubts: Sequence[str] = (), earlier_seconds: float = 0.0
) -> Flow:
    began = time.process_time()

    def flow(tape: SlabTape, doubts: list[str]) -> Flow:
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
    tape = joined_tape([flow._tape for flow in listed])
    doubts = dict.fromkeys(doubt for flow in listed for doubt in flow.warnings if not doubt.startswith(BIASED))
    return _with_bias_doubts(Flow(tape, list(doubts), sum(flow.cpu_seconds for flow in listed)))


def _with_bias_doubts(flow: Flow) -> Flow:
    for doubt in bias_doubts(flow._tape):
        warnings.warn(doubt, EstimateWarning, stacklevel=3)
        flow.warnings.append(doubt)
    return flow


def open_flow(path: PathLike) -> Flow:
    """Read what `Flow.to_netcdf` has saved."""
    return Flow(*flow_file.read(path))
