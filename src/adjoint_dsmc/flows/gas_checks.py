"""What any flow asks of its gas, and the numbers that are allowed but are probably meant in other units."""

import warnings
from collections.abc import Sequence
from typing import Any

from ..physics.gas import BOLTZMANN, ConventionWarning, Gas, MaxwellGas
from ..physics.mixture import Mixture
from ..physics.vss import HEAVIEST_MOLECULE, VSSGas
from ..support.checks import InputError

LEAST_DENSITY = 1e9
"""In m-3. It is 4e-12 Pa at room temperature."""


def checked_gas(gas: Any) -> Gas:
    if not isinstance(gas := MaxwellGas() if gas is None else gas, Gas):
        raise InputError(f"gas must be a MaxwellGas, VSSGas or Mixture, not {gas!r}")
    has_density = hasattr(gas, "number_density")
    if gas.in_si and not has_density:
        raise InputError(f"a flow's fluxes need the gas's density; give {type(gas).__name__} a field number_density")
    if not gas.in_si and (gas.units != ("1", "1") or (has_density and gas.variance_per_temperature != 1)):
        raise InputError(
            f"a flow's gas is in SI units, or has none; let the units of {type(gas).__name__} be ('m s-1', 's')"
        )
    return gas


def doubts_about_units(gas: Gas, temperatures: Sequence[float], number_density: float, knudsen: float) -> list[str]:
    """`temperatures` are the walls'."""
    colder = min(temperatures)
    hotter = max(temperatures)
    pressure = number_density * BOLTZMANN * (colder + hotter) / 2
    gases = gas.species.values() if isinstance(gas, Mixture) else [gas]
    doubts = []
    for species, component in zip(gases, gas.components, strict=True):
        if not isinstance(species, VSSGas) or species.mass > HEAVIEST_MOLECULE:
            continue
        frozen = species.freezes(colder, component.fraction * pressure)
        if frozen or hotter < species.triple_point:
            doubts.append(
                f"The walls are at {colder:g} and {hotter:g} K, and the gas's triple point is {species.triple_point:g} "
                f"K{', so it would freeze onto a wall, which the model leaves out' if frozen else ''}. "
                f"If degrees Celsius are meant, add 273.15, or write '{colder:g} °C' in a file."
            )
        if number_density < LEAST_DENSITY and knudsen > 1e9:
            doubts.append(
                f"number_density = {number_density:g} m-3 is less than in any vacuum chamber. "
                "Is it a pressure, or in other units?"
            )
    return list(dict.fromkeys(doubts))


def warn_of_units(doubts: Sequence[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, ConventionWarning, stacklevel=4)
