"""How figures look: one colour-blind-safe colour for each method, and type that can be read in print."""

from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import seaborn as sns
from matplotlib.figure import Figure

from ..support.files import PathLike, replacing
from .names import METHOD_NAMES

BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, _, GREY, _, SKY = sns.color_palette("colorblind")
AXIS_COLOURS = ("0.1", BROWN, SKY)
"""For x, y and z. No method has these."""
TWO_ERRORS = "bars: two standard errors"


class Look(NamedTuple):
    label: str
    color: Any
    marker: str
    linestyle: str = "-"


METHODS = {
    "adjoint_dsmc": Look(METHOD_NAMES["adjoint_dsmc"], BLUE, "o"),
    "finite_difference": Look(METHOD_NAMES["finite_difference"], ORANGE, "s"),
    "finite_difference_common": Look(METHOD_NAMES["finite_difference_common"], ORANGE, "D", "--"),
    "dsmc_type": Look(METHOD_NAMES["dsmc_type"], GREEN, "^"),
    "dsmc_type_delaunay": Look(METHOD_NAMES["dsmc_type_delaunay"], GREEN, "v", "--"),
    "grid": Look(METHOD_NAMES["grid"], PURPLE, "P", "--"),
    "grid_improved": Look(METHOD_NAMES["grid_improved"], PURPLE, "X"),
}
MOMENT_ADJOINT = Look("moment adjoint", "#7a1f5c", "D")
IN_REPLICAS = Look("replicas", "#202060", "*")


def new_figure(
    columns: int = 1, rows: int = 1, width: float = 4.4, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    sns.set_theme("paper", "ticks", font_scale=1.15, rc={"axes.spines.top": False, "axes.spines.right": False})
    mpl.rcParams.update({"legend.frameon": False, "pdf.fonttype": 42, "errorbar.capsize": 2})
    figure = Figure((width * columns, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def save_figure(figure: Figure, path: PathLike) -> None:
    with replacing(path) as partial:
        figure.savefig(partial, format=Path(path).suffix[1:].lower(), dpi=160)
