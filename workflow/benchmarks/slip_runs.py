"""Make the DSMC runs that slip_laws.py reads. It takes about half an hour on one core, and goes on where it stopped.

There are three seeded random samples. The linear response of a gas near the continuum gives the laws' coefficients.
That of a rarer gas, and driven flows, show the laws' error.
"""

import csv
import dataclasses
import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.request import Request
from adjoint_dsmc.flows.run_options import GROUPS
from adjoint_dsmc.flows.simulate import solve
from adjoint_dsmc.flows.slab.plan import plan_for


class Sample(NamedTuple):
    cases: int
    knudsen: tuple[float, float]
    work: float
    """The particle-steps that are sampled."""
    accuracy: float
    """The error for which the cells and the step are chosen."""


RUNS = Path(__file__).parents[2] / "tests/data/slip_runs.csv"
SAMPLES = {
    "linear": Sample(25, (0.1, 0.16), 7e8, 0.003),
    "driven": Sample(25, (0.025, 0.3), 6e8, 0.005),
    "rare": Sample(12, (0.16, 0.5), 3e8, 0.003),
}
TEMPERATURE = 300
FAINT = 1e-4
"""The walls' differences in a linear response, in thermal units."""
DRIVERS = {"lower.shear": "upper.velocity", "lower.heat": "upper.temperature"}
RESULTS = {
    **{
        name: name for name in ("lower.shear", "upper.shear", "lower.heat", "upper.heat", "lower.pressure", "flow_rate")
    },
    **{
        f"{name}@{place}": ad.Profile(name, place)
        for name in ("velocity", "temperature", "density")
        for place in (0.02, 0.15, 0.5)
    },
}


def drawn(sample: str, index: int) -> Case:
    random = np.random.default_rng([list(SAMPLES).index(sample), index])

    def spread(lowest: float, highest: float) -> float:
        return math.exp(random.uniform(math.log(lowest), math.log(highest)))

    omega = np.clip(random.uniform(0.4, 1.1), 0.5, 1)
    alpha = 1 / random.uniform(0.5, 1)
    knudsen = spread(*SAMPLES[sample].knudsen)
    if sample == "driven":
        ratio = spread(1.2, 30) ** random.choice([-1, 1])
        speed = spread(0.3, 10) * (index % 4 != 1)
        accommodations = np.minimum(random.uniform(0.05, 1.2, 2), 1)
        force = spread(1, 10) * knudsen * (index % 4 == 3)
    else:
        ratio = 1 + FAINT
        speed = FAINT
        accommodations = np.full(2, min(random.uniform(0.2, 1.3), 1))
        force = 0.0
    gas = ad.VSSGas(mass=6.63e-26, diameter=4e-10, omega=omega, alpha=alpha, number_density=1e21)
    thermal = math.sqrt(gas.variance_per_temperature * TEMPERATURE)
    lower = ad.Wall(2 * TEMPERATURE / (1 + ratio), 0, accommodations[0])
    upper = ad.Wall(2 * TEMPERATURE - lower.temperature, speed * thermal, accommodations[1])
    width = Case(ad.Slab(1, lower, upper), gas).knudsen / knudsen
    return Case(ad.Slab(width, lower, upper, force * thermal**2 / width), gas)


def run(case: Case, sample: str, seed: int) -> ad.Flow:
    request = Request.checked(case, seed=seed, tolerance=SAMPLES[sample].accuracy, gradients=sample != "driven")
    plan = plan_for(request)
    particles = GROUPS * plan.particles
    dt = plan.dt * plan.units.time
    duration = dt * SAMPLES[sample].work / particles
    return solve(dataclasses.replace(request, particles=particles, cells=plan.cells, dt=dt, duration=duration))


def measured(sample: str, index: int) -> list[list[object]]:
    """Return a row for each result. A linear response is the adjoint's gradient of a gas at rest, times the drive."""
    case = drawn(sample, index)
    if sample == "driven":
        flow = run(case, sample, index)
        estimates = flow.estimate(list(RESULTS.values()), [])
        found = {name: (own.value, own.value_standard_error) for name, own in zip(RESULTS, estimates, strict=True)}
    else:
        at_rest = case.with_parameters({"upper.velocity": 0, "upper.temperature": case.slab.lower.temperature})
        flow = run(at_rest, sample, index)
        found = {}
        for name, driver in DRIVERS.items():
            own = flow.estimate(name, [driver])
            drive = case.parameters[driver] - at_rest.parameters[driver]
            found[name] = (float(own.gradient[driver] * drive), float(own.gradient_standard_error[driver] * drive))
    bias = flow.settings.discretisation_error
    return [
        [sample, index, name, f"{value:.6g}", f"{error:.3g}", f"{bias:.3g}"] for name, (value, error) in found.items()
    ]


def main(path: Path) -> None:
    with path.open("a+", newline="", buffering=1) as file:
        file.seek(0)
        done = {(row["sample"], int(row["case"])) for row in csv.DictReader(file)}
        writer = csv.writer(file, lineterminator="\n")
        if not path.stat().st_size:
            writer.writerow(["sample", "case", "result", "value", "standard_error", "bias"])
        for index in range(max(own.cases for own in SAMPLES.values())):
            for sample, own in SAMPLES.items():
                if index < own.cases and (sample, index) not in done:
                    writer.writerows(measured(sample, index))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else RUNS)
