"""Measure every speed and memory target as a ratio within this one run. Give group names to run only those."""

import json
import multiprocessing
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from baselines import with_jax, with_numpy
from domains import blunt_cone, domain_cylinder, domain_memory, domain_scaling, domain_speed, domain_threads
from floor import floor_of
from flows import flow_gases, flow_gradients, flow_scaling, flow_speed
from literal_grid import literal_gain, published_sphere
from parts import parts_of
from shape_gradients import shape_gradient
from threadpoolctl import threadpool_limits
from timing import fastest, gain_of_two_threads, one_core, report

import adjoint_dsmc as ad
from adjoint_dsmc.gradients.collision_operator import CollisionOperator
from adjoint_dsmc.gradients.delaunay import DelaunayInterpolation
from adjoint_dsmc.kernels.jit import load_kernels
from adjoint_dsmc.physics.observables import named_moments
from adjoint_dsmc.run.forward import collision_count
from adjoint_dsmc.support.machine import describe_machine, peak_memory

START, M4_X, N = ad.Gaussian((0.5, 1, 1)), ad.Moment(4, 0, 0), 10**7


def simulate(**changes: Any) -> ad.Run:
    settings: dict[str, Any] = {"particles": N, "dt": 0.1, "t_final": 2, "seed": 0}
    return ad.simulate(START, **settings | changes)


def ours(**changes: Any) -> Any:
    return ad.gradient(simulate(**changes), M4_X)["temperature"]


def in_replicas(particles: int = N, **changes: Any) -> Any:
    settings: dict[str, Any] = {"dt": 0.1, "t_final": 2, "seed": 0}
    return ad.estimate(START, M4_X, particles=particles, **settings | changes)


def _variance_ratio() -> float:
    """Return how many particles replicas need for the error of one in a whole run, over the three derivatives."""
    whole = np.var([ours(particles=10**4, seed=seed) for seed in range(5000)], axis=0, ddof=1) * 10**4
    found = [in_replicas(seed=seed) for seed in range(60)]
    replicas = np.mean([own.gradient_standard_error["temperature"] ** 2 for own in found], axis=0) * N
    print(f"  variance of replicas / a whole run's: {np.round(replicas / whole, 2)}, each ± 3%")
    return float(np.mean(replicas / whole))


def baselines() -> None:
    with one_core():
        others: dict[str, Callable[[int], Any]] = {"numpy": with_numpy}
        try:
            others["jax"] = with_jax()
        except ImportError:
            print("  JAX is not installed, so it is left out")
        for other in others.values():  # also compiles
            np.testing.assert_allclose(other(N), ours(), atol=0.02)
        cases = {name: lambda other=other: other(N) for name, other in others.items()}
        seconds = fastest(5, **cases, warm=ours, run=ours, ten_estimates=lambda: [in_replicas() for _ in range(10)])
    baseline = min(seconds[name] for name in others)
    print(f"faster baseline / simulate and gradient: {baseline / min(seconds['warm'], seconds['run']):.3g}")
    at_equal_error = seconds["ten_estimates"] / 10 * _variance_ratio()
    report("faster baseline / estimate, at equal error", baseline / at_equal_error, at_least=40)


def _large_estimate() -> tuple[float, float, Any]:
    in_replicas(10**5)
    before, began = peak_memory(), time.perf_counter()
    found = in_replicas(1000 * N)
    return time.perf_counter() - began, peak_memory() - before, found


def threads() -> None:
    gain = gain_of_two_threads(100, lambda threads: in_replicas(threads=threads))
    report("estimate: two threads / one", gain, at_least=1.8)


def replicas() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        large, peak, found = pool.submit(_large_estimate).result()
    small = fastest(1, hundred_of_1e7=lambda: [in_replicas() for _ in range(100)])["hundred_of_1e7"]
    report("estimate: time a particle, N = 1e10 / N = 1e7", large / (10 * small), at_most=2)
    report("estimate: MB above the interpreter's own at N = 1e10", peak / 1e6, at_most=200)
    exact = ad.exact_gradient(START, M4_X, dt=0.1, t_final=2)["temperature"]
    distance = (found.gradient["temperature"] - exact) / found.gradient_standard_error["temperature"]
    print(f"  its distance from the exact gradient, in standard errors: {np.round(distance, 1)}")


