"""What the collision kernels are handed, in any geometry."""

import numpy as np

from ..kernels.flow.state import Cells, Collider, Species
from ..support.checks import Array
from .scaled_gas import ScaledGas


def collider(gas: ScaledGas, fastest_pair: Array) -> Collider:
    """`fastest_pair` is (species, species): relative speeds that hardly any pair exceeds."""
    highest_rates = np.maximum.outer(gas.weight, gas.weight) * gas.rate * fastest_pair**gas.exponent
    return Collider(
        species=Species(gas.mass, gas.modes, gas.relaxation, gas.weight),
        rate=gas.rate,
        exponent=gas.exponent,
        alpha=gas.alpha,
        bound=np.array([highest_rates.max()]),
    )


def empty_cells(room: int, density_of_one: Array) -> Cells:
    """`room` is for so many molecules."""
    count = len(density_of_one)
    return Cells(
        of_molecule=np.empty(room, np.uint32),
        start=np.empty(count + 1, np.uint32),
        order=np.empty(room, np.uint32),
        density_of_one=density_of_one,
        collisions=np.zeros(count, np.int64),
        repeats=np.zeros(count, np.int64),
    )
