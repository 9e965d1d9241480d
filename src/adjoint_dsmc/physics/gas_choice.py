"""The gas that a command's options, a case file or a fit in the study's configuration asks for."""

from collections.abc import Mapping
from typing import Any

from ..support.checks import InputError
from ..support.sparta_names import sparta_files
from .gas import Gas, MaxwellGas
from .named_gases import full_name, named_numbers
from .sparta import read_sparta
from .vss import OF_ROTATION, VSSGas

MOLECULE_OPTIONS = ("mass", "diameter", "omega", "alpha", "reference_temperature", *OF_ROTATION)
VSS_OPTIONS = ("number_density", *MOLECULE_OPTIONS)
GAS_OPTIONS = ("gas", "collision_rate", *VSS_OPTIONS)


def gas_from(options: Mapping[str, Any]) -> Gas:
    """`gas` is "maxwell" (the default) or "vss"; or a name or SPARTA's files, which the other options may change."""
    text = gas_name(options)
    name = text.lower()
    given = {key: options[key] for key in VSS_OPTIONS if options.get(key) is not None}
    if name == "maxwell":
        if given:
            raise InputError(f"{next(iter(given))} belongs to a real gas; also choose one, such as argon or vss")
        return MaxwellGas(1.0 if options.get("collision_rate") is None else options["collision_rate"])
    if options.get("collision_rate") is not None:
        raise InputError(f"collision_rate belongs to Maxwell molecules; {text} takes a number_density and a diameter")
    for key in VSS_OPTIONS[:4] if name == "vss" else VSS_OPTIONS[:1]:
        if key not in given:
            raise InputError(f"the gas {text} needs a {key}")
    gas = VSSGas(**numbers_of(text) | given)
    if "rotational_collision_number" in given and not gas.rotational_modes and "rotational_modes" not in given:
        raise InputError(f"the gas {text} has no rotational_modes, so it has no rotational_collision_number")
    return gas


def gas_name(options: Mapping[str, Any]) -> str:
    return full_name(options.get("gas") or "maxwell")


def numbers_of(gas: str) -> dict[str, Any]:
    """Return the numbers that the name of a gas stands for. "maxwell" and "vss" stand for none."""
    if gas.strip().lower() in ("maxwell", "vss"):
        return {}
    if files := sparta_files(gas):
        return read_sparta(files.species_file, files.vss_file, files.species)
    return named_numbers(gas)
