"""From slopes in the solver's parameters to those in the user's."""

from collections.abc import Sequence

import numpy as np

from ...support.checks import Array
from ..gas_effects import slope_in
from .geometry import SIDES
from .tape import SlabTape


def by_name(slopes: Array, names: Sequence[str], tape: SlabTape) -> Array:
    """Turn (sample, the solver's parameter) into (sample, entry of the named ones)."""
    case = tape.case
    units = tape.units
    scaled_names = tape.scaled.names
    scaled = dict(zip(scaled_names, slopes.T, strict=False))

    found = {name: slope_in(name, scaled, tape.scaled.gas) for name in case.gas.parameters if name in names}
    found["number_density"] = scaled["log_rate"] / case.number_density

    unit_of = {"temperature": case.temperature_unit(units), "velocity": units.speed}
    for side, wall in zip(SIDES, case.slab.walls, strict=True):
        found |= {f"{side}.{field}": scaled[f"{side}.{field}"] / unit_of.get(field, 1.0) for field in wall.numbers}
    for name, parts in case.shared.items():
        if name not in found:
            found[name] = sum(found[part] for part in parts)

    found["width"] = -scaled["streaming"] / case.slab.width
    found["force"] = scaled["force"] * units.time / units.speed

    ends = np.cumsum([len(scaled_names), *(value.size for value in tape.start.values())])
    of_start = dict(zip(tape.start, np.split(slopes, ends, axis=1)[1:], strict=False))
    return np.column_stack([(found | of_start)[name] for name in names])
