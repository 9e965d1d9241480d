"""A domain's results, with their standard errors, as CF variables."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from ....kernels.flow.domain.state import ALONG_MOMENTUM, ENERGY, NORMAL_MOMENTUM
from ....support.checks import Array
from ....support.netcdf import Variable, with_error
from ..case import KNUDSEN
from ..estimator import DomainEstimator
from ..fields import fields_of
from ..results import CONDUCTANCE, FOR_A_DEPTH, OF_EVERY_BOUNDARY, OF_WALLS, results_of
from ..slices import samples_of
from ..tape import DomainTape

Sampled = Iterator[tuple[str, Variable]]
"""Variables by name, whose values begin with an axis of samples."""


def variables_of(estimator: DomainEstimator) -> dict[str, Variable]:
    tape = estimator.tape
    variables = _about(tape) | _places_of_cells(tape) | (_places_of_panels(tape) if tape.case.walls else {})

    def stated(species: str) -> dict[str, Variable]:
        found: dict[str, Variable] = {}
        for name, variable in (
            *_numbers(estimator, species),
            *_loads(estimator, species),
            *_fields(estimator, species),
        ):
            samples = np.asarray(variable.values)
            error = tape.standard_error(samples)
            values = np.where(np.isnan(error), np.nan, samples[0])
            found |= with_error(name, dataclasses.replace(variable, values=values), error)
        return found

    variables |= stated("")
    if names := [name for name in tape.case.scaled_gas.names if name]:
        variables["species"] = Variable("species", names, "species")
        of_each = [stated(name) for name in names]
        variables |= {f"species_{name}": _by_species(name, of_each) for name in of_each[0]}
    return variables


def _by_species(name: str, of_each: list[dict[str, Variable]]) -> Variable:
    first = of_each[0][name]
    attributes = {
        key: f"species_{text}" if key == "ancillary_variables" else text for key, text in first.attributes.items()
    }
    values = np.stack([np.asarray(variables[name].values) for variables in of_each])
    return Variable(
        f"species {first.dimensions}", values, f"{first.long_name}, of one species", first.units, attributes
    )


def _in_units(tape: DomainTape, dimensions: str, values: Array, long_name: str, units: str) -> Variable:
    return Variable(dimensions, values * tape.case.unit(units), long_name, units if tape.case.in_si else "1")


def _length(tape: DomainTape, dimensions: str, values: Array, long_name: str) -> Variable:
    """These are in the user's units already."""
    return Variable(dimensions, values, long_name, "m" if tape.case.in_si else "1")


def _about(tape: DomainTape) -> dict[str, Variable]:
    case = tape.case
    kinds = [each.kind_name for each in case.domain.boundaries.values()]
    return {
        "boundary": Variable("boundary", case.names, "boundary"),
        "boundary_kind": Variable("boundary", kinds, "kind of boundary"),
        "axisymmetric": Variable("", np.int8(case.domain.axisymmetric), "1 if x is an axis, and 0 in a plane"),
        "knudsen_number": Variable("", case.knudsen, "Knudsen number", attributes={"comment": KNUDSEN}),
        "mach_number": Variable("", case.mach, "Mach number of the stream"),
    }


def _places_of_cells(tape: DomainTape) -> dict[str, Variable]:
    outline = tape.case.outline
    x, y = outline.unscaled(tape.cells.centre).T
    corner_x, corner_y = outline.unscaled(tape.cells.corners).T
    return {
        "x": _length(tape, "cell", x, "x of the cell's centre"),
        "y": _length(tape, "cell", y, "y of the cell's centre"),
        "cell_volume": _in_units(
            tape, "cell", tape.cells.volume, "cell's volume", "m3" if outline.axisymmetric else "m2"
        ),
        "corner_count": Variable("cell", tape.cells.corner_counts.astype(np.int32), "number of the cell's corners"),
        "corner_x": _length(tape, "corner", corner_x, "x of each cell's corners in turn, anticlockwise"),
        "corner_y": _length(tape, "corner", corner_y, "y of each cell's corners in turn, anticlockwise"),
    }


def _wall_panels(tape: DomainTape) -> Array:
    return np.concatenate([tape.panels.along(wall) for wall in tape.case.walls])


