"""The gases that have names, with the source of each one's numbers."""

import unicodedata
from typing import Any, NamedTuple

from ..support.checks import InputError, suggestion


class NamedGas(NamedTuple):
    """At 273.15 K."""

    mass: float
    diameter: float
    omega: float
    alpha: float
    rotational_modes: int = 0
    rotational_collision_number: float = 5.0
    vibrational_temperature: float = 3371.0


# Mass, diameter, ω and α are from G. A. Bird, Molecular Gas Dynamics and the Direct Simulation of Gas Flows (1994),
# Appendix A. Air is one species there, and a hard sphere. The tests check each row against the measured viscosity.
# Atomic oxygen is from SPARTA's data/mars.vss, after Swaminathan-Gopalan. The collision numbers and the lowest
# vibrational temperatures are from SPARTA's data/air.species and data/mars.species, and air's lie between those of its
# parts. Hydrogen's are round values from the literature on sound absorption and from its spectrum.
NAMED_GASES = {
    "helium": NamedGas(6.65e-27, 2.30e-10, 0.66, 1.26),
    "neon": NamedGas(3.35e-26, 2.72e-10, 0.66, 1.31),
    "argon": NamedGas(6.63e-26, 4.11e-10, 0.81, 1.40),
    "krypton": NamedGas(1.391e-25, 4.70e-10, 0.80, 1.32),
    "xenon": NamedGas(2.18e-25, 5.65e-10, 0.85, 1.44),
    "nitrogen": NamedGas(4.65e-26, 4.11e-10, 0.74, 1.36, 2, 5.0, 3371.0),
    "oxygen": NamedGas(5.312e-26, 4.01e-10, 0.77, 1.40, 2, 5.0, 2256.0),
    "hydrogen": NamedGas(3.34e-27, 2.88e-10, 0.67, 1.35, 2, 300.0, 6000.0),
    "carbon dioxide": NamedGas(7.31e-26, 5.54e-10, 0.93, 1.61, 2, 8.0, 960.0),
    "atomic oxygen": NamedGas(2.65e-26, 3.692e-10, 0.803, 1.582),
    "air": NamedGas(4.81e-26, 4.19e-10, 0.77, 1.0, 2, 5.0, 3000.0),
}
SYMBOLS = {
    "he": "helium",
    "ne": "neon",
    "ar": "argon",
    "kr": "krypton",
    "xe": "xenon",
    "n2": "nitrogen",
    "o2": "oxygen",
    "h2": "hydrogen",
    "co2": "carbon dioxide",
    "o": "atomic oxygen",
}
TRIPLE_POINTS = {"neon": 24.6, "argon": 83.8, "krypton": 115.8, "xenon": 161.4}
"""In K."""


def full_name(gas: str) -> str:
    """Return "argon" for "Ar" or "ARGON", and any text that names no known gas as it is."""
    key = unicodedata.normalize("NFKC", str(gas)).strip().lower().replace("_", " ").replace("-", " ")
    return key if key in NAMED_GASES else SYMBOLS.get(key, str(gas).strip())


def named_numbers(name: str) -> dict[str, Any]:
    """Return the arguments of a VSSGas, but for its number density, by its name or its chemical symbol."""
    if (key := full_name(name)) not in NAMED_GASES:
        raise InputError(
            f"there is no gas named '{name}'; {suggestion(key, NAMED_GASES)} "
            "(any other gas needs its own numbers, or SPARTA's files)"
        )
    return NAMED_GASES[key]._asdict()
