"""The gas and the time step that a command's options, or a fit in the study's configuration, ask for."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..physics.gas import Gas, MaxwellGas
from ..physics.vss import VSSGas
from ..support.checks import InputError, fitting_step

VSS_OPTIONS = ("number_density", "mass", "diameter", "omega", "alpha", "reference_temperature")
PAPER_STEP = 0.1
COLLISIONS_A_STEP = 0.005
"""For a real gas. The time step then biases a relaxation rate by about a tenth of a percent."""


def gas_from(options: Mapping[str, Any]) -> Gas:
    """`gas` is "maxwell" (the default), "vss", or a named gas whose parameters the other options may change."""
    name = str(options.get("gas") or "maxwell").strip().lower()
    given = {key: options[key] for key in VSS_OPTIONS if options.get(key) is not None}
    if name == "maxwell":
        if given:
            raise InputError(f"{next(iter(given))} belongs to a real gas; also choose one, such as argon or vss")
        return MaxwellGas(1.0 if options.get("collision_rate") is None else options["collision_rate"])
    if options.get("collision_rate") is not None:
        raise InputError(f"collision_rate belongs to Maxwell molecules; {name} takes a number_density and a diameter")
    for key in VSS_OPTIONS[:4] if name == "vss" else VSS_OPTIONS[:1]:
        if key not in given:
            raise InputError(f"the gas {name} needs a {key}")
    if name == "vss":
        return VSSGas(**given)
    return VSSGas.named(name, number_density=given["number_density"]).with_parameters(**given)


def default_step(gas: Gas, temperature: Sequence[float], times: Sequence[float]) -> float:
    """Return the paper's step for its gas. For a real gas, return a small one that divides all the times."""
    if isinstance(gas, MaxwellGas):
        return PAPER_STEP
    rate = gas.law.rate_at(math.sqrt(2 * gas.variance_per_temperature * sum(temperature)))
    return fitting_step(times, float(f"{COLLISIONS_A_STEP / rate:.1g}")) if rate > 0 else max(*times, 1.0)