def moment_adjoint() -> None:
    """Hard spheres after two collisions a particle. The CPU time for a given error is the time times the variance."""
    spheres = ad.VSSGas.named("argon", number_density=1e21).with_parameters(omega=0.5, alpha=1)
    start, t_x = ad.Gaussian((300, 300, 150)), ad.Moment(2, 0, 0)
    methods = {"AdjointDsmc": ad.AdjointDsmc(), "MomentAdjoint": ad.MomentAdjoint()}

    def run(seed: int) -> ad.Run:
        return ad.simulate(start, particles=4 * 10**5, dt=3.67e-7, t_final=7.34e-6, seed=seed, gas=spheres)

    def gradients(own: ad.Run) -> list[list[float]]:
        found = [ad.gradient(own, t_x, wrt=["diameter", "temperature"], method=each) for each in methods.values()]
        return [[float(slopes["diameter"]), slopes["temperature"][0]] for slopes in found]

    in_diameter, in_temperature = np.divide(*np.var([gradients(run(seed)) for seed in range(400)], axis=0))
    collisions = 2 * collision_count(first := run(0)) / first.particles
    print(
        f"  after {collisions:.3g} collisions, the variances in the diameter differ {in_diameter:.3g}-fold", flush=True
    )
    cases = {
        name: lambda each=each: [ad.gradient(run(seed), t_x, wrt=["diameter"], method=each) for seed in range(4)]
        for name, each in methods.items()
    }
    seconds = fastest(8, **cases)
    ratio = in_diameter * seconds["AdjointDsmc"] / seconds["MomentAdjoint"]
    report("CPU time for one error in the diameter, AdjointDsmc / MomentAdjoint (± 10%)", ratio, at_least=30)
    report("error in the temperature, AdjointDsmc / MomentAdjoint (± 5%)", np.sqrt(in_temperature), at_least=1)


def limits() -> None:
    floor = floor_of(simulate())
    seconds = fastest(
        8,
        ours=ours,
        floor=lambda: floor(1),
        ours_two_threads=lambda: ours(threads=2),
        floor_two_threads=lambda: floor(2),
        small_step=lambda: ours(dt=0.001),
    )
    print(f"ours / floor: {seconds['ours'] / seconds['floor']:.3g}")
    floor_gain = seconds["floor"] / seconds["floor_two_threads"]
    report("one thread / two", seconds["ours"] / seconds["ours_two_threads"], at_least=min(1.6, floor_gain))
    report("dt = 0.001 / dt = 0.1", seconds["small_step"] / seconds["ours"], at_most=1.5)


def parts() -> None:
    seconds = fastest(6, forward=simulate, **parts_of(simulate(), M4_X))
    random = 2 * seconds["pairs_and_sigma"]
    sweeps = seconds["forward"] - seconds["start"] + seconds["adjoint"] - seconds["final_condition"] - random
    shares = {
        "both sweeps, fetching and colliding": sweeps,
        "both sweeps, making pairs and σ": random,
        "drawing the start": seconds["start"],
        "the objective's gradient": seconds["final_condition"],
        "the start's derivative": seconds["start_derivative"],
    }
    for name, part in shares.items():
        print(f"{name}: {part:.2f} s, {part / sum(shares.values()):.0%}")


def scaling() -> None:
    """The floor's own ratio shows how much of the slowdown is the machine's."""
    small, large = floor_of(simulate()), floor_of(simulate(particles=10 * N))
    seconds = fastest(
        3,
        ten_runs_of_1e7=lambda: [ours() for _ in range(10)],
        ten_floors_of_1e7=lambda: [small(1) for _ in range(10)],
        floor_of_1e8=lambda: large(1),
        run_of_1e8=lambda: ours(particles=10 * N),
    )
    report("time per particle, N = 1e8 / N = 1e7", seconds["run_of_1e8"] / seconds["ten_runs_of_1e7"], at_most=1.5)
    print(f"the same for the floor: {seconds['floor_of_1e8'] / seconds['ten_floors_of_1e7']:.3g}")


def objectives() -> None:
    run, six = simulate(), list(named_moments().values())
    seconds = fastest(6, together=lambda: ad.gradient(run, six), apart=lambda: [ad.gradient(run, one) for one in six])
    report("six objectives together / apart, on one tape", seconds["together"] / seconds["apart"], at_most=0.8)


def _peak_per_particle(changes: dict[str, Any]) -> tuple[float, Any]:
    ours(particles=1000)
    before = peak_memory()
    result = ours(**changes)
    return (peak_memory() - before) / N, result


