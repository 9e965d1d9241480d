"""A program written against release 0.1. tests/data/release-0.1/library.json holds what that release answered."""

import contextlib
import io
import json
import shlex

import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main

TIMES = {"dt": 0.1, "t_final": 1}
SI = {"dt": 1e-7, "t_final": 3e-6}
ARGON_FLAGS = (
    "--gas vss --number-density 1e21 --mass 6.63e-26 --diameter 4.11e-10 --omega 0.81 --alpha 1.4 "
    "--reference-temperature 273.15 --temperature 150 600 300"
)


def simulations():
    """Return runs of every kind of start and gas, with every argument given by name."""
    gaussian, points = ad.Gaussian(temperature=(0.5, 1, 1)), np.sin(np.arange(303.0) ** 2).reshape(101, 3)
    law = ad.CustomLaw(
        parameters={"drift": [1.0, 0, 0.5]},
        velocities=lambda p, noise: noise + p["drift"],
        pull_back=lambda p, noise, cotangent: {"drift": cotangent.sum(axis=0)},
        noise=lambda generator, particles: generator.random((particles, 3)),
    )
    spheres = ad.VSSGas(
        mass=6.63e-26, diameter=4e-10, omega=0.5, alpha=1, reference_temperature=300, number_density=1e21
    )
    argon, hot = ad.VSSGas.named(name="argon", number_density=1e21), ad.Gaussian((150, 600, 300))
    return {
        "paper": ad.simulate(start=gaussian, particles=1000, seed=0, **TIMES),
        "unmatched": ad.simulate(ad.Gaussian(2, moment_matching=False), particles=1001, seed=2**63 - 1, **TIMES),
        "threads": ad.simulate(
            gaussian, particles=1e6, seed=1, threads=2, gas=ad.MaxwellGas(collision_rate=3), **TIMES
        ),
        "budget": ad.simulate(gaussian, particles=1000, dt=0.1, t_final=8, seed=2, memory=120_000),
        "many steps": ad.simulate(gaussian, particles=7, dt=1e-4, t_final=5, seed=3),
        "samples": ad.simulate(ad.Samples(velocities=points), seed=4, **TIMES),
        "law": ad.simulate(law, particles=500, seed=5, **TIMES),
        "argon": ad.simulate(hot, particles=1000, seed=6, gas=argon, **SI),
        "spheres": ad.simulate(hot, particles=1000, seed=7, gas=spheres.with_parameters(diameter=3e-10), **SI),
    }


def library(folder):
    """Return numbers from every public name, by label."""
    runs, m4_x, found = simulations(), ad.Moment(x=4, y=0, z=0), {}
    for name, run in runs.items():
        wrt = [*run.start.parameters, *run.gas.parameters]
        found[f"{name}: velocities"] = run.velocities[:: run.particles // 5]
        found[f"{name}: sizes"] = [run.particles, run.steps, run.dt / run.t_final, run.seed % 1000]
        found[f"{name}: value"] = ad.value(run=run, objective=m4_x)
        for parameter, slope in ad.gradient(run=run, objective=m4_x, method=ad.AdjointDsmc(), wrt=wrt).items():
            found[f"{name}: gradient in {parameter}"] = slope.ravel()[:6]

    run, mixed = runs["paper"], ad.Polynomial(coefficients={(2, 0, 0): 1, (1, 1, 2): -0.5})
    wave = ad.Observable(value=lambda v: np.cos(v[:, 0]), gradient=lambda v: -np.sin(v[:, :1]) * [1, 0, 0])
    product = ad.Objective(terms=[(wave, 0.5), (mixed, None)], value=np.prod, gradient=lambda m: m[::-1])
    misfit = ad.LeastSquares(terms=[(m4_x, 0.5), (mixed, 1)], observed=[1, 2], uncertainty=[0.5, 2])
    differences = ad.FiniteDifference(step=0.1, common_random_numbers=False, relative=True)
    for method in (
        ad.DsmcType(estimator="regression", degree=2),
        ad.DsmcType(estimator="delaunay"),
        ad.Grid(points=10, scheme="improved"),
        ad.Grid(points=12, scheme="published"),
        differences,
    ):
        found[repr(method)] = [each["temperature"] for each in ad.gradient(run, [product, misfit], method=method)]
    errors = differences.errors(run=run, objective=m4_x, runs=3, wrt=["temperature"])["temperature"]
    found["errors"] = [errors.gradient, errors.truncation_error, errors.random_error, errors.best_step]
    found["collisions"] = np.column_stack(run.collisions(step=3))[:3]
    found["k/m"] = runs["argon"].gas.variance_per_temperature

    exact = {"start": run.start, "objective": misfit, "gas": ad.MaxwellGas(), **TIMES}
    found["exact"] = np.hstack([ad.exact_value(**exact), *ad.exact_gradient(**exact).values()])

    run.to_netcdf(path=folder / "run.nc", explicit=True)
    again = ad.open_run(path=folder / "run.nc", threads=2, memory=10**7)
    found["stored"] = [isinstance(again, ad.Run), ad.value(again, product)]

    problem = ad.Problem(
        **exact,
        particles=1000,
        seed=0,
        threads=1,
        memory=None,
        wrt=["temperature"],
        fixed={"temperature": [False, True, False]},
        bounds={"temperature": (0.1, 3)},
    )
    x = problem.x0 * 1.1
    found["problem"] = np.hstack(
        [*problem(x), problem.value(x), problem.parameters(x)["temperature"], *problem.bounds, problem.forward_solves]
    )
    return {label: np.asarray(numbers, float).tolist() for label, numbers in found.items()}


def commands(folder, observations):
    """Return the JSON that each use of the commands prints. Together they have every flag."""
    uses = {
        f"gradient by {method}": f"gradient --objective T_x --t-final 0.1 --dt 0.1 --method {method}"
        for method in ("adjoint_dsmc", "dsmc_type", "grid", "finite_difference")
    }
    uses |= {
        "gradient in the rate": "gradient --objective 2,2,0 --collision-rate 2 --wrt collision_rate",
        "gradient of a real gas": f"gradient {ARGON_FLAGS} --t-final 2e-6 --wrt temperature diameter omega alpha",
        "fit": f"fit '{observations}/moments.csv' --history '{folder}/fit.nc' --plot '{folder}/fit.png' "
        "--temperature 1 --collision-rate 1 --dt 0.1 --iterations 20 --bounds T_x 0.1 inf",
        "fit of a real gas": f"fit '{observations}/argon.csv' {ARGON_FLAGS} --free diameter",
    }
    printed = {}
    for name, use in uses.items():
        with contextlib.redirect_stdout(io.StringIO()) as output:
            assert main(shlex.split(f"{use} --particles 2e4 --seed 1 --runs 4 --threads 2 --json")) == 0
        printed[name] = json.loads(output.getvalue())
    return printed
