"""Where a tape keeps each number: all of one species' gains or monomials, and then those of the next."""

import numpy as np

from ...kernels.flow.slab.cells import TALLIED, WITH_ROTATION
from ...support.checks import Array, InputError
from ..results.result import Gain, Powers
from ..scaled_gas import ScaledGas

_OF_ATOMS = [Powers(*powers) for powers in TALLIED]
_OF_MOLECULES = _OF_ATOMS + [Powers(*powers, rotation=1) for powers in WITH_ROTATION]


def tallied(gas: ScaledGas) -> list[Powers]:
    """Return the monomials of one species."""
    return _OF_MOLECULES if gas.rotates else _OF_ATOMS


def monomial_column(powers: Powers, species: int, gas: ScaledGas) -> int:
    kept = tallied(gas)
    if powers not in kept:
        raise InputError(f"a flow keeps the moments up to degree 4, but a result asks for {powers}")
    return species * len(kept) + kept.index(powers)


def gain_column(gain: Gain, species: int) -> int:
    return species * len(Gain) + gain


def odd_gains(gas: ScaledGas) -> Array:
    """Tell which change their sign in a mirror along y."""
    return np.tile([gain == Gain.ALONG_MOMENTUM for gain in Gain], len(gas))


def odd_monomials(gas: ScaledGas) -> Array:
    return np.tile([powers.along % 2 == 1 for powers in tallied(gas)], len(gas))


def resting_gains(gas: ScaledGas) -> Array:
    """Return (wall, column), at unit temperature."""
    pressure = np.outer(gas.fraction, [gain == Gain.ACROSS_MOMENTUM for gain in Gain]).ravel()
    return np.array([-pressure, pressure])
