"""A domain in a case's settings."""

import statistics
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ....physics.gas import BOLTZMANN
from ....support.checks import Array, InputError, suggestion
from ....support.problems import Problems, naming
from ....support.units import Written
from ....support.workbook import file_and_sheet
from ...case_keys import BOUNDARIES, DENSITIES, si_units_of
from ...wall_settings import wall_from
from ..boundaries import Boundary, Mirror, Opening, Surface, Vacuum
from ..geometry import Domain
from ..shapes import arc, circle
from .keys import (
    FIELDS_OF_SHAPE,
    NUMBERS_OF_KIND,
    SHAPE_OF,
    boundary_key,
    boundary_names,
    check_boundary_setting,
    fields_of,
    is_boundary_key,
    name_and_field,
    number_of,
)
from .lengths import metres_in
from .outlines import read_outline

_REQUIRED = {
    "wall": ("temperature",),
    "opening": ("temperature",),
    "circle": ("circle.radius",),
    "arc": ("arc.radius", "arc.start", "arc.end"),
    "file": ("file",),
}
"""By kind, and by shape."""


def outline_files(settings: Mapping[str, Any]) -> list[Path]:
    """Return the files from which a case takes outlines."""
    named = (settings.get(boundary_key(name, "file")) for name in boundary_names(settings))
    return list(dict.fromkeys(Path(file_and_sheet(path)[0]) for path in named if path))


