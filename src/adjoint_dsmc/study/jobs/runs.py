"""A job's forward runs: read from its tapes, or else made on the spot."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from ...kernels.jit import load_kernels
from ...physics.gas import Gas, MaxwellGas
from ...physics.gaussian import Gaussian
from ...physics.vss import BOLTZMANN, VSSGas
from ...run.forward import Run, open_run, solve
from ...run.setup import Setup
from ...run.tape_file import describe
from ...support.checks import InputError
from ...support.netcdf import Variable
from ..task import Task

Result = TypeVar("Result")


def gas_of(settings: Mapping[str, Any]) -> Gas:
    if "hard_sphere_rate" not in settings:
        return MaxwellGas(settings["collision_rate"])
    # With k/m = 1 and T_ref = 1/4, the law's reference speed is 1.
    gas = VSSGas(mass=BOLTZMANN, diameter=1, omega=0.5, reference_temperature=0.25, number_density=1)
    return gas.with_parameters(number_density=settings["hard_sphere_rate"] / gas.law.rate)


def setup_of(task: Task, seed: int, **changes: Any) -> Setup:
    settings = task.settings | changes
    sizes = {key: settings[key] for key in ("particles", "dt", "t_final")}
    options: dict[str, Any] = {"gas": gas_of(settings), "threads": task.threads, "memory": changes.get("memory")}
    return Setup.checked(Gaussian(settings["temperature"]), seed=seed, **sizes, **options)


def tape_path(folder: str, seed: int) -> Path:
    return Path(folder) / f"{seed}.nc"


def each_seed(task: Task, function: Callable[[int], Result]) -> list[Result]:
    load_kernels()
    with task.working():
        return [function(seed) for seed in task.settings["seeds"]]


def each_run(task: Task, function: Callable[[Run], Result], memory: int | None = None) -> list[Result]:
    """Apply a function to each run of the batch. Only one run is in memory at a time."""

    def apply(setup: Setup) -> Result:
        stored = _read(tape_path(task.inputs[1], setup.seed), setup) if len(task.inputs) > 1 else None
        with task.working():
            return function(stored or solve(setup))

    load_kernels()
    return [apply(setup_of(task, seed, memory=memory)) for seed in task.settings["seeds"]]


def _read(path: Path, expected: Setup) -> Run | None:
    """A study that was killed while it deleted a folder of tapes leaves some missing. Those runs are made again."""
    if not path.exists():
        return None
    run = open_run(path, threads=expected.threads, memory=expected.memory)
    if (describe(run._setup), run.seed) != (describe(expected), expected.seed):
        raise InputError(f"{path} is the tape of another run; delete its folder, and it will be made again")
    return run


def seed_variable(task: Task) -> dict[str, Variable]:
    return {"run_seed": Variable("run", task.settings["seeds"], "seed of the run")}
