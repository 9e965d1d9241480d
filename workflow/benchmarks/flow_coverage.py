"""Whether the stated errors of a flow's gradients cover their true errors, on random cases out to the solver's limits.

    python workflow/benchmarks/flow_coverage.py --seed 1 --cases 120 --folder coverage

A fifth of the cases have no collisions, and are held against formulas. In each of the others, one parameter is moved,
and the truth is a difference of runs without gradients. The folder keeps each case, so that a second call goes on.
"""

import argparse
import dataclasses
import json
import math
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.flows.growth import sample
from adjoint_dsmc.flows.request import Request
from adjoint_dsmc.flows.slab.estimator import SlabEstimator
from adjoint_dsmc.flows.slab.tape import SlabTape
from adjoint_dsmc.physics.gas import BOLTZMANN
from adjoint_dsmc.support.checks import Array

ON_WALLS: list[Any] = ["lower.shear", "lower.pressure", "lower.heat"]
RESULTS: list[Any] = [*ON_WALLS, "upper.heat", "flow_rate", ad.Moment(2, 0, 0), ad.Profile("temperature", 0.5)]
WORK_OF_A_RUN = 2e8
"""In particle-steps, for each side of a difference."""
PARTICLES_IN_TIME = 400_000
CURVATURE = 0.005
"""What the length of its step adds to a difference's error, as a share of it."""
RESOLVED = 0.1
"""A comparison counts if the truth is known to this share of itself."""


class Trial(NamedTuple):
    case: Case
    options: dict[str, Any]
    names: list[str]


def random_trial(seed: int, index: int) -> Trial:
    """Here m = k = n = width = 1, and the walls' mean temperature is 1. Each range has extra weight on its far edge."""
    generator = np.random.default_rng([seed, index])

    def share() -> float:
        return float(np.clip(generator.uniform(-0.15, 1.2), 0, 1))

    def accommodation() -> float:
        return min(1.0, generator.uniform(0.1, 1.4))

    ratio = 100 ** share()
    temperatures = generator.permutation([2 / (1 + ratio), 2 * ratio / (1 + ratio)])
    speed = 25 * share() ** 2 * math.sqrt(5 / 3)
    knudsen = 0.05 * (1000 / 0.05) ** (share() ** 1.5)
    lower = ad.Wall(temperatures[0], 0, accommodation())
    upper = ad.Wall(temperatures[1], speed, accommodation())
    if index % 5 == 0:
        case = Case(ad.Slab(1, lower, upper), ad.MaxwellGas(0))
        return Trial(case, {}, list(case.parameters)[:6])
    options = {}
    if index % 5 in (1, 3):
        start = ad.Gaussian(temperatures.min() * ratio ** generator.random())
        options = {"start": start, "t_final": 0.1 * 50 ** generator.random()}
    force = generator.uniform(-1, 1) * min(knudsen, 1 / knudsen) if generator.random() < 0.3 else 0
    slab = ad.Slab(1, lower, upper, force)
    omega = generator.uniform(0.55, 0.95)
    gas = ad.VSSGas(
        mass=BOLTZMANN,
        diameter=1,
        omega=omega,
        alpha=generator.uniform(0.8, 2),
        number_density=1,
        reference_temperature=1,
    )
    case = Case(slab, gas.with_parameters(diameter=math.sqrt(Case(slab, gas).knudsen / knudsen)))
    names = [
        name for name in case.parameters if "." in name or knudsen < 10 or (options and name in ("width", "force"))
    ]
    return Trial(case, options, [str(generator.choice(names))])


def free_molecular(slab: ad.Slab) -> Array:
    """Return ON_WALLS. Each way, the molecules are a mix of both walls'."""
    a, b = (wall.momentum_accommodation for wall in slab.walls)
    upward, downward = np.array([[a, (1 - a) * b], [(1 - b) * a, b]]) / (a + b - a * b)
    temperature, slip = np.array([[wall.temperature, wall.velocity - slab.lower.velocity] for wall in slab.walls]).T
    flux = 1 / ((upward + downward) @ np.sqrt(np.pi / (2 * temperature)))
    gained = flux * (downward - upward)
    pressure = flux * (downward + upward) @ np.sqrt(np.pi * temperature / 2)
    return np.array([gained @ slip, pressure, gained @ (2 * temperature + slip**2 / 2)])


def _stencil(case: Case, name: str, share: float) -> list[tuple[float, float]]:
    """Return the values of the parameter, each with its weight in a difference of second order."""
    value = case.parameters[name]
    size = abs(value) or case.described[name].scale
    if name.endswith("velocity"):
        size = max(2.5, abs(case.slab.upper.velocity))
    size = {"omega": 0.05 / 0.15, "diameter": value / 2, "force": 5 * case.described["force"].scale}.get(name, size)
    step = share * size
    if name.endswith("accommodation") and value + step > 1:
        step /= 1.5
        return [(value, 1.5 / step), (value - step, -2 / step), (value - 2 * step, 0.5 / step)]
    return [(value + step, 0.5 / step), (value - step, -0.5 / step)]


