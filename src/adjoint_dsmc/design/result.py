"""A finished design, as the user holds it."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..flows.domain.files.writing import ENDINGS, write_outline
from ..flows.domain.geometry import Domain
from ..flows.domain.results import notes_on_depth
from ..flows.flow import Flow, open_flow
from ..support import netcdf
from ..support.checks import InputError
from ..support.files import PathLike, replacing
from ..support.problems import Problems
from ..support.tables import Table, plus_minus
from .aims import shown_units
from .figure import draw_design, size_for
from .history import FILE, History, Measured, read_history

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

PICTURE = "design.png"
OUTLINES = tuple(f"outline{ending}" for ending in ENDINGS)


class Design:
    """What `optimise_shape` and `open_design` return. Its numbers come from fresh flows of the first and last shapes.

    `first_flows` and `last_flows` are those, one for each condition. They have values and fields, but no gradients.
    """

    def __init__(self, history: History, first_flows: list[Flow], last_flows: list[Flow]) -> None:
        assert history.ending is not None
        self._history = history
        self._ending = history.ending
        self.first_flows = first_flows
        self.last_flows = last_flows
        self.warnings: list[str] = list(history.settings["warnings"])
        self.cpu_seconds = history.cpu_seconds

    @property
    def domain(self) -> Domain:
        """With the last shape, in the first condition."""
        return self.last_flows[0]._tape.case.domain

    @property
    def first(self) -> Measured:
        """The objective of the drawing."""
        return self._ending.first.mean(self._history.weights)

    @property
    def last(self) -> Measured:
        """The objective of the last shape."""
        return self._ending.last.mean(self._history.weights)

    @property
    def gain(self) -> Measured:
        """By how much the last is better than the first, whether it was to be lower or higher."""
        return self._history.gain

    @property
    def relative_gain(self) -> Measured:
        """The gain over the size of the first value; or NaN if that is not clear of zero."""
        return self._history.relative_gain

    @property
    def converged(self) -> bool:
        """True if it stopped because the noise hides any further gain, and False if it could not go on."""
        return bool(self._history.settings["converged"])

    @property
    def flow_count(self) -> int:
        """With the fresh ones."""
        return (len(self._history.trials) + 2) * len(self.last_flows)

    def to_xarray(self) -> "Dataset":
        """Return the gain, the last shape, and every trial's shape, results and gradients."""
        return netcdf.as_dataset(self._history.variables(), netcdf.attributes(**self._history.about))

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of both shapes in their flows, and of the way from one to the other."""
        from ..support.notebook import new_figure

        figure = new_figure(size_for(self.domain))
        self._draw(figure)
        return figure

    def _draw(self, figure: Any) -> None:
        draw_design(figure, self._history, self.first_flows[0], self.last_flows[0])
        doubted = ". Read its warnings" if self.warnings else ""
        figure.suptitle(f"{self._headline()}{doubted}")

    def write_outline(self, path: PathLike) -> None:
        """Save the last shape as a table (.csv), a drawing (.dxf) or SPARTA's surface file (.surf), in metres."""
        settings = self._history.settings
        write_outline(path, self.domain, settings["boundary"], settings["in_si"])

    def save(self, folder: PathLike) -> None:
        """Save the history, the fresh flows, the outline in every format and the picture. `open_design` reads them."""
        folder = Path(folder).expanduser()
        for shape, flows in (("first", self.first_flows), ("last", self.last_flows)):
            for condition, flow in enumerate(flows):
                flow.to_netcdf(flow_file(folder, shape, condition))
        self._history.write(folder / FILE)
        self._export(folder)

    def _export(self, folder: Path) -> None:
        """Write what follows from the stored files. One that fails does not stop the others."""
        problems = Problems()
        for name in (*OUTLINES, PICTURE):
            try:
                (self._write_picture if name == PICTURE else self.write_outline)(folder / name)
            except OSError as error:
                problems.add(str(error))
        problems.refuse()

    def _write_picture(self, path: Path) -> None:
        from matplotlib.figure import Figure

        figure = Figure(size_for(self.domain), layout="constrained")
        self._draw(figure)
        with replacing(path) as partial:
            figure.savefig(partial, format="png", dpi=130)

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _headline(self) -> str:
        aim = self._history.settings["aims"][0]
        share, error = self.relative_gain
        is_lower = (aim["sign"] > 0) == (self.gain.value > 0)
        if math.isnan(share):
            amount = plus_minus(abs(self.gain.value), self.gain.standard_error)
        else:
            amount = f"{plus_minus(100 * abs(share), 100 * error)}%"
        mean = "the mean of " if len(self.last_flows) > 1 else ""
        return f"With the last shape, {mean}{aim['name']} is {'lower' if is_lower else 'higher'} by {amount}"

    def _table(self) -> Table:
        settings = self._history.settings
        several = len(self.last_flows) > 1
        rows = []
        for number, aim in enumerate(settings["aims"]):
            units = shown_units(aim["units"])
            if several and not number:
                rows.append([aim["name"], "mean", plus_minus(*self.first), plus_minus(*self.last), "", units])
            bound = "" if aim["limit"] is None else f"at {'most' if aim['sign'] > 0 else 'least'} {aim['limit']:g}"
            for condition in range(len(self.last_flows)):
                first, last = (
                    plus_minus(values[condition, number], errors[condition, number])
                    for values, errors in (self._ending.first, self._ending.last)
                )
                rows.append([aim["name"], str(condition + 1) if several else "", first, last, bound, units])
        bias = max(flow.settings.discretisation_error for flow in (*self.first_flows, *self.last_flows))
        of_bias = f" The cells and the step may bias a value by {bias:.1%}." if bias >= 5e-4 else ""
        reason = "the noise hides any further gain" if self.converged else "it has reached its limit of iterations"
        if settings.get("stuck"):
            reason = "it has found no valid step"
        notes = [
            f"Each ± is one standard error, from fresh flows.{of_bias}",
            f"The search stopped because {reason}.",
            f"It took {self.flow_count} flows and {self.cpu_seconds:.0f} CPU seconds.",
            *notes_on_depth(self.domain.axisymmetric, settings["in_si"]),
        ]
        return Table(
            self._headline(), ["result", "condition", "first shape", "last shape", "bound", "units"], rows, notes
        )


def flow_file(folder: Path, shape: str, condition: int) -> Path:
    return folder / (f"{shape}-{condition + 1}.nc" if condition else f"{shape}.nc")


def open_design(folder: PathLike) -> Design:
    """Read a design's folder, as `optimise_shape`, `Design.save` or the command has left it."""
    folder = Path(folder).expanduser()
    folder = folder.parent if folder.name == FILE else folder
    history = read_history(folder / FILE)
    if history.ending is None:
        raise InputError(
            f"the design in {folder} is unfinished after {len(history.trials)} trials; run it again with that folder"
        )
    first, last = (
        [open_flow(flow_file(folder, shape, condition)) for condition in range(len(history.weights))]
        for shape in ("first", "last")
    )
    return Design(history, first, last)
