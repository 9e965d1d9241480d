"""The forward runs of jobs: stored as tapes, read from those, or else made on the spot."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..gradients.api import gradient
from ..gradients.method import Method
from ..kernels.jit import load_kernels
from ..physics.gas import BOLTZMANN, Gas, MaxwellGas
from ..physics.gaussian import Gaussian
from ..physics.objective import Term
from ..physics.observables import Moment, Observable, named_moments
from ..physics.vss import VSSGas
from ..run.forward import Run, forward_means, open_run, setup_of_run, solve
from ..run.setup import Setup
from ..run.tape_file import describe
from ..support.checks import Array, InputError
from ..support.console import remark
from ..support.netcdf import Variable
from .job import Runs
from .names import OBSERVABLE_AXIS
from .tapes import claim_room, tape_path
from .task import Task

Result = TypeVar("Result")
AnyRuns = TypeVar("AnyRuns", bound=Runs)

SIX = list(named_moments().values())
OBSERVED = [Moment(1, 0, 0), Moment(0, 1, 0), Moment(0, 0, 1), *SIX]


def gas_of(runs: Runs) -> Gas:
    if runs.collision_rate is not None:
        return MaxwellGas(runs.collision_rate)
    # With k/m = 1 and T_ref = 1/4, the law's reference speed is 1.
    gas = VSSGas(mass=BOLTZMANN, diameter=1, omega=0.5, reference_temperature=0.25, number_density=1)
    return gas.with_parameters(number_density=(runs.hard_sphere_rate or 0) / gas.law.rate)


def setup_of(task: Task[AnyRuns], seed: int, memory: int | None = None, **changes: Any) -> Setup:
    runs = task.settings.model_copy(update=changes)
    return Setup.checked(
        Gaussian(runs.temperature),
        particles=runs.particles,
        dt=runs.dt,
        t_final=runs.t_final,
        seed=seed,
        gas=gas_of(runs),
        threads=task.threads,
        memory=memory,
    )


def write_tapes(task: Task[Runs]) -> None:
    megabytes, bound = task.tape_room
    if megabytes and not claim_room(task.output, megabytes, bound):
        remark(f"Warning: unread tapes fill resources.tape_disk_mb, so the reader of {task.output} makes its own runs.")
        return
    load_kernels()
    for seed in task.settings.seeds:
        with task.working():
            run = solve(setup_of(task, seed))
        run.to_netcdf(tape_path(task.output, seed))
        del run


def each_seed(task: Task[AnyRuns], function: Callable[[int], Result]) -> list[Result]:
    load_kernels()
    with task.working():
        return [function(seed) for seed in task.settings.seeds]


def each_run(task: Task[AnyRuns], function: Callable[[Run], Result], memory: int | None = None) -> list[Result]:
    """Apply a function to each run of the batch. Only one run is in memory at a time."""
    folder = next(iter(task.inputs["tapes"]), None)

    def apply(setup: Setup) -> Result:
        stored = _read(tape_path(folder, setup.seed), setup) if folder else None
        with task.working():
            return function(stored or solve(setup))

    load_kernels()
    return [apply(setup_of(task, seed, memory)) for seed in task.settings.seeds]


def _read(path: Path, expected: Setup) -> Run | None:
    """A tape is missing if there was no room for it, or if a study was killed while it deleted the folder."""
    if not path.exists():
        return None
    run = open_run(path, threads=expected.threads, memory=expected.memory)
    if (describe(setup_of_run(run)), run.seed) != (describe(expected), expected.seed):
        raise InputError(f"{path} is the tape of another run; delete its folder, and it will be made again")
    return run


def seed_variable(task: Task[AnyRuns]) -> dict[str, Variable]:
    return {"run_seed": Variable("run", task.settings.seeds, "seed of the run")}


def moment_variables(means: list[Array]) -> dict[str, Variable]:
    return OBSERVABLE_AXIS | {"moment": Variable("run observable", means, "mean over the particles at the final time")}


def final_means(setup: Setup) -> Array:
    return forward_means(setup, [Term(observable, setup.steps) for observable in OBSERVED])


def in_temperature(run: Run, objectives: Sequence[Observable], method: Method | None = None) -> Array:
    return np.array([result["temperature"] for result in gradient(run, objectives, method=method)])


def timed(function: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    began = time.process_time()
    return function(*arguments), time.process_time() - began
