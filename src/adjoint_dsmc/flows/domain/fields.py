"""The gas's density, velocity and temperatures from the sums of its snapshots."""

from typing import NamedTuple

import numpy as np

from ...kernels.flow.domain.state import COUNT, ROTATION, SQUARE, VELOCITY_X, VELOCITY_Y
from ...support.checks import Array


class GasFields(NamedTuple):
    """All but the first are NaN where no molecule was seen."""

    amount: Array
    velocity_x: Array
    velocity_y: Array
    temperature: Array
    rotational_temperature: Array


def fields_of(sums: Array, mass: Array, modes: Array) -> GasFields:
    """`sums` ends with (species, sum). The velocity is that of the mass."""
    sums = sums * (sums[..., COUNT, None] > 0)  # a difference of sums may leave round-off
    counts = sums[..., COUNT]
    amount = counts.sum(axis=-1)
    whole_mass = counts @ mass
    rotation = sums[..., ROTATION:].sum(axis=(-2, -1))
    with np.errstate(invalid="ignore", divide="ignore"):
        velocity_x = sums[..., VELOCITY_X] @ mass / whole_mass
        velocity_y = sums[..., VELOCITY_Y] @ mass / whole_mass
        thermal = sums[..., SQUARE] @ mass - whole_mass * (velocity_x**2 + velocity_y**2)
        return GasFields(amount, velocity_x, velocity_y, thermal / (3 * amount), 2 * rotation / (counts @ modes))
