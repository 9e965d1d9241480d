"""A pyplot figure that a notebook shows once. Importing this loads Matplotlib."""

from typing import Any

from matplotlib import pyplot
from matplotlib.figure import Figure


class ShownOnce(Figure):
    """A notebook shows a cell's last value, and then every figure that is still open in pyplot.

    So this one closes as it is shown. Until then `pyplot.show` and `pyplot.savefig` find it, like any other.
    """

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if "inline" in pyplot.get_backend():
            pyplot.close(self)
        return {}  # IPython's own formatters make the image


def new_figure(size: tuple[float, float] | None = None) -> Figure:
    return pyplot.figure(figsize=size, layout="constrained", FigureClass=ShownOnce)
