"""Benchmarks of domains, on a cylinder and a sphere in argon at Mach 2.2 and Kn = 0.4."""

import multiprocessing
import os
import re
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from flow_baselines import SPARTA_OPTIONS, Size, run_sparta
from timing import fastest, gain_of_two_threads, one_core, report

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case_file import read_case, request_from
from adjoint_dsmc.flows.simulate import solve
from adjoint_dsmc.support.machine import peak_memory

ARGON = ad.VSSGas.named("argon", number_density=3e18)
STREAM = ad.Opening(temperature=300, velocity=700)
WALL = ad.Wall(temperature=300)
ACROSS = 4
"""The box's width in metres, which are diameters of the body."""
CELLS_ACROSS = {10**5: 96, 10**6: 192}
STEPS_TO_CROSS_A_CELL = 1.25
"""For the stream."""
SHIPPED_CYLINDER = Path(__file__).parents[2] / "config/cases/cylinder.yaml"
SPARTA_INPUT = """
seed 1
dimension 2
boundary o {below} p
create_box -2 2 {bottom} 2 -0.5 0.5
create_grid {size.cells} {rows} 1
global nrho {gas.number_density} fnum {weight} {options}
species gas.species G
mixture gas G temp {stream.temperature} vstream {stream.velocity} 0 0
read_surf body.surf
surf_collide wall diffuse {wall.temperature} 1
surf_modify all collide wall
collide vss gas gas.vss
fix inflow emit/face gas {faces}
create_particles gas n 0
timestep {size.dt}
run {size.steps}
"""


def _outline(axisymmetric: bool) -> Any:
    """It runs clockwise, as SPARTA wants, and keeps its corners off the lines of the cells."""
    return ad.arc((0.001, 0), 0.5, 180, 0, 16) if axisymmetric else ad.arc((0.001, 0), 0.5, 365.625, 5.625, 32)


def _domain(axisymmetric: bool) -> ad.Domain:
    bottom = 0 if axisymmetric else -2
    box = ad.Boundary([(-2, bottom), (-2, 2), (2, 2), (2, bottom)], STREAM, closed=not axisymmetric)
    return ad.Domain({"stream": box, "body": ad.Boundary(_outline(axisymmetric), WALL)}, axisymmetric)


def _size(particles: int, work: float) -> Size:
    cells = CELLS_ACROSS[particles]
    return Size(particles, cells, ACROSS / cells / 700 / STEPS_TO_CROSS_A_CELL, round(work / particles))


def _ours(size: Size, axisymmetric: bool = False, threads: int = 1) -> ad.Flow:
    sizes: dict[str, Any] = {"particles": size.particles, "cell_size": ACROSS / size.cells, "dt": size.dt}
    sizes["gradients"] = False
    with warnings.catch_warnings(action="ignore"):  # that it is not yet steady
        return ad.simulate_flow(
            _domain(axisymmetric), gas=ARGON, seed=0, warm_up=0, duration=size.steps * size.dt, threads=threads, **sizes
        )


def _speed_of_ours(size: Size, axisymmetric: bool) -> float:
    """The time is that of the whole call, with its pilot run, its cells and all its sums."""
    began = time.perf_counter()
    _ours(size, axisymmetric)
    return size.particles * size.steps / (time.perf_counter() - began)


def _speed_of_sparta(binary: Path, options: str, size: Size, axisymmetric: bool) -> float:
    """The time is that of its loop, in which it sums nothing. Return zero if this build refuses the options."""
    points = _outline(axisymmetric)
    count = len(points) - (not axisymmetric)
    surface = [f"body\n\n{count} points\n{len(points) - 1} lines\n\nPoints\n"]
    surface += [f"{number + 1} {x} {y}" for number, (x, y) in enumerate(points[:count])]
    surface += ["\nLines\n", *(f"{line + 1} {line + 1} {(line + 1) % count + 1}" for line in range(len(points) - 1))]
    script = SPARTA_INPUT.format(
        gas=ARGON,
        stream=STREAM,
        wall=WALL,
        size=size,
        options=options,
        weight=ARGON.number_density * (4 * np.pi if axisymmetric else ACROSS) * ACROSS / size.particles,
        below="ao" if axisymmetric else "o",
        bottom=0 if axisymmetric else -2,
        rows=size.cells // (1 + axisymmetric),
        faces="xlo xhi yhi" if axisymmetric else "xlo xhi ylo yhi",
    )
    printed = run_sparta(binary, script, {"G": ARGON}, must_succeed=not options, surface="\n".join(surface) + "\n")
    found = re.search(r"Loop time of (\S+).*Particle moves\s*= (\d+)", printed, re.DOTALL)
    return int(found[2]) / float(found[1]) if found else 0.0


