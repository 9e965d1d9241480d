"""Gases, walls and starts as the settings of a file. The keys of their numbers are their public arguments."""

from collections.abc import Mapping
from typing import Any, TypeVar

from ..support.checks import InputError
from .gas import Gas, MaxwellGas
from .gaussian import Gaussian
from .mixture import Mixture
from .vss import VSSGas
from .walls import WALLS, WallLaw

Model = TypeVar("Model")

GASES: dict[str, type[Gas]] = {
    "MaxwellGas": MaxwellGas,
    "VSSGas": VSSGas,
}
"""By the name that files store."""
USUAL_WALL = "maxwell"


def stored_gas(gas: Gas) -> dict[str, Any]:
    if isinstance(gas, Mixture):
        return {
            "type": "Mixture",
            "species": {name: species.numbers for name, species in gas.species.items()},
            "pairs": {name: dict(numbers) for name, numbers in gas.pairs.items()},
        }
    names = (name for name, model in GASES.items() if type(gas) is model)
    return {"type": next(names, type(gas).__name__), **gas.numbers}


def restored_gas(stored: Mapping[str, Any]) -> Gas:
    if stored["type"] == "Mixture":
        return Mixture({name: VSSGas(**numbers) for name, numbers in stored["species"].items()}, stored["pairs"])
    numbers = dict(stored)
    return _known("gas", numbers.pop("type"), GASES)(**numbers)


def stored_wall(wall: WallLaw) -> dict[str, Any]:
    names = (name for name, law in WALLS.items() if law.scatter is wall.scatter)
    name = next(names, type(wall).__name__)
    return wall.arguments if name == USUAL_WALL else {"law": name, **wall.arguments}


def restored_wall(stored: Mapping[str, Any]) -> WallLaw:
    numbers = dict(stored)
    return _known("wall", numbers.pop("law", USUAL_WALL), WALLS)(**numbers)


def stored_gaussian(start: Gaussian) -> dict[str, Any]:
    return {"type": "Gaussian", "temperature": start.temperature, "moment_matching": bool(start.moment_matching)}


def restored_gaussian(stored: Mapping[str, Any]) -> Gaussian:
    return Gaussian(stored["temperature"], stored["moment_matching"])


def _known(what: str, name: str, models: Mapping[str, Model]) -> Model:
    if name not in models:
        raise InputError(f"its {what} is a {name}, and this release knows only {', '.join(models)}")
    return models[name]
