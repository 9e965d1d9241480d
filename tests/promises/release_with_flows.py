"""A program written against the first release with flows. tests/data/release-0.1-flows holds what it answered.

A sampled number is returned as [number, standard error, error of the basis]. `effort` multiplies every sample, so that
the recorded answers could be made quieter than those that are compared with them.
"""

import contextlib
import io
import json
import shlex
from pathlib import Path

import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main

RELEASE = Path(__file__).parents[1] / "data" / "release-0.1-flows"
RESULTS = ["lower.shear", "upper.shear", "lower.pressure", "upper.pressure", "lower.heat", "upper.heat", "flow_rate"]
PROFILES = ["density", "velocity", "temperature", "stress", "normal_stress", "heat_flux", "heat_flux_along"]
UNLIKE = ad.Slab(width=1, lower=ad.Wall(0.8, -0.6, 0.9), upper=ad.Wall(1.4, 0.9, 0.7), force=0.3)
IN_SI = ad.Slab(1e-3, ad.Wall(temperature=273.15, velocity=-150, accommodation=0.9), ad.Wall(473.15, 200, 0.8), 2e7)
ARGON = ad.VSSGas.named("argon", number_density=3e21)
DRIFT = ad.CustomLaw(
    {"drift": 0.7},
    velocities=lambda p, noise: noise + p["drift"] * np.array([0, 1, 0]),
    pull_back=lambda p, noise, cotangent: {"drift": cotangent[:, 1].sum()},
)


def numbers_of(label, found):
    numbers = {f"{label}: value": [found.value, found.value_standard_error, 0]}
    for name, slope in found.gradient.items():
        numbers[f"{label}: {name}"] = [slope, found.gradient_standard_error[name], found.basis_error[name]]
    return {key: np.array(entry, float).tolist() for key, entry in numbers.items()}


def every_result(flow):
    """Return each kind of result with its gradient in the default parameters, and in both walls' accommodation."""
    objectives = {name: name for name in RESULTS}
    objectives |= {name: ad.Profile(name=name, place=0.25) for name in PROFILES}
    objectives |= {
        "moment": ad.Moment(0, 2, 0),
        "polynomial": ad.Polynomial({(4, 0, 0): 1, (0, 2, 2): 0.5}),
        "product": ad.Objective(["lower.shear", "upper.pressure"], value=np.prod, gradient=lambda means: means[::-1]),
        "misfit": ad.LeastSquares([ad.Profile("temperature", 0.75)], observed=[0.1], uncertainty=2),
    }
    numbers = {}
    for label, found in zip(objectives, flow.estimate(list(objectives.values())), strict=True):
        numbers |= numbers_of(label, found)
    if "lower.shear: width" in numbers:
        numbers |= numbers_of("both walls", flow.estimate(objective="lower.shear", wrt=["accommodation"]))
    return numbers


def steady_argon(effort):
    sizes = {"particles": 64_000, "cells": 20, "dt": 2e-7, "warm_up": 4e-5, "duration": 6e-5 * effort}
    return ad.simulate_flow(slab=IN_SI, gas=ARGON, seed=effort, gradients=True, degree=5, threads=2, **sizes)


def forward_scattering(effort):
    """Argon's own alpha is near √2, where the viscosity does not depend on it."""
    return ad.simulate_flow(IN_SI, gas=ARGON.with_parameters(alpha=3), seed=effort, tolerance=0.01 / effort**0.5)


def steady_maxwell(effort):
    return ad.simulate_flow(UNLIKE, gas=ad.MaxwellGas(collision_rate=2), seed=effort, tolerance=0.01 / effort**0.5)


def values_only(effort):
    return ad.simulate_flow(UNLIKE, seed=effort, tolerance=0.01 / effort**0.5, gradients=False)


def argon_in_time(effort):
    sizes = {"particles": 200_000 * effort, "cells": 20, "dt": 1e-7}
    start = ad.Gaussian((200, 500, 300))
    return ad.simulate_flow(IN_SI, gas=ARGON, start=start, t_final=2e-6, times=[1e-6], seed=effort, **sizes)


def own_start(effort):
    return ad.simulate_flow(UNLIKE, start=DRIFT, t_final=0.5, particles=200_000 * effort, cells=20, seed=effort)


FLOWS = {
    make.__name__: make
    for make in (steady_argon, forward_scattering, steady_maxwell, values_only, argon_in_time, own_start)
}


def layout(dataset):
    return {name: [list(own.dims), own.attrs.get("units")] for name, own in dataset.variables.items()}


def answers_of(flow):
    """Return what is sampled, what is exact, and the layout of the datasets."""
    sampled = every_result(flow)
    dataset = flow.to_xarray()
    if "time" in dataset.dims:
        earlier = ad.LeastSquares([(ad.Moment(0, 2, 0), float(dataset.time[-1]) / 2)], observed=[0])
        sampled |= numbers_of("at half the time", flow.estimate(earlier))
    exact = {
        "knudsen_number": flow.knudsen_number,
        "width": flow.slab.width,
        "force": flow.slab.force,
        "walls": [[wall.temperature, wall.velocity, wall.accommodation] for wall in (flow.slab.lower, flow.slab.upper)],
        "k/m": flow.gas.variance_per_temperature,
        "times": dataset.time.values.tolist() if "time" in dataset.dims else [],
    }
    layouts = {"flow": layout(dataset), "estimate": layout(flow.estimate("lower.heat").to_xarray())}
    return {"sampled": sampled, "exact": exact, "layout": layouts}


