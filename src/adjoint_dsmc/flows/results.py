"""A flow's fluxes and profiles, with their standard errors, as CF variables."""

import numpy as np

from ..kernels.flow.cells import TALLIED
from ..support.checks import Array
from ..support.names import PROFILES, WALL_FLUXES
from ..support.netcdf import Variable, with_error
from ..support.statistics import all_then_without_each, jackknife_error
from .case import KNUDSEN, RAREFACTION
from .estimates import Estimator
from .quantities import DESCRIPTIONS, Frame, profile, quantity
from .slab import SIDES
from .tape import Tape


def results(tape: Tape) -> dict[str, Variable]:
    estimator, case, cells = Estimator(tape), tape.case, tape.settings.cells

    def units(si_units: str) -> str:
        return si_units if case.in_si else "1"

    def result(name: str, dimensions: str, samples: Array) -> dict[str, Variable]:
        """`samples` begin with (sample, interval)."""
        samples, dimensions = (samples[:, 0], dimensions) if tape.steady else (samples, f"time {dimensions}")
        long_name, si_units = DESCRIPTIONS[name]
        if name in WALL_FLUXES and not tape.steady:
            long_name += ", averaged since the time before"
        return with_error(
            name, Variable(dimensions, samples[0], long_name, units(si_units)), jackknife_error(samples[1:])
        )

    def history(name: str) -> Array:
        intervals = range(tape.means.walls.shape[1])
        return np.transpose([estimator.values(quantity(name, interval, tape.units)) for interval in intervals])

    centres = (np.arange(cells) + 0.5) / cells * case.slab.width
    variables = {
        "wall": Variable("wall", list(SIDES), "wall"),
        "x": Variable("x", centres, "distance of the cell's centre from the lower wall", units("m")),
        "knudsen_number": Variable("", case.knudsen, "Knudsen number", attributes={"comment": KNUDSEN}),
        "rarefaction": Variable("", case.rarefaction, "rarefaction parameter", attributes={"comment": RAREFACTION}),
    }
    coefficients = estimator.coefficients
    for name, found in zip(coefficients, estimator.estimates(coefficients, []), strict=True):
        variables |= with_error(
            name, Variable("", found.value, DESCRIPTIONS[name].long_name), found.value_standard_error
        )
    if not tape.steady:
        variables["time"] = Variable("time", tape.times, "time since the start", units("s"))
    for flux in WALL_FLUXES:
        variables |= result(flux, "wall", np.stack([history(f"{side}.{flux}") for side in SIDES], axis=-1))
    variables |= result("flow_rate", "", history("flow_rate"))
    sums = cells * np.array(list(all_then_without_each(tape.means.cells)))
    by_powers = dict(zip(TALLIED, np.moveaxis(sums, -1, 0), strict=True))
    frame = Frame(case, tape.units, case.parameters)
    with np.errstate(invalid="ignore", divide="ignore"):  # a cell in which no molecule was seen has NaN
        for name in PROFILES:
            variables |= result(name, "x", profile(name, by_powers, frame))
    return variables
