"""A finished flow, as the user holds it."""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

from ..gradients.estimated import Estimated
from ..gradients.moment_adjoint import BasisWarning
from ..physics.gas import Gas
from ..physics.objective import FlowObjective
from ..support import netcdf
from ..support.files import PathLike
from ..support.tables import Table
from . import tape_file
from .basis import HIGHEST_DEGREE
from .estimates import Estimator
from .figure import SIZE, draw_profiles
from .results import results
from .slab import Slab
from .summary import flux_table
from .tape import Settings, Tape

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

TOLERATED_BASIS_ERROR = 0.02
"""The lower degree is a few times worse than the one that is used, so a gap below this share deserves no warning."""
UNFINISHED = "This run is unfinished: it was interrupted before it had reached its tolerance or its size."


class Flow:
    """What `simulate_flow` and `open_flow` return. It holds the run's tape, from which all results follow."""

    def __init__(self, tape: Tape, doubts: Sequence[str], cpu_seconds: float) -> None:
        self._tape, self._estimator = tape, Estimator(tape)
        self.warnings, self.cpu_seconds = list(doubts), cpu_seconds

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
    def settings(self) -> Settings:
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
            if any(name in own.gradient and own.doubts_basis(name, TOLERATED_BASIS_ERROR) for own in found)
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

    def to_xarray(self) -> "Dataset":
        """Return the wall fluxes, the flow rate and the profiles, each with its standard error."""
        settings = tape_file.describe(self._tape, self.warnings)
        about = netcdf.attributes(tape_file.KIND, tape_file.TITLE, settings, self._tape.seed, self.cpu_seconds)
        return netcdf.as_dataset(results(self._tape), about)

    def to_netcdf(self, path: PathLike, *, gradients: bool = True) -> None:
        """Save what `to_xarray` returns, and the tape. `open_flow` reads it back. Without `gradients` it is smaller."""
        tape = self._tape if gradients else dataclasses.replace(self._tape, slopes=None, start={})
        tape_file.write(path, tape, self.warnings, self.cpu_seconds)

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


def open_flow(path: PathLike) -> Flow:
    """Read what `Flow.to_netcdf` has saved."""
    return Flow(*tape_file.read(path))
