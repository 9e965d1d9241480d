"""A domain's results that are single numbers: their names, their units and their formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...support.checks import Array, InputError, suggestion
from .case import DomainCase
from .load import Load

FOR_A_DEPTH = "In a plane, forces, heat, flow rates and the conductance are for a metre of depth."


def notes_on_depth(axisymmetric: bool, in_si: bool) -> list[str]:
    return [] if axisymmetric else [FOR_A_DEPTH if in_si else FOR_A_DEPTH.replace("metre", "unit")]


class Taken(NamedTuple):
    """What boundaries take from the gas in unit time, in the solver's units."""

    force: Array
    """Its last axis has x and y."""
    heat: Array
    molecules: Array
    mass: Array
    pressure: Array
    shear: Array
    heat_flux: Array
    """These three are means over the area."""


@dataclass(frozen=True)
class DomainResult:
    name: str
    long_name: str
    units: str
    """In SI, about an axis."""
    units_in_plane: str
    formula: Callable[[Taken, DomainCase, int], Any]
    """It is given what its boundary takes, and that boundary's number."""
    of_walls: bool = False
    needs_stream: bool = False
    is_mean: bool = False
    """Over the area, in each panel's own frame."""

    def si_units(self, case: DomainCase) -> str:
        return self.units if case.domain.axisymmetric else self.units_in_plane

    def units_for(self, case: DomainCase) -> str:
        return self.si_units(case) if case.in_si else "1"


def _coefficient(across: bool) -> Callable[[Taken, DomainCase, int], Any]:
    def formula(taken: Taken, case: DomainCase, boundary: int) -> Any:
        stream = case.reference
        along_x, along_y = stream.velocity
        direction = np.array([-along_y, along_x] if across else [along_x, along_y]) / stream.speed
        return taken.force @ direction / (stream.density * stream.speed**2 / 2 * case.frontal_area(boundary))

    return formula


def _conductance(taken: Taken, case: DomainCase, _: int) -> Any:
    assert case.passage is not None
    return taken.molecules * case.passage.upstream.temperature / case.passage.pressure_drop


FORCE_X = DomainResult("force_x", "force along x on a boundary", "N", "N m-1", lambda taken, *_: taken.force[..., 0])
FORCE_Y = DomainResult("force_y", "force along y on a boundary", "N", "N m-1", lambda taken, *_: taken.force[..., 1])
HEAT_TAKEN = DomainResult("heat", "heat into a boundary", "W", "W m-1", lambda taken, *_: taken.heat)
OUTFLOW = DomainResult(
    "flow_rate", "net mass out of the gas through a boundary", "kg s-1", "kg m-1 s-1", lambda taken, *_: taken.mass
)
OF_EVERY_BOUNDARY = (FORCE_X, FORCE_Y, HEAT_TAKEN, OUTFLOW)
OF_WALLS = (
    DomainResult(
        "pressure", "mean pressure on a wall", "Pa", "Pa", lambda taken, *_: taken.pressure, True, is_mean=True
    ),
    DomainResult(
        "shear", "mean shear stress along a wall", "Pa", "Pa", lambda taken, *_: taken.shear, True, is_mean=True
    ),
    DomainResult("drag_coefficient", "drag coefficient", "1", "1", _coefficient(False), True, needs_stream=True),
    DomainResult("lift_coefficient", "lift coefficient", "1", "1", _coefficient(True), True, needs_stream=True),
)
HEAT_FLUX = DomainResult(
    "heat_flux", "mean heat flux into a wall", "W m-2", "W m-2", lambda taken, *_: taken.heat_flux, True, is_mean=True
)
CONDUCTANCE = DomainResult("conductance", "conductance between the reservoirs", "m3 s-1", "m2 s-1", _conductance)


class NamedResult(NamedTuple):
    result: DomainResult
    boundaries: tuple[int, ...]
    """Those whose sum the formula is given."""
    species: str
    place: float | tuple[float, float] | None = None
    """Along a wall, as in `Load`; or None for all of it."""


def results_of(case: DomainCase) -> dict[str, NamedResult]:
    """Return all, by such names as "body.heat" and "conductance"; and then "body.He.heat" and "He.conductance"."""
    found = {}
    for species in dict.fromkeys(["", *case.scaled_gas.names]):
        owner = f"{species}." if species else ""
        for number, name in enumerate(case.names):
            for result in (*OF_EVERY_BOUNDARY, *OF_WALLS, HEAT_FLUX):
                if (case.is_wall[number] or not result.of_walls) and (case.stream or not result.needs_stream):
                    found[f"{name}.{owner}{result.name}"] = NamedResult(result, (number,), species)
        if case.passage:
            found[f"{owner}{CONDUCTANCE.name}"] = NamedResult(CONDUCTANCE, case.passage.downstream, species)
    return found


def result_of(name: Any, case: DomainCase) -> NamedResult:
    if isinstance(name, Load):
        return result_of(name.name, case)._replace(place=name.place)
    known = results_of(case)
    if isinstance(name, str) and name in known:
        return known[name]
    if not isinstance(name, str):
        raise InputError(f"a domain's result is a name such as '{next(iter(known))}', or a Load; not {name!r}")
    if name.endswith(CONDUCTANCE.name) and not case.passage:
        raise InputError("a conductance needs walls, and reservoirs at rest with exactly two pressures")
    if name.endswith("_coefficient") and not case.stream:
        raise InputError(f"'{name}' needs a stream: an opening with a velocity")
    raise InputError(f"this flow has no result '{name}'; {suggestion(name, known)}")


def shown_results(case: DomainCase) -> list[str]:
    """Return those of the whole gas that a table shows. It leaves out the ones that are zero by their nature."""
    names = []
    for name, (result, (boundary, *_), species, _) in results_of(case).items():
        is_across_axis = case.domain.axisymmetric and result.name in ("force_y", "lift_coefficient")
        is_wanted = result not in (OUTFLOW, HEAT_FLUX) if case.is_wall[boundary] else result in (OUTFLOW, CONDUCTANCE)
        is_mirror = not (case.is_wall[boundary] or case.is_open[boundary])
        is_only_way = result is OUTFLOW and case.is_open.sum() == 1
        if is_wanted and not (species or is_across_axis or is_mirror or (is_only_way and case.walls)):
            names.append(name)
    return names


def driven_results(case: DomainCase) -> list[str]:
    """Return the results for which such a flow is usually run."""
    drives = case.drives
    walls = [case.names[number] for number in case.walls]
    openings = [name for name, is_open in zip(case.names, case.is_open, strict=True) if is_open]
    names = []
    if drives.stream:
        names += [f"{wall}.force_x" for wall in walls]
        names += [f"{wall}.force_y" for wall in walls if not case.domain.axisymmetric]
    if drives.sliding:
        names += [f"{case.names[number]}.shear" for number, wall in case.walls.items() if wall.velocity]
    if drives.heat:
        names += [f"{wall}.heat" for wall in walls]
    if drives.pressure:
        names += [f"{opening}.flow_rate" for opening in openings]
    return names or [f"{wall}.pressure" for wall in walls] or [f"{opening}.flow_rate" for opening in openings]
