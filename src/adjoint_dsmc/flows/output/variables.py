"""A flow's results, with their standard errors, as CF variables."""

import dataclasses

import numpy as np

from ...estimation.jackknife import samples_from, standard_error
from ...support.checks import Array
from ...support.netcdf import Variable, with_error
from ..case import KNUDSEN, RAREFACTION
from ..quantities import quantity
from ..results import CHANNEL_COEFFICIENTS, FLOW_RESULTS, PROFILES
from ..results.result import Frame, Gain, Result, Seen, Where
from ..slab.columns import monomial_column
from ..slab.estimator import SlabEstimator
from ..slab.geometry import SIDES
from ..slab.tape import SlabTape

DIMENSIONS = {Where.WALL: "wall", Where.GAP: "", Where.POINT: "x"}


def variables_of(tape: SlabTape) -> dict[str, Variable]:
    estimator = SlabEstimator(tape)
    case = tape.case
    centres = (np.arange(tape.settings.cells) + 0.5) / tape.settings.cells * case.slab.width
    variables = {
        "wall": Variable("wall", list(SIDES), "wall"),
        "x": Variable("x", centres, "distance of the cell's centre from the lower wall", _units("m", tape)),
        "knudsen_number": Variable("", case.knudsen, "Knudsen number", attributes={"comment": KNUDSEN}),
        "rarefaction": Variable("", case.rarefaction, "rarefaction parameter", attributes={"comment": RAREFACTION}),
    }
    for name, found in zip(estimator.coefficients, estimator.estimates(estimator.coefficients, []), strict=True):
        coefficient = Variable("", found.value, CHANNEL_COEFFICIENTS[name].long_name)
        variables |= with_error(name, coefficient, found.value_standard_error)
    if not tape.steady:
        variables["time"] = Variable("time", tape.times, "time since the start", _units("s", tape))
    species = [component.name for component in case.gas.components if component.name]
    if species:
        variables["species"] = Variable("species", species, "species")
    moments = tape.settings.cells * samples_from(tape.means.cells)
    for result in dict.fromkeys([*FLOW_RESULTS.values(), *PROFILES.values()]):
        if result.needs_rotation and not tape.scaled.gas.rotates:
            continue
        dimension = DIMENSIONS[result.where]
        variables |= _variable(result, dimension, _samples(result, "", estimator, moments), tape)
        if species:
            of_each = dataclasses.replace(
                result, name=f"species_{result.name}", long_name=f"{result.long_name}, of one species"
            )
            samples = np.stack([_samples(result, name, estimator, moments) for name in species], axis=2)
            variables |= _variable(of_each, f"species {dimension}", samples, tape)
    return variables


def _samples(result: Result, species: str, estimator: SlabEstimator, moments: Array) -> Array:
    """Return (sample, interval), and then the result's own dimension. `moments` are those of the cells."""
    tape = estimator.tape
    if result.where is Where.POINT:
        seen = Seen(
            frame=Frame(tape.case, tape.units, tape.case.parameters),
            species_moment=lambda powers, place: moments[..., monomial_column(powers, place, tape.scaled.gas)],
            species_gain=_no_wall,
            species=species,
        )
        with np.errstate(invalid="ignore", divide="ignore"):  # a cell in which no molecule was seen has NaN
            return result.formula(seen)
    histories = np.stack([_history(name, estimator) for name in result.names_for(species)], axis=-1)
    return histories if result.where is Where.WALL else histories[..., 0]


def _units(si_units: str, tape: SlabTape) -> str:
    return si_units if tape.case.in_si else "1"


def _history(name: str, estimator: SlabEstimator) -> Array:
    """Return (sample, interval)."""
    intervals = range(estimator.tape.means.walls.shape[1])
    return np.transpose([estimator.values(quantity(name, interval, estimator.tape.case.gas)) for interval in intervals])


def _no_wall(gain: Gain, species: int) -> Array:
    raise TypeError(f"a profile is at no wall, so it has no {gain.name}")


def _variable(result: Result, dimensions: str, samples: Array, tape: SlabTape) -> dict[str, Variable]:
    """`samples` begin with (sample, interval)."""
    long_name = result.long_name
    if tape.steady:
        samples = samples[:, 0]
    else:
        dimensions = f"time {dimensions}"
        if result.where is Where.WALL:
            long_name += ", averaged since the time before"
    variable = Variable(dimensions, samples[0], long_name, _units(result.units, tape))
    return with_error(result.name, variable, standard_error(samples))