def _places_of_panels(tape: DomainTape) -> dict[str, Variable]:
    outline = tape.case.outline
    rows = _wall_panels(tape)
    faces = tape.panels.faces.chosen(rows)
    ends = outline.unscaled(np.stack([faces.start, faces.end], axis=1))
    ends[faces.direction < 0] = ends[faces.direction < 0, ::-1]
    lengths = [faces.length[faces.boundary == wall] for wall in tape.case.walls]
    distance = np.concatenate([np.cumsum(each) - each / 2 for each in lengths])
    area = tape.panels.area[rows]
    return {
        "panel_boundary": Variable("panel", np.array(tape.case.names)[faces.boundary], "wall of the panel"),
        "panel_x": _length(tape, "panel", ends[..., 0].mean(axis=1), "x of the panel's centre"),
        "panel_y": _length(tape, "panel", ends[..., 1].mean(axis=1), "y of the panel's centre"),
        "panel_x_bounds": _length(tape, "panel end", ends[..., 0], "x of the panel's ends"),
        "panel_y_bounds": _length(tape, "panel end", ends[..., 1], "y of the panel's ends"),
        "panel_distance": _in_units(tape, "panel", distance, "distance along the wall from its first point", "m"),
        "panel_area": _in_units(tape, "panel", area, "panel's area", "m2" if outline.axisymmetric else "m"),
    }


def _numbers(estimator: DomainEstimator, species: str) -> Sampled:
    """A boundary that does not have a result has NaN."""
    case = estimator.tape.case
    known = results_of(case)
    owner = f"{species}." if species else ""
    depth = {} if case.domain.axisymmetric else {"comment": FOR_A_DEPTH}
    nothing = np.full(len(estimator.gains), np.nan)
    for result in (*OF_EVERY_BOUNDARY, *OF_WALLS, CONDUCTANCE):
        is_whole = result is CONDUCTANCE
        names = [f"{owner}{result.name}"] if is_whole else [f"{name}.{owner}{result.name}" for name in case.names]
        if any(name in known for name in names):
            samples = np.transpose([estimator.samples(known[name]) if name in known else nothing for name in names])
            about = depth if result.units != result.units_in_plane else {}
            dimension, values = ("", samples[:, 0]) if is_whole else ("boundary", samples)
            yield result.name, Variable(dimension, values, result.long_name, result.units_for(case), about)


def _loads(estimator: DomainEstimator, species: str) -> Sampled:
    tape = estimator.tape
    if not tape.case.walls:
        return
    rows = _wall_panels(tape)
    loads = estimator.gains[:, rows][:, :, estimator.chosen(species)].sum(axis=2) / tape.panels.area[rows, None]
    shear = loads[..., ALONG_MOMENTUM] * tape.panels.faces.direction[rows]
    yield "wall_pressure", _in_units(tape, "panel", loads[..., NORMAL_MOMENTUM], "pressure on the wall", "Pa")
    yield "wall_shear", _in_units(tape, "panel", shear, "shear stress on the wall, in the order of its points", "Pa")
    yield "wall_heat_flux", _in_units(tape, "panel", loads[..., ENERGY], "heat flux into the wall", "W m-2")


def _fields(estimator: DomainEstimator, species: str) -> Sampled:
    tape = estimator.tape
    gas = tape.case.scaled_gas
    chosen = estimator.chosen(species)
    sums = samples_of(tape.slices.cells[:, :, chosen], tape.slices.snapshots)
    fields = fields_of(sums, gas.mass[chosen], gas.modes[chosen])
    yield "density", _in_units(tape, "cell", fields.amount / tape.cells.volume, "number density", "m-3")
    yield "velocity_x", _in_units(tape, "cell", fields.velocity_x, "velocity along x", "m s-1")
    yield "velocity_y", _in_units(tape, "cell", fields.velocity_y, "velocity along y", "m s-1")
    yield "temperature", _in_units(tape, "cell", fields.temperature, "translational temperature", "K")
    if gas.rotates:
        rotational = fields.rotational_temperature
        yield "rotational_temperature", _in_units(tape, "cell", rotational, "rotational temperature", "K")