def domain_speed() -> None:
    if not os.environ.get("SPARTA"):
        print("  skipped: the variable SPARTA names no binary")
        return
    with one_core():
        for axisymmetric in (False, True):
            for particles in CELLS_ACROSS:
                _beside_sparta(Path(os.environ["SPARTA"]).resolve(), particles, axisymmetric)


def _beside_sparta(binary: Path, particles: int, axisymmetric: bool) -> None:
    short = _size(particles, 8e7)
    options = max(SPARTA_OPTIONS, key=lambda tried: _speed_of_sparta(binary, tried, short, axisymmetric))
    rounds = [
        [_speed_of_sparta(binary, options, short, axisymmetric), _speed_of_ours(_size(particles, 1e9), axisymmetric)]
        for _ in range(2)
    ]
    theirs, ours = np.max(rounds, axis=0) / 1e6
    print(f"  million particle-steps a second: SPARTA ({options or 'no options'}) {theirs:.0f}, ours {ours:.0f}")
    report(
        f"{'sphere' if axisymmetric else 'cylinder'} at N = {particles:.0e}: ours / SPARTA", ours / theirs, at_least=3
    )


def domain_threads() -> None:
    gain = gain_of_two_threads(3, lambda threads: _ours(_size(10**5, 8e8), threads=threads))
    report("domain: two threads' speed / one's", gain, at_least=1.7)


def domain_scaling() -> None:
    size = _size(10**5, 1e8)
    with one_core():
        seconds = fastest(
            2,
            once=lambda: _ours(size),
            particles=lambda: _ours(size._replace(particles=10 * size.particles)),
            steps=lambda: _ours(size._replace(steps=10 * size.steps)),
        )
    for name in ("particles", "steps"):
        report(f"domain: time with ten times the {name} / as it is", seconds[name] / seconds["once"], at_most=12)


def _bytes_a_particle() -> float:
    size = _size(10**6, 4e7)
    _ours(size._replace(particles=10**4))
    before = peak_memory()
    _ours(size._replace(particles=10**7))
    return (peak_memory() - before) / 10**7


def domain_memory() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        report("domain: bytes a particle", fresh.submit(_bytes_a_particle).result(), at_most=100)


def domain_cylinder() -> None:
    request = request_from(read_case(SHIPPED_CYLINDER, {"tolerance": 0.01, "gradients": False}), threads=2)
    began = time.perf_counter()
    drag = solve(request).estimate("body.drag_coefficient")
    print(f"  C_D = {drag.value:.4f} ± {drag.value_standard_error:.4f}")
    report("the shipped cylinder to 1% on two cores, in seconds", time.perf_counter() - began, at_most=30)


def blunt_cone() -> None:
    """Allègre and others' 70° cone at Mach 20. Its forebody is that of PICLas's tutorial dsmc-cone-2D, in mm."""
    measured = {0: 10.23, 6.5: 8.39, 13: 6.33, 19.5: 5.12}
    nose = ad.arc((12.5, 0), 12.5, 180, 160, 12)
    shoulder = ad.arc((9.1732, 23.7525), 1.25, 160, 90, 8)
    cone = np.vstack([nose, shoulder, [(12.5, 25), (12.5, 6.25), (40, 6.25)]])
    box = np.array([(-25, 0), (-25, 55), (40, 55), (40, 6.25)])
    boundaries = {
        "stream": ad.Boundary(box / 1000, ad.Opening(temperature=13.3, velocity=1502.57)),
        "cone": ad.Boundary(cone / 1000, ad.Wall(temperature=300)),
    }
    nitrogen = ad.VSSGas(mass=4.65e-26, diameter=4.17e-10, omega=0.74, number_density=3.715e20, rotational_modes=2)
    with warnings.catch_warnings(action="ignore"):  # that it leaves out vibration
        flow = ad.simulate_flow(ad.Domain(boundaries, True), gas=nitrogen, seed=0, tolerance=0.004, threads=2)
    panels = flow.to_xarray()
    for distance, heat_flux in measured.items():
        weights = panels.panel_area * (abs(1000 * panels.panel_distance - distance) < 1.5)
        weights /= 1000 * weights.sum()
        ours = float(weights @ panels.wall_heat_flux)
        error = float(np.linalg.norm(weights * panels.wall_heat_flux_standard_error))
        print(f"within 1.5 mm of {distance} mm from the nose: {ours:.2f} ± {error:.2f} kW/m², measured {heat_flux}")