def replaced_in_boundaries(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> Iterator[str]:
    """Yield the keys that some changes contradict: another shape, another density, the numbers of another kind."""
    for name in boundary_names(changes):
        new = fields_of(changes, name)
        shapes = _shapes_among(new)
        for field in fields_of(settings, name):
            number = number_of(field)
            if (
                (shapes and field in SHAPE_OF and SHAPE_OF[field] not in shapes)
                or (field in DENSITIES and set(DENSITIES) & set(new))
                or number in new
                or (number and "kind" in new and number not in NUMBERS_OF_KIND.get(new["kind"], [number]))
            ):
                yield boundary_key(name, field)


def check_boundary_changes(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
    """Refuse those that would mislead. A sweep shows its values in SI units, so a bare one must be in those."""
    names = boundary_names(settings)
    for key in filter(is_boundary_key, changes):
        name = name_and_field(key)[0]
        if name not in names:
            advice = suggestion(name, names) if names else "this case lies between two walls"
            raise InputError(f"there is no boundary '{name}'; {advice}")
        unit = settings.get(boundary_key(name, "units")) or "m"
        value = changes[key]
        if unit != "m" and si_units_of(key) == "m" and type(value) in (int, float):
            raise InputError(f"{name} is drawn in {unit}, so give {key} its unit, as in '{value:g} {unit}'")
    changed = {**settings, **changes}
    if (of_gas := sorted(set(DENSITIES) & set(changes))) and openings_set_the_density(changed):
        opening = next(name for name in names if changed.get(boundary_key(name, "kind")) == "opening")
        raise InputError(
            f"every opening has its own density or pressure, so that of the gas changes nothing; "
            f"name an opening, as in {opening}.{of_gas[0]}"
        )


def problems_of_boundaries(settings: Mapping[str, Any]) -> Iterator[str]:
    """Name the keys that are missing, and those that do not go together. A value may be None if it was unreadable."""
    for name in boundary_names(settings):
        place = f"{BOUNDARIES}.{name}"
        fields = fields_of(settings, name)
        kind = fields.get("kind") or ""
        shapes = _shapes_among(fields)
        if "kind" not in fields:
            yield f"{place}.kind is missing; choose from {', '.join(NUMBERS_OF_KIND)}"
        if not shapes:
            yield f"{place} has no shape; give it one of {', '.join(FIELDS_OF_SHAPE)}"
        if len(shapes) > 1:
            given = ", ".join(sorted(field for field in fields if field in SHAPE_OF))
            yield f"{place} may have only one shape, but has {given}"
        for owner in (kind, *shapes) if len(shapes) == 1 else (kind,):
            yield from (f"{place}.{field} is missing" for field in _REQUIRED.get(owner, ()) if field not in fields)
        for field in fields:
            if kind in NUMBERS_OF_KIND and number_of(field) not in ("", *NUMBERS_OF_KIND[kind]):
                yield f"{place} is of the kind {kind}, which has no {number_of(field)}"
        if kind == "wall" and isinstance(fields.get("velocity"), list):
            yield f"{place}.velocity must be one number, since a wall slides along itself"
        if set(DENSITIES) <= set(fields):
            yield f"give {place} a number_density or a pressure, not both"
        if {"chord", "scale"} <= set(fields):
            yield f"give {place} a chord or a scale, not both"


def openings_set_the_density(settings: Mapping[str, Any]) -> bool:
    """Tell whether there are openings, and each has its own density or pressure."""
    boundaries = [fields_of(settings, name) for name in boundary_names(settings)]
    openings = [fields for fields in boundaries if fields.get("kind") == "opening"]
    return bool(openings) and all(set(DENSITIES) & set(fields) for fields in openings)


def density_in(domain: Domain, pressure: float | None) -> float | None:
    """Return the gas's density at a pressure; or without one the densest reservoir's, if each has its own."""
    kinds = [boundary.kind for boundary in domain.boundaries.values()]
    openings = [kind for kind in kinds if isinstance(kind, Opening)]
    of_the_gas = [opening for opening in openings if not (opening.number_density or opening.pressure)]
    if pressure is None:
        densities = [each.number_density or (each.pressure or 0) / (BOLTZMANN * each.temperature) for each in openings]
        return None if of_the_gas else max(densities, default=None)
    temperatures = [opening.temperature for opening in of_the_gas or openings]
    if len(set(temperatures)) > 1 and of_the_gas:
        raise InputError("the openings differ in temperature, so give each its own pressure")
    of_walls = [kind.temperature for kind in kinds if not isinstance(kind, Opening | Vacuum | Mirror)]
    return pressure / (BOLTZMANN * statistics.mean(temperatures or of_walls or [1.0]))


def domain_from(settings: Mapping[str, Any]) -> Domain:
    problems = Problems()
    for key in filter(is_boundary_key, settings):
        with problems.noting():
            check_boundary_setting(key, settings[key])
    problems.found += problems_of_boundaries(settings)
    problems.refuse()
    boundaries = {}
    for name in boundary_names(settings):
        fields = fields_of(settings, name)
        with problems.noting():
            kind = _kind_from(settings, name)
            with naming(f"{BOUNDARIES}.{name}"):
                boundaries[name] = Boundary(_points_from(fields), kind, fields.get("closed", "box" in fields))
    problems.refuse()
    return Domain(boundaries, settings.get("axisymmetric", False))


def _shapes_among(fields: Collection[str]) -> list[str]:
    return list(dict.fromkeys(SHAPE_OF[field] for field in fields if field in SHAPE_OF))


def _kind_from(settings: Mapping[str, Any], name: str) -> Surface:
    fields = fields_of(settings, name)
    if fields["kind"] == "wall":
        return wall_from(settings, f"{BOUNDARIES}.{name}")
    if fields["kind"] == "opening":
        return Opening(**{field: fields[field] for field in NUMBERS_OF_KIND["opening"] if field in fields})
    return Vacuum() if fields["kind"] == "vacuum" else Mirror()


def _points_from(fields: Mapping[str, Any]) -> Array:
    """A shape is scaled and turned about the origin, and then shifted."""
    unit = metres_in(fields.get("units", "m"), "units")
    points = _shape_from(fields, unit)
    scale = fields.get("scale", 1.0)
    if "chord" in fields:
        extent = float(points[:, 0].max()) - float(points[:, 0].min())
        if not extent:
            raise InputError("its shape has no extent along x, so it cannot be scaled to a chord")
        scale = in_metres(fields["chord"], unit) / extent
    angle = np.radians(fields.get("rotation", 0.0))
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    with np.errstate(over="ignore", invalid="ignore"):  # a boundary refuses what is not finite
        return scale * points @ turn + in_metres(fields.get("shift", [0, 0]), unit)


def _shape_from(fields: Mapping[str, Any], unit: float) -> Array:
    (shape,) = _shapes_among(fields)
    if shape == "file":
        return read_outline(fields["file"], **{key: fields.get(key) for key in ("units", "layer", "outline")})
    if shape == "points":
        return np.array(in_metres(fields["points"], unit))
    if shape == "box":
        (left, bottom), (right, top) = np.sort(in_metres(fields["box"], unit), axis=0)
        return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    given = {field.partition(".")[2]: fields[field] for field in FIELDS_OF_SHAPE[shape] if field in fields}
    given["centre"] = in_metres(given.get("centre", [0, 0]), unit)
    given["radius"] = in_metres(given["radius"], unit)
    return circle(**given) if shape == "circle" else arc(**given)


def in_metres(lengths: Any, unit: float) -> Any:
    """One that was written with a unit of its own is in metres already."""
    if isinstance(lengths, list | tuple):
        return [in_metres(length, unit) for length in lengths]
    return float(lengths) if isinstance(lengths, Written) else unit * lengths


def settings_of(domain: Domain) -> dict[str, Any]:
    """Return plain settings that give this very domain, with every shape as points."""
    settings: dict[str, Any] = {"axisymmetric": domain.axisymmetric}
    for name, boundary in domain.boundaries.items():
        fields = {"kind": boundary.kind_name, "points": boundary.points.tolist(), "closed": boundary.closed}
        fields |= {key: list(value) if isinstance(value, tuple) else value for key, value in boundary.numbers.items()}
        settings |= {boundary_key(name, field): value for field, value in fields.items()}
    return settings
