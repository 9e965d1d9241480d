"""A domain's parameters by name, and the case with other values of them."""

import collections
import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...physics.gas import BOLTZMANN
from ...physics.mixture import Mixture
from ...physics.parameter import DENSITY, SIGNED, Kind, Parameter, Typical, kinds_of
from ...physics.walls import Wall, WallLaw
from ...support.checks import Array, InputError, suggestion
from ...support.problems import naming
from ..case_keys import BOUNDARIES, DENSITIES
from .boundaries import Boundary, Opening
from .case import DomainCase
from .geometry import Domain
from .points import freedom_of

POINTS = "points"
_OF_OPENING = {**kinds_of(Wall), "number_density": DENSITY, "pressure": Kind("Pa", drives=True)}


def independent(case: DomainCase) -> dict[str, Any]:
    """Return those that a case is given by. A wall's points and an opening's velocity may be arrays."""
    walls = {name: boundary for name, boundary in case.domain.boundaries.items() if boundary.is_wall}
    return case.parameters | {f"{name}.{POINTS}": boundary.points for name, boundary in walls.items()}


def shared(case: DomainCase) -> dict[str, list[str]]:
    """Return the names that move several of the walls' pure numbers, such as "accommodation" for all walls."""
    found: dict[str, list[str]] = collections.defaultdict(list)
    for number, wall in case.walls.items():
        owner = case.names[number]
        for key in wall.numbers:
            field = key.rpartition(".")[2]
            if not kinds_of(type(wall))[field].drives:
                for name in dict.fromkeys((field, key, f"{owner}.{field}")):
                    found[name].append(f"{owner}.{key}")
    return {name: parts for name, parts in found.items() if parts != [name]}


def described(case: DomainCase) -> dict[str, Parameter]:
    """Return every name, with its units, scale and range. One that is shared has the mean of its parts."""
    typical = Typical(speed=max(case.units.speed, case.reference.speed * case.units.speed))
    of_points = Kind("m", SIGNED, lambda *_: case.length * case.units.length)
    found: dict[str, Parameter] = {}
    for number, (owner, boundary) in enumerate(case.domain.boundaries.items()):
        if isinstance(boundary.kind, WallLaw):
            found |= boundary.kind.described(typical, f"{owner}.")
            found[f"{owner}.{POINTS}"] = of_points.parameter(f"{owner}.{POINTS}", boundary.points, typical)  # type: ignore[arg-type]
        elif isinstance(boundary.kind, Opening):
            density = case.reservoirs[number].density * case.number_density
            pressure = density * boundary.kind.temperature * (BOLTZMANN if case.in_si else 1)
            for key, value in ({"number_density": density, "pressure": pressure} | boundary.numbers).items():
                found[f"{owner}.{key}"] = _OF_OPENING[key].parameter(f"{owner}.{key}", value, typical)
    found |= case.gas.described()
    if case.in_si:
        found["number_density"] = DENSITY.parameter("number_density", case.number_density, typical)
    for name, parts in shared(case).items():
        mean = math.fsum(found[part].value for part in parts) / len(parts)
        found[name] = dataclasses.replace(found[parts[0]], name=name, value=mean)
    return found


def is_shape(name: str) -> bool:
    return name.endswith(f".{POINTS}")


def differentiable(case: DomainCase, names: Iterable[str]) -> list[str]:
    """Without collisions, nothing tells what one would do."""
    return [name for name in names if case.scaled_gas.collides or name not in case.gas.parameters]


def entries_of(case: DomainCase, names: Iterable[str]) -> dict[str, tuple[str, Array]]:
    """Return the name and a unit step of each number, by labels such as "diameter" and "stream.velocity[0]"."""
    known = described(case)
    entries = {}
    for name in names:
        shape = np.shape(known[name].value)
        for index, step in zip(np.ndindex(shape), np.eye(math.prod(shape)), strict=True):
            entries[f"{name}{list(index) or ''}"] = name, step.reshape(shape)
    return entries