def truth(trial: Trial, name: str, seed: int) -> tuple[Array, Array]:
    case = trial.case
    if not case.gas.law.rate:
        stencil = _stencil(case, name, 1e-5)
        exact = sum(weight * free_molecular(case.with_parameters({name: value}).slab) for value, weight in stencil)
        return np.where(np.abs(exact) > 1e-7, exact, 0), np.zeros(3)

    def goal(tape: SlabTape) -> float:
        return math.sqrt(WORK_OF_A_RUN * tape.settings.dt / (tape.settings.particles * tape.settings.duration) / 1.3)

    slope = np.zeros(len(RESULTS))
    variance = np.zeros(len(RESULTS))
    for side, (value, weight) in enumerate(_stencil(case, name, 0.15)):
        moved = case.with_parameters({name: value})
        request = Request.checked(moved, seed=3 * seed + side, tolerance=0.005, gradients=False, **trial.options)
        with mock.patch(
            "adjoint_dsmc.flows.slab.run.signal_of", return_value=None
        ):  # no value may come from a gradient
            found = SlabEstimator(sample(request, goal)[0]).estimates(RESULTS, [])
        slope += weight * np.array([own.value for own in found])
        variance += (weight * np.array([own.value_standard_error for own in found])) ** 2
    return slope, np.sqrt(variance + (CURVATURE * slope) ** 2)


def _kept(path: Path, make: Any) -> Any:
    if not path.exists():
        path.write_text(json.dumps(make(), default=lambda array: array.tolist()))
    return json.loads(path.read_text())


def _solved(trial: Trial, seed: int) -> dict[str, Any]:
    """A steady flow has the default settings. One in time has a fixed size, since a weak flux can make it very long."""
    began = time.process_time()
    size: dict[str, Any] = {"particles": PARTICLES_IN_TIME} if trial.options else {}
    flow = ad.simulate_flow(trial.case.slab, gas=trial.case.gas, seed=seed, **trial.options | size)
    found = flow.estimate(RESULTS if trial.case.gas.law.rate else ON_WALLS, trial.names)
    return {"estimates": [dataclasses.asdict(own) for own in found], "seconds": time.process_time() - began}


def compared(folder: Path, seed: int, index: int) -> list[dict[str, Any]]:
    own_seed = 10_000 * seed + index
    with warnings.catch_warnings(action="ignore"):
        trial = random_trial(seed, index)
        truths = _kept(
            folder / f"truth-{seed}-{index}.json", lambda: [truth(trial, own, own_seed) for own in trial.names]
        )
        solved = _kept(folder / f"solved-{seed}-{index}.json", lambda: _solved(trial, 10**9 + own_seed))
    kind = "in time" if trial.options else "steady" if trial.case.gas.law.rate else "free molecules"
    return [
        {
            "case": index,
            "kind": kind,
            "result": str(result),
            "name": name,
            "seconds": solved["seconds"],
            "truth": exact,
            "truth_error": error,
            **{key: found[key][name] for key in ("gradient", "gradient_standard_error", "basis_error")},
        }
        for name, own in zip(trial.names, truths, strict=True)
        for result, found, exact, error in zip(RESULTS, solved["estimates"], *own, strict=False)
    ]


def report(rows: list[dict[str, Any]]) -> str:
    import pandas

    table = pandas.DataFrame(rows)
    table = table[table.truth_error < RESOLVED * table.truth.abs()].copy()
    stated = np.hypot(table.gradient_standard_error, table.basis_error)
    table["gap"] = (table.gradient - table.truth) / np.hypot(stated, table.truth_error)
    table["share"] = stated / table.truth.abs()

    def summary(own: Any) -> dict[str, float]:
        return {
            "cases": own.case.nunique(),
            "gradients": len(own),
            "within 2 errors": (own.gap.abs() < 2).mean(),
            "within 3": (own.gap.abs() < 3).mean(),
            "largest gap": own.gap.abs().max(),
            "median error": own.share.median(),
            "90% of errors below": own.share.quantile(0.9),
            "median seconds": own.groupby("case").seconds.first().median(),
        }

    kinds = {kind: summary(own) for kind, own in table.groupby("kind")} | {"all": summary(table)}
    worst = table.loc[table.gap.abs().nlargest(10).index].drop(columns="seconds")
    return "\n\n".join(own.to_string(float_format="{:.3g}".format) for own in (pandas.DataFrame(kinds).T, worst))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", type=int, default=120)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--folder", type=Path, required=True)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(options.processes) as pool:
        waiting = [pool.submit(compared, options.folder, options.seed, index) for index in range(options.cases)]
        print(report([row for own in waiting for row in own.result()]))


if __name__ == "__main__":
    main()
