"""Benchmarks of a shape's gradient, on a cylinder of hard spheres at Mach 2.2 and Kn = 0.5."""

import time
import warnings
from typing import Any

import numpy as np
from timing import one_core, report

import adjoint_dsmc as ad
from adjoint_dsmc.physics.gas import BOLTZMANN

GAS = ad.VSSGas(mass=BOLTZMANN, diameter=(np.sqrt(2) * np.pi * 0.5) ** -0.5, omega=0.5, number_density=1)
"""With it, k/m, the density, the temperature and the cylinder's diameter are 1."""
DRAG = "body.force_x"
MODES = 32
STEP = 0.01
"""Of a difference, in diameters."""


def _drag(segments: int, **options: Any) -> tuple[ad.Estimated, float]:
    """Return it with every gradient, and the CPU seconds of the run and the adjoint together."""
    box = ad.Boundary([(-2, -2), (2, -2), (2, 2), (-2, 2)], ad.Opening(1, 2.8), closed=True)
    domain = ad.Domain({"stream": box, "body": ad.Boundary(ad.circle((0, 0), 0.5, segments), ad.Wall(1))})
    began = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        found = ad.simulate_flow(domain, gas=GAS, seed=0, **options).estimate(DRAG)
    return found, time.process_time() - began


def shape_gradient() -> None:
    points = ad.circle((0, 0), 0.5, 128)
    angle = np.arctan2(points[:, 1], points[:, 0])
    waves = [(np.sin if number % 2 else np.cos)((number + 1) // 2 * angle) for number in range(MODES)]
    with one_core():
        _drag(8, tolerance=0.08)
        found, seconds = _drag(128, duration=70)
        plain, plain_seconds = _drag(128, duration=40, gradients=False)
        coarse, fine = (_drag(segments, duration=10)[1] for segments in (32, 4096))

    wider = found.along({"body.points": points * [0, 1]})
    share = wider.standard_error / wider.value
    print(
        f"  the drag's gradient in the width: {wider.value / GAS.mass:.3f} ± {share:.2%} in {seconds:.0f} CPU seconds"
    )
    report("its error after a CPU minute, in percent", 100 * share * np.sqrt(seconds / 60), at_most=1)

    errors = np.array([found.along({"body.points": 2 * points * wave[:, None]}).standard_error for wave in waves])
    of_a_difference = plain.value_standard_error / (np.sqrt(2) * STEP)
    differences = 2 * plain_seconds * MODES * of_a_difference**2 / np.mean(errors**2)
    report(f"{MODES} modes at equal mean square error: differences / adjoint", differences / seconds, at_least=20)
    print(f"  the time with 4096 points / with 32, of the flow and all its gradients: {fine / coarse:.2f}")
