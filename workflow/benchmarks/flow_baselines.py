"""A flow by SPARTA and by NumPy. Each returns the seconds of its time loop, in which it tallies nothing."""

import re
import subprocess
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

import adjoint_dsmc as ad

SPARTA_INPUT = """
seed 1
dimension 2
boundary s p p
create_box 0 {slab.width} 0 1 -0.5 0.5
create_grid {size.cells} 1 1
global nrho {gas.number_density} fnum {weight} {options}
species gas.species {names}
{fractions}
mixture gas temp {temperature}
surf_collide lower diffuse {slab.lower.temperature} {slab.lower.accommodation} translate 0 {slab.lower.velocity} 0
surf_collide upper diffuse {slab.upper.temperature} {slab.upper.accommodation} translate 0 {slab.upper.velocity} 0
bound_modify xlo collide lower
bound_modify xhi collide upper
collide vss gas gas.vss
collide_modify rotate smooth
create_particles gas n {size.particles}
timestep {size.dt}
run {size.steps}
"""
SPARTA_OPTIONS = ("", "optmove yes", "particle/reorder 20", "optmove yes particle/reorder 20")


class Size(NamedTuple):
    particles: int
    cells: int
    dt: float
    steps: int


def with_sparta(binary: Path, options: str, slab: ad.Slab, gas: ad.VSSGas | ad.Mixture, size: Size) -> float:
    """Return infinity if this build refuses the options."""
    weight = gas.number_density * slab.width / size.particles
    temperature = (slab.lower.temperature + slab.upper.temperature) / 2
    species = gas.species if isinstance(gas, ad.Mixture) else {"G": gas}
    fractions = [
        f"mixture gas {name} frac {each.number_density / gas.number_density}" for name, each in species.items()
    ]
    script = SPARTA_INPUT.format(
        slab=slab,
        gas=gas,
        size=size,
        weight=weight,
        options=options,
        temperature=temperature,
        names=" ".join(species),
        fractions="\n".join(fractions),
    )
    found = re.search(r"Loop time of (\S+)", run_sparta(binary, script, species, must_succeed=not options))
    return float(found[1]) if found else np.inf


def run_sparta(
    binary: Path, script: str, species: Mapping[str, ad.VSSGas], must_succeed: bool, surface: str = ""
) -> str:
    """Return what it prints. The script finds the files gas.species, gas.vss and body.surf."""
    of_species = [
        f"{name} 1 {each.mass} {each.rotational_modes} {each.components[0].relaxation} 0 0 0 1 0\n"
        for name, each in species.items()
    ]
    of_collisions = [
        f"{name} {each.diameter} {each.omega} {each.reference_temperature} {each.alpha}\n"
        for name, each in species.items()
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "gas.species").write_text("".join(of_species))
        Path(folder, "gas.vss").write_text("".join(of_collisions))
        Path(folder, "body.surf").write_text(surface)
        done = subprocess.run([binary], input=script, cwd=folder, capture_output=True, text=True, check=must_succeed)
    return done.stdout


def with_numpy(slab: ad.Slab, gas: ad.VSSGas, size: Size) -> float:
    """It scatters isotropically and lets a molecule meet one wall in a step, both of which only save it time."""
    generator, count = np.random.default_rng(0), size.particles
    spreads = np.sqrt([gas.variance_per_temperature * wall.temperature for wall in slab.walls])
    x, v = generator.random(count) * slab.width, generator.standard_normal((3, count)) * spreads.mean()
    bound = 8 * spreads.max()
    per_pair = 0.5 * gas.law.rate_at(bound) * size.dt * size.cells / count
    began = time.perf_counter()
    for _ in range(size.steps):
        x += v[0] * size.dt
        for side, wall in enumerate(slab.walls):
            hit = np.flatnonzero(x > slab.width if side else x < 0)
            left, anew = (
                (x[hit] - side * slab.width) / v[0, hit],
                hit[generator.random(len(hit)) < wall.momentum_accommodation],
            )
            v[0, hit] *= -1
            v[0, anew] = (1 - 2 * side) * generator.rayleigh(spreads[side], len(anew))
            v[1:, anew] = generator.normal(np.array([[wall.velocity], [0]]), spreads[side], (2, len(anew)))
            x[hit] = side * slab.width + v[0, hit] * left
        cell = np.minimum((x * (size.cells / slab.width)).astype(np.uint16), size.cells - 1)
        order, held = np.argsort(cell, kind="stable"), np.bincount(cell, minlength=size.cells)
        own = np.repeat(np.arange(size.cells), generator.poisson(per_pair * held * (held - 1)))
        i, j = order[(np.cumsum(held) - held)[own] + (generator.random((2, len(own))) * held[own]).astype(int)]
        speed = np.linalg.norm(v[:, i] - v[:, j], axis=0)
        taken = generator.random(len(own)) < (speed / bound) ** gas.law.exponent
        i, j, turn = i[taken], j[taken], generator.standard_normal((3, np.count_nonzero(taken)))
        centre, half = (v[:, i] + v[:, j]) / 2, turn * (speed[taken] / 2 / np.linalg.norm(turn, axis=0))
        v[:, i], v[:, j] = centre + half, centre - half
    return time.perf_counter() - began
