"""A flow's main results and their sensitivities, as tables."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ...estimation.estimated import CLEAR_OF_ZERO, MOSTLY_NOISE, Estimated, Slope
from ...support.tables import Table, plus_minus
from ..case import KNUDSEN, RAREFACTION, Case
from ..results import FLOW_RESULTS, by_species, units_of
from ..run_options import FlowSettings
from ..slab.estimator import SlabEstimator


def bias_note(settings: FlowSettings) -> str:
    bias = f"about {settings.discretisation_error:.2%}" if settings.discretisation_error >= 1e-4 else "under 0.01%"
    return f"Each ± is one standard error. The discretisation adds a bias of {bias}."


def flux_table(estimator: SlabEstimator) -> Table:
    tape = estimator.tape
    settings = tape.settings
    names = [*FLOW_RESULTS, *estimator.coefficients, *by_species(tape.case.gas)]
    rows = [
        [name, plus_minus(found.value, found.value_standard_error), units_of(name, tape.case.in_si).removeprefix("1")]
        for name, found in zip(names, estimator.estimates(names, []), strict=True)
    ]
    what = "A steady flow" if tape.steady else f"A flow at t = {settings.duration:g}"
    times = f", warm_up = {settings.warm_up:.3g}, duration = {settings.duration:.3g}" if tape.steady else ""
    notes = [
        bias_note(settings),
        f"particles = {settings.particles}, cells = {settings.cells}, dt = {settings.dt:.3g}{times}",
        f"{KNUDSEN}.",
        f"{RAREFACTION}.",
    ]
    title = f"{what}, with Kn = {tape.case.knudsen:.3g} and δ = {tape.case.rarefaction:.3g}"
    return Table(title, ["result", "value", "units"], rows, notes)


class Sensitivity(NamedTuple):
    slope: Slope
    scale: float
    units: str
    """Of the parameter."""


def slab_sensitivities(result: str, found: Estimated, case: Case) -> Table:
    entries = {
        name: Sensitivity(found.along({name: 1.0}), parameter.scale, parameter.units if case.in_si else "")
        for name, parameter in case.described.items()
        if name in found.gradient
    }
    return sensitivity_table(result, units_of(result, case.in_si), entries)


def sensitivity_table(result: str, units: str, entries: Mapping[str, Sensitivity]) -> Table:
    """Rank the parameters by how far a step of one percent of their scale moves the result. Noise is not ranked."""
    changes = {
        name: 0.01 * scale * slope.value
        for name, (slope, scale, _) in entries.items()
        if abs(slope.value) >= CLEAR_OF_ZERO * math.hypot(slope.standard_error, slope.basis_error)
    }
    ranked = sorted(changes, key=lambda name: -abs(changes[name]))
    rows = []
    for name in [*ranked, *(name for name in entries if name not in changes)]:
        (value, error, basis_error), scale, of_step = entries[name]
        step = f"{0.01 * scale:.3g} {of_step}".removesuffix(" 1")
        change = f"{changes[name]:+.3g} {units.removeprefix('1')}" if name in changes else MOSTLY_NOISE
        rows.append([name, plus_minus(value, error), f"{basis_error:.1g}" if basis_error else "", step, change])
    header = ["parameter", "derivative", "basis's error", "a step of", "changes it by"]
    notes = ["The basis's error is shown where it stands out from the noise."] if any(row[2] for row in rows) else []
    if len(ranked) < len(rows):
        notes.append("Those that are mostly noise lie within three errors of zero, and are not ranked.")
    return Table(f"Sensitivities of {result}, the largest first", header, rows, notes)
