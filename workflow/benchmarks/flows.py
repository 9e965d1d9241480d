"""Benchmarks of flows, on argon between unlike walls. The variable SPARTA may name a serial binary of that code."""

import os
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from flow_baselines import SPARTA_OPTIONS, Size, with_numpy, with_sparta
from timing import fastest, one_core, report

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case

SLAB = ad.Slab(1e-3, ad.Wall(273.15, -150, 0.9), ad.Wall(373.15, 150, 0.7))
ARGON = ad.VSSGas.named("argon", number_density=1e22)
OTHER_GASES = {
    "nitrogen": ad.VSSGas.named("nitrogen", number_density=1e22),
    "helium and xenon": ad.Mixture({name: ad.VSSGas.named(name, number_density=5e21) for name in ("He", "Xe")}),
}
CELLS, DT = 100, 1.4e-8
"""A step then has 0.02 collisions for each particle of argon."""
STEPS_OF_TEN = {
    **dict.fromkeys(("lower.temperature", "upper.temperature"), 30),
    **dict.fromkeys(("lower.velocity", "upper.velocity"), 30),
    **dict.fromkeys(("lower.accommodation", "upper.accommodation"), 0.08),
    "diameter": 0.1 * ARGON.diameter,
    "omega": 0.08,
    "number_density": 0.1 * ARGON.number_density,
    "width": 0.1 * SLAB.width,
}
"""Central differences over a tenth of each parameter's scale. Longer ones would be visibly biased."""


def _ours(size: Size, gradients: bool, gas: Any = ARGON) -> float:
    """Return the seconds of the whole call, and of the adjoint for all parameters."""
    began = time.perf_counter()
    sizes: dict[str, Any] = {"particles": size.particles, "cells": size.cells, "dt": size.dt}
    with warnings.catch_warnings(action="ignore"):  # that it is not yet steady
        flow = ad.simulate_flow(
            SLAB, gas=gas, seed=0, warm_up=0, duration=size.steps * size.dt, gradients=gradients, **sizes
        )
        flow.estimate("lower.shear")
    return time.perf_counter() - began


def flow_speed() -> None:
    with one_core():
        for particles in (10**5, 10**6):
            _beside_the_baseline("argon", ARGON, particles)


def flow_gases() -> None:
    """NumPy's baseline has only atoms, so these need SPARTA."""
    if not os.environ.get("SPARTA"):
        print("  skipped: the variable SPARTA names no binary")
        return
    with one_core():
        for name, gas in OTHER_GASES.items():
            _beside_the_baseline(name, gas, 10**5)


def _beside_the_baseline(label: str, gas: Any, particles: int) -> None:
    binary = Path(os.environ["SPARTA"]).resolve() if os.environ.get("SPARTA") else None
    size = Size(particles, CELLS, DT, 3 * 10**8 // particles)
    short = size._replace(steps=size.steps // 5)
    if binary:
        options = min(SPARTA_OPTIONS, key=lambda tried: with_sparta(binary, tried, SLAB, gas, short))
    name = f"SPARTA ({options or 'no options'})" if binary else "NumPy"
    rounds = [
        [
            5 * (with_sparta(binary, options, SLAB, gas, short) if binary else with_numpy(SLAB, gas, short)),
            _ours(size, gradients=False, gas=gas),
            _ours(size, gradients=True, gas=gas),
        ]
        for _ in range(3)
    ]
    theirs, plain, sampled = particles * size.steps / np.min(rounds, axis=0) / 1e6
    print(f"  million particle-steps a second: {name} {theirs:.0f}, ours {plain:.0f} and {sampled:.0f}")
    report(f"{label} at N = {particles:.0e}: ours / {name}", plain / theirs, at_least=3)
    report(f"{label} at N = {particles:.0e}: ours with gradients / {name}", sampled / theirs, at_least=1)


def flow_gradients() -> None:
    """The CPU time for a given error is the time times the variance. Differences need two runs for each parameter."""
    sizes: dict[str, Any] = {"particles": 2**16, "cells": 64, "dt": 6e-8, "duration": 2e-4}
    case, began = Case(SLAB, ARGON), time.process_time()
    adjoint = ad.simulate_flow(SLAB, gas=ARGON, seed=0, **sizes).estimate("lower.shear", list(STEPS_OF_TEN))
    seconds, ratios = time.process_time() - began, []
    for name, step in STEPS_OF_TEN.items():
        sides = [case.with_parameters({name: case.parameters[name] + own}) for own in (-step, step)]
        flows = [
            ad.simulate_flow(own.slab, gas=own.gas, gradients=False, seed=seed, **sizes)
            for seed, own in enumerate(sides)
        ]
        variance = sum(flow.estimate("lower.shear").value_standard_error ** 2 for flow in flows) / (2 * step) ** 2
        cost = sum(flow.cpu_seconds for flow in flows)
        ratios.append(cost * variance / (seconds * adjoint.gradient_standard_error[name] ** 2))
    print("  by parameter: " + ", ".join(f"{name} {own:.0f}" for name, own in zip(STEPS_OF_TEN, ratios, strict=True)))
    report("flow: CPU time for the same errors in ten gradients, differences / adjoint", sum(ratios), at_least=100)


def flow_scaling() -> None:
    size = Size(10**5, CELLS, DT, 1000)
    with one_core():
        seconds = fastest(
            3,
            once=lambda: _ours(size, False),
            particles=lambda: _ours(size._replace(particles=10 * size.particles), False),
            steps=lambda: _ours(size._replace(steps=10 * size.steps), False),
        )
    for name in ("particles", "steps"):
        report(f"flow: time with ten times the {name} / as it is", seconds[name] / seconds["once"], at_most=12)