def memory() -> None:
    def in_new_process(**changes: Any) -> tuple[float, Any]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(_peak_per_particle, changes).result()

    report("peak bytes per particle", in_new_process()[0], at_most=75)
    peak, result = in_new_process(t_final=20, memory=150 * N)
    np.testing.assert_array_equal(result, ours(t_final=20))
    report("peak bytes per particle at t_final = 20 on a budget, with the same bits", peak, at_most=150)
    fastest(1, whole_tape=lambda: ours(t_final=20), on_a_budget=lambda: ours(t_final=20, memory=150 * N))


def real_gas() -> None:
    argon = ad.VSSGas.named("argon", number_density=1e21)

    def forward() -> ad.Run:
        return ad.simulate(ad.Gaussian((150, 600, 300)), particles=N // 2, dt=1e-7, t_final=1e-5, seed=0, gas=argon)

    run, names = forward(), ["temperature", "diameter", "omega", "alpha"]
    seconds = fastest(6, forward=forward, gradient=lambda: ad.gradient(run, M4_X, wrt=names))
    report("argon: gradient in all parameters / forward run", seconds["gradient"] / seconds["forward"], at_most=5)


def continuous() -> None:
    run = simulate(particles=10**6)

    def delaunay_step() -> None:
        mesh = DelaunayInterpolation(run.velocities, M4_X.value(run.velocities)[:, None])
        mesh.fit()
        mesh.predict(simulate(particles=10**5, t_final=0, seed=1).velocities)

    regression = fastest(3, regression=lambda: ad.gradient(run, M4_X, method=ad.DsmcType()))["regression"]
    step = fastest(1, delaunay_step=delaunay_step)["delaunay_step"]
    report("Delaunay / regression, a step at N = 1e6", step / (regression / run.steps), at_least=100)

    gamma, density = np.random.default_rng(0).random((2, 20, 20, 20))
    operator, sphere = CollisionOperator(20, gauss_legendre=False, threads=1), published_sphere()
    literal_gain(gamma[:3, :3, :3].copy(), density[:3, :3, :3].copy(), sphere, 1)
    reordered = fastest(5, reordered=lambda: operator.gain(gamma, density))["reordered"]
    literal = 20 * fastest(2, literal_plane=lambda: literal_gain(gamma, density, sphere, 1))["literal_plane"]
    report("literal grid sum / reordered, at 20 points", literal / reordered, at_least=50)


def study() -> None:
    """Read the logs that `make` left. Snakemake's own process is not in them."""
    jobs = [json.loads(path.read_text()) for path in Path("results/default/logs").rglob("*.log")]
    if not Path("results/default/report.html").exists():
        print("the default study's overhead: run `make` first")
        return
    total, work = (sum(job[name] for job in jobs) for name in ("cpu_seconds", "work_seconds"))
    print(f"  {len(jobs)} jobs, {total:.0f} CPU seconds, largest peak {max(job['peak_mb'] for job in jobs):.0f} MB")
    report("default study: share of start-up, compilation, files and figures", 1 - work / total, at_most=1 / 3)
    report("largest peak memory / request", max(job["peak_mb"] / job["mem_mb"] for job in jobs), at_most=1)
    report("largest time / request", max(job["cpu_seconds"] / 60 / job["runtime"] for job in jobs), at_most=1)


def planning() -> None:
    def dry_run(seeds: int) -> None:
        sizes = [f"{stage}={{runs: {seeds}}}" for stage in ("moments", "finite_difference", "adjoint")]
        arguments = ["--dry-run", "--configfile", "config/paper.yaml", "--config", *sizes]
        subprocess.run([sys.executable, "-m", "snakemake", *arguments], check=True, capture_output=True)

    seconds = fastest(1, paper=lambda: dry_run(100), ten_times_the_seeds=lambda: dry_run(1000))
    report("dry run, ten times the seeds / the paper's", seconds["ten_times_the_seeds"] / seconds["paper"], at_most=10)


GROUPS = {
    group.__name__: group
    for group in (
        baselines,
        threads,
        replicas,
        moment_adjoint,
        flow_speed,
        flow_gases,
        flow_gradients,
        flow_scaling,
        domain_speed,
        domain_threads,
        domain_scaling,
        domain_memory,
        domain_cylinder,
        shape_gradient,
        blunt_cone,
        limits,
        parts,
        scaling,
        objectives,
        memory,
        real_gas,
        continuous,
        study,
        planning,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"unknown benchmark '{unknown.pop()}'; choose from {', '.join(GROUPS)}")
    print(describe_machine())
    load_kernels()
    with threadpool_limits(1):
        for name in sys.argv[1:] or GROUPS:
            GROUPS[name]()
