"""The study's designs, as the report names them."""

import math
from typing import NamedTuple

import xarray as xr

from ...support.tables import plus_minus


class ShownDesign(NamedTuple):
    name: str
    path: str
    """Of its folder, within the study's."""
    description: str
    warnings: list[str]


def shown_designs(summary: xr.Dataset) -> list[ShownDesign]:
    shown = []
    for name, row in summary.to_dataframe().iterrows():
        gain = f"{plus_minus(100 * row.relative_gain, 100 * row.relative_gain_standard_error)}%"
        if math.isnan(row.relative_gain):
            gain = plus_minus(row.gain, row.gain_standard_error)
        description = f"{row.objective}: a gain of {gain} in {row.flows} flows"
        shown.append(ShownDesign(str(name), f"designs/{name}/", description, row.warnings.strip().splitlines()))
    return shown
