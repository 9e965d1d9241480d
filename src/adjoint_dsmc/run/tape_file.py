"""A run as a netCDF file. docs/reference/output-files.md describes the format."""

import json
from typing import Any

import numpy as np

from ..physics.gaussian import Gaussian
from ..physics.samples import Samples
from ..physics.start import Start
from ..physics.stored import restored_gas, restored_gaussian, stored_gas, stored_gaussian
from ..support import netcdf
from ..support.checks import Array, InputError, whole
from ..support.files import PathLike
from ..support.memory import require_memory
from ..support.netcdf import Variable
from .setup import Setup
from .tape import Tape
from .tape_checks import crc32, leads_back_to_its_start, within_bounds, word_sum

ARRAYS = ("velocities", "step_start", "pair_count", "direction", "slot", "initial_velocities", "i", "j", "sigma")


def describe(setup: Setup) -> dict[str, Any]:
    """Return the settings that decide a run's result, besides its seed."""
    start = setup.start
    return {
        "start": stored_gaussian(start) if isinstance(start, Gaussian) else {"type": "Samples"},
        "gas": stored_gas(setup.gas),
        "particles": setup.particles,
        "dt": setup.dt,
        "t_final": setup.t_final,
    }


def write(path: PathLike, tape: Tape, velocities: Array, cpu_seconds: float, explicit: bool) -> None:
    setup = tape.setup
    speed_units, time_units = setup.gas.units
    variables = {
        "axis": Variable("axis", list("xyz"), "velocity component"),
        "velocities": Variable("particle axis", velocities, "velocity at the final time", speed_units),
        "step_start": Variable("step", np.arange(setup.steps) * setup.dt, "time before the step", time_units),
        "pair_count": Variable(
            "step", np.diff(tape.offsets), "collisions in the step, which follow those of the step before"
        ),
        "direction": Variable("collision axis", tape.direction, "direction of v_i - v_j before the collision"),
    }
    if tape.slots is not None:
        variables["slot"] = Variable("collision", tape.slots.view(np.int32), "place of the pair in its step's pairing")
    if explicit or not isinstance(setup.start, Gaussian):
        initial = setup.start.sample(setup.draw)
        variables["initial_velocities"] = Variable("particle axis", initial, "velocity at time 0", speed_units)
    if explicit:
        steps = [tape.collisions(step, slice(0, tape.count(step))) for step in range(setup.steps)]
        pairs = np.concatenate([np.empty(0, np.int32), *(step.pairs.view(np.int32) for step in steps)])
        sigma = np.concatenate([np.empty((0, 3)), *(step.sigma for step in steps)])
        variables["i"] = Variable("collision", pairs[0::2], "index of the first particle, from 0")
        variables["j"] = Variable("collision", pairs[1::2], "index of the second particle, from 0")
        variables["sigma"] = Variable("collision axis", sigma, "direction of v_i - v_j after the collision")
    settings = describe(setup)
    arrays = {name: np.asarray(variable.values) for name, variable in variables.items() if name in ARRAYS}
    variables["checksum"] = Variable("", word_sum(arrays), "sum of the words of velocities and direction")
    variables["crc32"] = Variable("", crc32(settings, setup.seed, arrays), "CRC-32 of the settings, seed and arrays")
    title = "A forward DSMC run and its tape"
    netcdf.write(path, variables, kind="tape", title=title, settings=settings, seed=setup.seed, cpu_seconds=cpu_seconds)


def read(path: PathLike, threads: int, memory: int | None) -> tuple[Tape, Array, float]:
    threads = whole("threads", threads, 1)
    memory = memory if memory is None else whole("memory", memory, 1)
    with netcdf.reading(path, "tape") as dataset:
        settings = json.loads(dataset.settings)
        seed = int(dataset.seed)
        cpu_seconds = float(dataset.cpu_seconds)
        stored = {name: dataset[name] for name in ARRAYS if name in dataset.variables}
        require_memory("it", sum(variable.size * variable.dtype.itemsize for variable in stored.values()))
        arrays = {name: netcdf.read_array(variable) for name, variable in stored.items()}
        has_crc = dataset.format_version > 1 or "crc32" in dataset.variables
        if word_sum(arrays) != dataset["checksum"][...] or (
            has_crc and crc32(settings, seed, arrays) != dataset["crc32"][...]
        ):
            raise InputError("it is damaged: its content does not match its checksum")
        setup = Setup.checked(
            _start(settings["start"], arrays),
            gas=restored_gas(settings["gas"]),
            **{key: settings[key] for key in ("particles", "dt", "t_final")},
            seed=seed,
            threads=threads,
            memory=memory,
        )
        offsets = np.concatenate([[0], np.cumsum(arrays["pair_count"], dtype=np.int64)])
        slots = None if setup.gas.law.is_maxwell else arrays["slot"].astype(np.uint32)
        velocities, direction = (arrays[name].astype(float, copy=False) for name in ("velocities", "direction"))
        tape = Tape(setup, offsets, 0, setup.steps, direction, slots)
        if not within_bounds(tape, velocities) or not (has_crc or leads_back_to_its_start(tape, velocities)):
            raise InputError("it is damaged: its arrays do not match its settings")
    return tape, velocities, cpu_seconds


def _start(settings: dict[str, Any], arrays: dict[str, Array]) -> Start:
    return restored_gaussian(settings) if settings["type"] == "Gaussian" else Samples(arrays["initial_velocities"])