def direction_of(case: DomainCase, key: str, settings: Mapping[str, Any]) -> dict[str, float]:
    """Return how far each parameter moves for a unit step of a case file's key; or nothing if that is not known.

    The gas's density or pressure is that of the openings without their own.
    """
    known = described(case)
    name = key.removeprefix(f"{BOUNDARIES}.")
    if key in DENSITIES and case.reservoirs:
        owners = [case.names[number] for number in case.reservoirs]
        filled = [owner for owner in owners if not case.domain.boundaries[owner].numbers.keys() & set(DENSITIES)]
        return {f"{owner}.number_density": case.number_density / settings[key] for owner in filled}
    if key in DENSITIES:
        return {"number_density": case.number_density / settings[key]}
    thins_the_gas = name.endswith(".temperature") and "pressure" in settings
    if name not in differentiable(case, known) or np.ndim(known[name].value) or thins_the_gas:
        return {}
    return {name: 1.0}


def checked_names(case: DomainCase, wrt: Sequence[Any]) -> list[str]:
    known = described(case)
    for name in map(str, wrt):
        owner, _, key = name.rpartition(".")
        if name not in known and key == POINTS and owner in case.names:
            raise InputError(f"only a wall has a gradient in its points, and {owner} is none")
        if name not in known:
            raise InputError(f"this flow has no gradient in '{name}'; {suggestion(name, known)}")
        if name in case.gas.parameters and not case.scaled_gas.collides:
            raise InputError(f"a domain without collisions has no gradient in '{name}'; give the gas a few")
    return list(dict.fromkeys(wrt))


def require_independent(case: DomainCase, free: Sequence[str]) -> None:
    for first, second in itertools.combinations(free, 2):
        if moved_by(case, first) & moved_by(case, second):
            raise InputError(f"{first} and {second} move the same number, so only one of them can be free")


def moved_by(case: DomainCase, name: str) -> set[str]:
    """Return what a name moves. Two names that move the same cannot both be free."""
    owner, _, key = name.rpartition(".")
    densities = {f"{case.names[number]}.number_density" for number in case.reservoirs}
    if name == "number_density":
        return {name, *densities, *(f"{each}.number_density" for each in case.scaled_gas.names if each)}
    if key in DENSITIES and owner in case.names:
        return {f"{owner}.number_density"}
    return set(shared(case).get(name, [name]))


def with_parameters(case: DomainCase, values: Mapping[str, Any]) -> DomainCase:
    """Where two names move one parameter, the narrower one holds. Points that two boundaries share stay as they are."""
    every: dict[str, Any] = {}
    of_walls = {name: parts for name, parts in shared(case).items() if name in values}
    for name in sorted(of_walls, key=lambda name: -len(of_walls[name])):
        every |= dict.fromkeys(of_walls[name], values[name])
    every |= values
    denser = every.get("number_density", case.number_density) / case.number_density

    boundaries = {}
    for owner, boundary in case.domain.boundaries.items():
        own = {name.partition(".")[2]: value for name, value in every.items() if name.startswith(f"{owner}.")}
        with naming(owner, "."):
            points = _moved_points(case, owner, own.pop(POINTS)) if POINTS in own else boundary.points
            boundaries[owner] = Boundary(points, _changed(boundary, own, denser), boundary.closed)
    of_gas = [*case.gas.parameters, "number_density"] if isinstance(case.gas, Mixture) else case.gas.numbers
    gas = case.gas.varied({name: float(values[name]) for name in of_gas if name in values})
    return DomainCase(Domain(boundaries, case.domain.axisymmetric), gas)


def _changed(boundary: Boundary, numbers: Mapping[str, Any], denser: float) -> Any:
    kind = boundary.kind
    plain = {key: np.asarray(value, float).tolist() for key, value in numbers.items()}
    if isinstance(kind, WallLaw):
        return kind.with_numbers({key: plain[key] for key in kind.numbers if key in plain})
    if isinstance(kind, Opening):
        filling = {key: value * denser for key, value in boundary.numbers.items() if key in DENSITIES}
        if plain.keys() & set(DENSITIES):
            filling = dict.fromkeys(DENSITIES)
        return dataclasses.replace(kind, **(filling | plain))
    return kind


def _moved_points(case: DomainCase, owner: str, points: Any) -> Any:
    """They move as their gradient has it: two at one place by their mean, and one on the axis along it."""
    old = case.domain.boundaries[owner].points
    freedom = freedom_of(case, case.names.index(owner))
    return old + freedom.to_points(freedom.to_corners(np.asarray(points, float) - old))
