"""A flow's main results and their sensitivities, as tables."""

from ...estimation.estimated import MOSTLY_NOISE, Estimated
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
    settings = estimator.tape.settings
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


def sensitivity_table(result: str, found: Estimated, case: Case) -> Table:
    """Rank the parameters by how far a step of one percent of their scale moves the result. Noise is not ranked."""
    described = case.described
    steps = {name: 0.01 * parameter.scale for name, parameter in described.items() if name in found.gradient}
    changes = {name: float(found.gradient[name]) * step for name, step in steps.items() if not found.is_noise(name)}
    ranked = sorted(changes, key=lambda name: -abs(changes[name]))
    units = units_of(result, case.in_si).removeprefix("1")
    rows = [
        [
            name,
            plus_minus(float(found.gradient[name]), float(found.gradient_standard_error[name])),
            f"{found.basis_error[name]:.1g}" if found.basis_error[name] else "",
            f"{steps[name]:.3g} {described[name].units if case.in_si else ''}".removesuffix(" 1"),
            f"{changes[name]:+.3g} {units}" if name in changes else MOSTLY_NOISE,
        ]
        for name in [*ranked, *(name for name in steps if name not in changes)]
    ]
    header = ["parameter", "derivative", "basis's error", "a step of", "changes it by"]
    notes = ["The basis's error is shown where it stands out from the noise."] if any(row[2] for row in rows) else []
    if len(ranked) < len(rows):
        notes.append("Those that are mostly noise lie within three errors of zero, and are not ranked.")
    return Table(f"Sensitivities of {result}, the largest first", header, rows, notes)
