"""What each of a gas's parameters does to its collisions.

A *direction* is an array (effect, probe's species, partner's species, whose change). The effects are on the logarithm
of the rate, on its exponent, on α, and on the probabilities that the probe's and the partner's rotation relax.
"""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics.gas import Gas, LawGradient
from ..physics.mixture import Mixture
from ..support.checks import Array
from .scaled_gas import ScaledGas
from .units import Units

RATE, EXPONENT, ALPHA, PROBE_RELAXATION, PARTNER_RELAXATION, EFFECTS = range(6)
"""As in the kernels, which a case must be read without."""
OF_PROBE, OF_PARTNER = range(2)


def effect_count(gas: ScaledGas) -> int:
    return EFFECTS if gas.rotates else PROBE_RELAXATION


def direction_names(gas: ScaledGas) -> list[str]:
    """A pure gas has those of its law. A mixture has the logarithm of each parameter, and two for the identities."""
    if isinstance(gas.gas, Mixture):
        return ["log_rate", "rate_by_exponent", *gas.gas.parameters]
    return ["log_rate", "exponent", "alpha", *(["relaxation"] if gas.rotates else [])]


def directions(gas: ScaledGas) -> Array:
    """Return them in the order of their names."""
    names = direction_names(gas)
    found = np.zeros((len(names), EFFECTS, len(gas), len(gas), 2))
    by_name = dict(zip(names, found, strict=True))
    by_name["log_rate"][RATE] = 1
    if isinstance(gas.gas, Mixture):
        by_name["rate_by_exponent"][RATE] = gas.exponent[..., None]
        for name, value in gas.gas.parameters.items():
            _fill_direction(by_name[name], name, value, gas.gas, gas.units)
    else:
        by_name["exponent"][EXPONENT] = 1
        by_name["alpha"][ALPHA] = 1
        if gas.rotates:
            by_name["relaxation"][PROBE_RELAXATION:] = 1
    return found[:, : effect_count(gas)]


def _fill_direction(direction: Array, name: str, value: float, mixture: Mixture, units: Units) -> None:
    """Each species is counted by its own share, so a denser one acts only through what it does to its partners."""
    owner, _, field = name.rpartition(".")
    names = list(mixture.species)
    if field == "number_density":
        direction[RATE, :, names.index(owner), OF_PROBE] = 1
        direction[RATE, names.index(owner), :, OF_PARTNER] = 1
    elif field == "rotational_collision_number":
        direction[PROBE_RELAXATION, names.index(owner)] = -1 / value
        direction[PARTNER_RELAXATION, :, names.index(owner)] = -1 / value
    else:
        for first, second in itertools.product(range(len(names)), repeat=2):
            pair = mixture.pair_gas(first, second)
            slopes = [_chain(pair, field, LawGradient(*unit), units) for unit in np.eye(3)]
            direction[:PROBE_RELAXATION, first, second] = (
                np.c_[slopes] * value * mixture.share_in_pair(owner, first, second)
            )


def _chain(gas: Gas, name: str, scaled: LawGradient, units: Units) -> float:
    """The solver holds the rate at its own unit of speed, and the gas at its reference speed."""
    exponent = scaled.exponent + math.log(units.speed / gas.law.reference_speed) * scaled.log_rate
    return gas.chain(name, scaled._replace(exponent=exponent))


def slope_in(name: str, slopes: Mapping[str, Any], gas: ScaledGas) -> Any:
    """Return the derivative in one of the gas's parameters, from those in its directions."""
    if isinstance(gas.gas, Mixture):
        return slopes[name] / gas.gas.parameters[name]
    if name == "rotational_collision_number":
        return -slopes["relaxation"] * gas.relaxation[0] ** 2
    return _chain(gas.gas, name, LawGradient(slopes["log_rate"], slopes["exponent"], slopes["alpha"]), gas.units)


def at_the_same_clock(gas: ScaledGas) -> dict[str, float]:
    """Return the move in the directions that keeps the rate of every pair while the logarithm of all speeds grows."""
    if isinstance(gas.gas, Mixture):
        return {"log_rate": 0.0, "rate_by_exponent": -1.0}
    return {"log_rate": -float(gas.exponent[0, 0])}


def in_directions(sums: Array, weights: Array) -> Array:
    """Turn (..., probe's species, effect, slot, function) into (..., direction, species, function).

    The first slots have what is done to partners of each species, and any further ones what they do to the probe.
    """
    count = sums.shape[-4]
    found = np.einsum("deab,...aebf->...dbf", weights[..., OF_PARTNER], sums[..., :count, :])
    if sums.shape[-2] > count:
        found += np.einsum("deab,...aebf->...daf", weights[..., OF_PROBE], sums[..., count:, :])
    return found
