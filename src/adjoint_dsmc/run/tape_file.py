"""A run as a netCDF file. docs/artifacts.md describes the format."""

import dataclasses
import json
from typing import Any

import numpy as np

from ..physics.gas import Gas, MaxwellGas
from ..physics.gaussian import Gaussian
from ..physics.samples import Samples
from ..physics.start import Start
from ..physics.vss import VSSGas
from ..support import netcdf
from ..support.checks import Array, InputError, require_memory, whole
from ..support.files import PathLike
from ..support.netcdf import Variable
from ..support.sizes import VECTOR_BYTES
from .setup import Setup
from .steppers import maxwell_offsets
from .tape import Tape

GASES: dict[str, type[Gas]] = {"MaxwellGas": MaxwellGas, "VSSGas": VSSGas}


def describe(setup: Setup) -> dict[str, Any]:
    """Return the settings that decide a run's result, besides its seed."""
    start = setup.start
    return {
        "start": {"type": "Gaussian", **dataclasses.asdict(start)}
        if isinstance(start, Gaussian)
        else {"type": "Samples"},
        "gas": {"type": type(setup.gas).__name__, **dataclasses.asdict(setup.gas)},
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
    variables["checksum"] = Variable(
        "", _checksum(velocities, tape.direction), "sum of the words of velocities and direction"
    )
    title = "A forward DSMC run and its tape"
    netcdf.write(
        path, variables, kind="tape", title=title, settings=describe(setup), seed=setup.seed, cpu_seconds=cpu_seconds
    )


def read(path: PathLike, threads: int, memory: int | None) -> tuple[Tape, Array, float]:
    threads, memory = whole("threads", threads, 1), memory if memory is None else whole("memory", memory, 1)
    with netcdf.reading(path, "tape") as dataset:
        settings = json.loads(dataset.settings)
        require_memory("it", VECTOR_BYTES * (len(dataset["velocities"]) + len(dataset["direction"])))
        setup = Setup.checked(
            _start(settings["start"], dataset),
            gas=GASES[settings["gas"].pop("type")](**settings["gas"]),
            **{key: settings[key] for key in ("particles", "dt", "t_final")},
            seed=dataset.seed,
            threads=threads,
            memory=memory,
        )
        offsets = np.concatenate([[0], np.cumsum(dataset["pair_count"][:], dtype=np.int64)])
        velocities, direction = (np.ascontiguousarray(dataset[name][:], float) for name in ("velocities", "direction"))
        slots = None if setup.gas.law.is_maxwell else dataset["slot"][:].astype(np.uint32)
        tape = Tape(setup, offsets, 0, setup.steps, direction, slots)
        if not _consistent(tape, velocities) or _checksum(velocities, direction) != dataset["checksum"][...]:
            raise InputError("it is damaged: its arrays do not match its settings and checksum")
        return tape, velocities, float(dataset.cpu_seconds)


def _start(settings: dict[str, Any], dataset: Any) -> Start:
    return Gaussian(**settings) if settings.pop("type") == "Gaussian" else Samples(dataset["initial_velocities"][:])


def _checksum(*arrays: Array) -> np.int64:
    """Add the arrays' 64-bit words, wrapping around. It is as fast as memory, unlike HDF5's own checksum."""
    return np.sum([array.view(np.int64).sum() for array in arrays])


def _consistent(tape: Tape, velocities: Array) -> bool:
    """Tell whether the kernels, which check no bounds, can be trusted with these arrays."""
    setup, offsets = tape.setup, tape.offsets
    if velocities.shape != (setup.particles, 3) or tape.direction.shape != (offsets[-1], 3):
        return False
    if tape.slots is None:
        return np.array_equal(offsets, maxwell_offsets(setup))
    in_order = len(offsets) == setup.steps + 1 and bool(np.all(np.diff(offsets) >= 0))
    return in_order and len(tape.slots) == offsets[-1] and tape.slots.max(initial=0) < setup.particles // 2
