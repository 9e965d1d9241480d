"""A region of gas in a plane or about an axis."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...support.checks import InputError
from ...support.frozen import Frozen
from .boundaries import Boundary, Opening
from .outline import Outline, outline_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Domain:
    """Boundaries by name. Joined at their ends they enclose the gas, and a closed one inside is a body.

    If it is `axisymmetric`, x is the axis, which closes any outline that ends on it, and y is the radius.
    """

    boundaries: Mapping[str, Boundary]
    axisymmetric: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.boundaries, Mapping) or not self.boundaries:
            raise InputError(f"a Domain takes a dictionary from names to boundaries, not {self.boundaries!r}")
        if not isinstance(self.axisymmetric, bool | np.bool_):
            raise InputError(f"axisymmetric must be True or False, not {self.axisymmetric!r}")
        for name, boundary in self.boundaries.items():
            check_boundary_name(name)
            if not isinstance(boundary, Boundary):
                raise InputError(f"{name} must be a Boundary, not {boundary!r}")
            if self.axisymmetric and isinstance(boundary.kind, Opening) and boundary.kind.drift[1]:
                raise InputError(
                    f"{name}.velocity has a part across the axis, so the flow would not be symmetric about it"
                )
        object.__setattr__(self, "boundaries", Frozen(self.boundaries))
        object.__setattr__(self, "axisymmetric", bool(self.axisymmetric))
        _ = self._outline

    @functools.cached_property
    def _outline(self) -> Outline:
        return outline_of(self.boundaries, self.axisymmetric)

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the domain as it was understood."""
        from ...support.notebook import new_figure
        from .output.drawing import draw_domain

        figure = new_figure()
        draw_domain(figure, self, length_units="1")
        return figure


def check_boundary_name(name: Any) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][\w -]*(?<! )", name):
        raise InputError(f"a boundary cannot be named {name!r}: begin with a letter, and use no dot or slash")