def flow_problems(effort):
    """Return J and dJ/dx of each problem, and the errors of one flow of their size, which `Problem` does not give."""
    steady = {"particles": 32_000, "duration": 20 * effort, "warm_up": 15, "cells": 20, "dt": 0.1}
    in_time = {"particles": 100_000 * effort, "t_final": 0.5, "cells": 20}
    numbers = {}
    for label, start, sizes, name, value in (
        ("steady", None, steady, "upper.velocity", 0.9),
        ("in time", DRIFT, in_time, "drift", 0.7),
    ):
        problem = ad.Problem(UNLIKE, "lower.shear", seed=effort, wrt=[name], flow_start=start, **sizes)
        alike = ad.simulate_flow(UNLIKE, seed=effort, start=start, **sizes).estimate("lower.shear", [name])
        shear, slopes = problem.evaluate(parameters={name: value}, gradient=True)
        numbers[f"{label}: value"] = [shear, alike.value_standard_error, 0]
        numbers[f"{label}: {name}"] = [slopes[name], alike.gradient_standard_error[name], alike.basis_error[name]]
        numbers[f"{label}: value at x0"] = [problem.value(problem.x0), alike.value_standard_error, 0]
    return {label: np.array(entry, float).tolist() for label, entry in numbers.items()}


def uniform_gases():
    """Return the seeded numbers of the names for a uniform gas that came with this release."""
    start = ad.Gaussian((0.5, 1, 1))
    m4_x = ad.Moment(4, 0, 0)
    times = {"dt": 0.1, "t_final": 1, "seed": 0}
    files = {"species_file": RELEASE / "noble.species", "vss_file": RELEASE / "noble.vss"}
    argon = ad.VSSGas.from_sparta(**files, species="Ar", number_density=1e21)
    hot = {"start": ad.Gaussian((150, 600, 300)), "gas": argon, "dt": 1e-7, "t_final": 3e-6, "seed": 1}
    estimates = {
        "replicas": ad.estimate(start=start, objective=m4_x, particles=10**5, threads=2, **times),
        "tolerance": ad.estimate(start, m4_x, tolerance=0.02, **times),
        "rate": ad.estimate(start, m4_x, particles=10**5, wrt=["collision_rate"], **times),
        "argon": ad.estimate(objective=m4_x, particles=10**5, wrt=["diameter", "omega", "alpha"], degree=6, **hot),
    }
    numbers = {"from SPARTA": [argon.mass * 1e26, argon.diameter * 1e10, argon.omega, argon.alpha]}
    for label, found in estimates.items():
        numbers |= {key: entry[:2] for key, entry in numbers_of(label, found).items()}
    run = ad.simulate(particles=20_000, **hot)
    for name, slope in ad.gradient(run, m4_x, method=ad.MomentAdjoint(degree=6), wrt=["temperature", "omega"]).items():
        numbers[f"moment adjoint: {name}"] = slope.tolist()
    problem = ad.Problem(start, m4_x, particles=1000, **times)
    value, slopes = problem.evaluate({"temperature": [1, 2, 3]})
    numbers["evaluate"] = [value, *slopes["temperature"]]
    return numbers


def printed_json(command):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main([*shlex.split(command), "--json"]) == 0
    return json.loads(output.getvalue())


def case_file(name):
    """Together the files in cases/ have every key, in each way that it may be written."""
    return printed_json(f"flow '{RELEASE}/cases/{name}.yaml'")


def uses(folder):
    """Return uses of the commands that have every flag that came with this release."""
    return {
        "flow": f"flow config/cases/couette.yaml --of upper.heat flow_rate --tolerance 0.03 --seed 2 --threads 2 "
        f"--save-json '{folder}/flow.json' --netcdf '{folder}/flow.nc' --plot '{folder}/flow.png'",
        "fit to flows": f"fit '{RELEASE}/plates.csv' --case config/cases/fourier.yaml --free accommodation "
        f"--bounds accommodation 0.3 1 --tolerance 0.02 --iterations 20 --seed 1 --threads 2 "
        f"--history '{folder}/fit.nc' --plot '{folder}/fit.png'",
        "fit": f"fit config/observations/moments.csv --particles 2e4 --runs 4 --history '{folder}/fit.nc'",
        "gradient to a tolerance": "gradient --tolerance 0.02",
        "gradient by the moment adjoint": f"gradient --gas '{RELEASE}/noble.species:Ar' --number-density 1e21 "
        "--temperature 150 600 300 --t-final 2e-6 --method moment_adjoint --degree 6 --particles 2e4 --runs 4",
    }
